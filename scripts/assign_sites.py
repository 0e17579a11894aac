from popweave.core.job import job
from popweave.workflow.jobs.place import assign_sites

with job(snakemake):
    params = snakemake.params
    overview = snakemake.output.overview
    assign_sites(params.results, params.kind, params.spec, params.seed, params.sample, overview)
