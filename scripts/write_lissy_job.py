from popweave.core.job import job
from popweave.workflow.jobs.surveys import write_lissy_job

with job(snakemake):
    write_lissy_job(snakemake.params.dataset, out=snakemake.output[0])
