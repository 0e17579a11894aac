from popweave.core.job import job
from popweave.workflow.jobs.money import read_money

with job(snakemake):
    read_money(snakemake.params.files, snakemake.output[0])
