from popweave.core.job import job
from popweave.workflow.jobs.areas import synthesize_zones

with job(snakemake) as ledger:
    synthesize_zones(
        ledger, snakemake.input.recipe, snakemake.input.attributes, snakemake.output[0]
    )
