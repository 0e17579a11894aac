from popweave.core.job import job
from popweave.pipeline.surveys import write_lissy_job

with job(snakemake.log[0]):
    write_lissy_job(snakemake.params.dataset, out=snakemake.output[0])
