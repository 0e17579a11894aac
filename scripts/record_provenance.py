from popweave.core.job import job
from popweave.workflow.jobs.download import record_provenance

with job(snakemake):
    params = snakemake.params
    record_provenance(
        params.config,
        snakemake.input,
        params.sources,
        params.code,
        snakemake.output[0],
        params.not_projected,
    )
