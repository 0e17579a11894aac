from popweave.areas.generated import generated_survey
from popweave.config.inputs import Survey
from popweave.core.job import job
from popweave.pipeline.surveys import store_survey

with job(snakemake.log[0]):
    spec = Survey(**snakemake.params.spec)
    store_survey(generated_survey, snakemake.wildcards.survey, spec, snakemake.output[0])
