from popweave.core.job import job
from popweave.pipeline.summarise import summarise_regions

with job(snakemake.log[0]):
    summarise_regions(snakemake.input.populations, *snakemake.output)
