from popweave.core.job import job
from popweave.pipeline.place_run import summarise_places

with job(snakemake.log[0]):
    params = snakemake.params
    summarise_places(params.results, params.method, params.source, snakemake.input.overviews)
