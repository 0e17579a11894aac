from popweave.core.job import job
from popweave.pipeline.batches import list_zones

with job(snakemake.log[0]):
    list_zones(snakemake.input, snakemake.output.plan)
