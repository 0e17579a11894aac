# popweave: synthetic households and persons for any region on Earth. See README.md.

from popweave.core import layout
from popweave.core.files import shipped
from popweave.pipeline.batches import AreaRun
from popweave.pipeline.code import code_hash
from popweave.pipeline.resources import needs, region_needs, size_class
from popweave.pipeline.run import Run

RUN = Run(workflow)
CONFIG = RUN.config
RUN = AreaRun(RUN) if CONFIG.areas else RUN
config["mirror"] = CONFIG.mirror


include: "rules/common.smk"
include: "rules/download.smk"
include: "rules/boundaries.smk"
include: "rules/attributes.smk"


if CONFIG.areas:

    include: "rules/areas.smk"

else:

    include: "rules/regions.smk"
    include: "rules/surveys.smk"
    include: "rules/marginals.smk"
    include: "rules/synthesize.smk"


include: "rules/population.smk"
include: "rules/export.smk"
include: "rules/place.smk"
include: "rules/report.smk"


rule all:
    """The population and the report."""
    default_target: True
    input:
        rules.population.input,
        rules.report.input,


include: "rules/cluster.smk"


onstart:
    RUN.start()
