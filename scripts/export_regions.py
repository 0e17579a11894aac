from popweave.core.job import job
from popweave.workflow.jobs.export import export_regions

with job(snakemake) as ledger:
    export_regions(ledger, snakemake.input[0], snakemake.output[0])
