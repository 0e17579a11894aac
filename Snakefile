# popweave: synthetic households and persons for any region on Earth. See README.md.

from popweave.core import layout
from popweave.core.files import shipped
from popweave.workflow.runner.code import code_hash
from popweave.workflow.runner.resources import batch_needs, needs, size_class
from popweave.workflow.runner.run import Run
from popweave.workflow.runner.start import Supervisor

RUN = Run(workflow)
CONFIG = RUN.config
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
    include: "rules/years.smk"
    include: "rules/recipes.smk"


include: "rules/compact.smk"


if not CONFIG.areas:

    include: "rules/series.smk"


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


SUPERVISOR = Supervisor(RUN, workflow)


onstart:
    SUPERVISOR.start()
