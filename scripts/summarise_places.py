from popweave.core.job import job
from popweave.workflow.jobs.place import summarise_places

with job(snakemake):
    params = snakemake.params
    summarise_places(params.results, params.method, params.source, snakemake.input.overviews)
