from popweave.core.job import job
from popweave.workflow.jobs.provenance import record_provenance

with job(snakemake) as ledger:
    params = snakemake.params
    record_provenance(
        ledger,
        params.config,
        params.sources,
        params.code,
        snakemake.output[0],
        params.not_projected,
    )
