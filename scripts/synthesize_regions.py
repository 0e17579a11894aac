from popweave.core.job import job
from popweave.workflow.jobs.synthesize import synthesize_regions

with job(snakemake) as ledger:
    synthesize_regions(
        ledger, snakemake.input.recipe, snakemake.input.attributes, snakemake.output[0]
    )
