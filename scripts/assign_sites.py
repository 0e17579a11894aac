from popweave.core.job import job
from popweave.pipeline.place_run import assign_sites

with job(snakemake.log[0]):
    params = snakemake.params
    overview = snakemake.output.overview
    assign_sites(params.results, params.kind, params.spec, params.seed, params.sample, overview)
