from popweave.core.job import job
from popweave.workflow.jobs.series import count_countries

with job(snakemake) as ledger:
    count_countries(ledger.results, snakemake.params.period, snakemake.output[0])
