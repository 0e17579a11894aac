from popweave.core.job import job
from popweave.pipeline.provenance import record_provenance

with job(snakemake.log[0]):
    record_provenance(
        snakemake.params.config, snakemake.input, snakemake.params.code, snakemake.output[0]
    )
