from popweave.core.job import job
from popweave.workflow.jobs.compact import summarise_regions

with job(snakemake) as ledger:
    summarise_regions(
        ledger.results,
        snakemake.input.plan,
        snakemake.output[0],
        controls=snakemake.output.controls,
        poverty=snakemake.output.poverty,
    )
