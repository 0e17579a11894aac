from functools import partial

from popweave.core.job import job

with job(snakemake):
    from popweave.config.inputs import SurveyFiles
    from popweave.workflow.jobs.surveys import store_survey
    from popweave.world.surveys.read import read_survey

    read = partial(read_survey, enrich=snakemake.params.enrich)
    store_survey(
        read, snakemake.wildcards.survey, SurveyFiles(**snakemake.params.spec), snakemake.output[0]
    )
