from popweave.core.job import job
from popweave.workflow.jobs.population import write_persons

with job(snakemake) as ledger:
    write_persons(ledger, snakemake.input[0], snakemake.output[0])
