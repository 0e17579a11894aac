from popweave.core.job import job
from popweave.pipeline.summarise import check_complete

with job(snakemake.log[0]):
    check_complete(snakemake.input.plan, snakemake.output[0])
