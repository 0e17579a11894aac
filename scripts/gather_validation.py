from popweave.core.job import job
from popweave.pipeline.validate import gather_validation

with job(snakemake.log[0]):
    gather_validation(snakemake.input, snakemake.output[0])
