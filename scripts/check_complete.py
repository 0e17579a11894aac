from popweave.core.job import job
from popweave.workflow.jobs.compact import check_complete

with job(snakemake):
    check_complete(snakemake.input.plan, snakemake.output[0])
