from popweave.config.inputs import Survey
from popweave.core.job import job
from popweave.pipeline.surveys import store_survey

with job(snakemake.log[0]):
    store_survey(
        snakemake.wildcards.survey,
        Survey(**snakemake.params.spec),
        enrich=snakemake.params.enrich,
        out=snakemake.output[0],
    )
