from popweave.core.job import job
from popweave.workflow.jobs.export import list_individuals

with job(snakemake):
    list_individuals(snakemake.params.results)
