from popweave.core.job import job
from popweave.workflow.jobs.statistics import tabulate_regions

with job(snakemake):
    tabulate_regions(snakemake.input.regions, snakemake.input.plan, snakemake.output[0])
