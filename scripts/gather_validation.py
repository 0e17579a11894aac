from popweave.core.job import job
from popweave.workflow.jobs.validate import gather_validation

with job(snakemake):
    gather_validation(snakemake.input, snakemake.output[0])
