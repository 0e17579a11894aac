from popweave.config.inputs import SurveyFiles
from popweave.core.job import job
from popweave.workflow.jobs.surveys import store_survey
from popweave.world.surveys.generated import generated_survey

with job(snakemake):
    spec = SurveyFiles(**snakemake.params.spec)
    store_survey(generated_survey, snakemake.wildcards.survey, spec, snakemake.output[0])
