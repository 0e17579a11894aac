from popweave.core.job import job
from popweave.workflow.jobs.geb import export_pixels

with job(snakemake) as ledger:
    export_pixels(ledger, snakemake.input[0], snakemake.output[0])
