from popweave.core.job import job
from popweave.pipeline.report import compare_statistics

with job(snakemake.log[0]):
    compare_statistics(
        own=snakemake.input.own,
        published=snakemake.input.published,
        sample=snakemake.params.sample,
        out=snakemake.output[0],
    )
