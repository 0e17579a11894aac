from popweave.core.job import job
from popweave.workflow.jobs.areas import plan_zones

with job(snakemake) as ledger:
    plan_zones(ledger, snakemake.params.settings, snakemake.output.marginals)
