from popweave.core.job import job
from popweave.pipeline.report import tabulate_regions

with job(snakemake.log[0]):
    tabulate_regions(snakemake.input.regions, snakemake.input.plan, snakemake.output[0])
