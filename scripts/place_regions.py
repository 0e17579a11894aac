from popweave.core.job import job
from popweave.workflow.jobs.place import place_regions

with job(snakemake) as ledger:
    place_regions(
        ledger,
        snakemake.input.listing,
        snakemake.input.locations,
        snakemake.params.how,
        snakemake.output[0],
    )
