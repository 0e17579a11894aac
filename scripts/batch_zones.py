from popweave.core.job import job
from popweave.pipeline.areas import batch_zones

with job(snakemake.log[0]):
    batch_zones(
        results=snakemake.params.results,
        areas=snakemake.params.areas,
        settings=snakemake.params.settings,
        batches=snakemake.output.batches,
        marginals=snakemake.output.marginals,
    )
