from functools import partial

from popweave.config.inputs import Survey
from popweave.core.job import job
from popweave.pipeline.surveys import store_survey
from popweave.surveys.read import read_survey

with job(snakemake.log[0]):
    read = partial(read_survey, enrich=snakemake.params.enrich)
    store_survey(
        read, snakemake.wildcards.survey, Survey(**snakemake.params.spec), snakemake.output[0]
    )
