from popweave.core.job import job
from popweave.workflow.jobs.statistics import compare_statistics

with job(snakemake):
    compare_statistics(
        own=snakemake.input.own,
        published=snakemake.input.published,
        sample=snakemake.params.sample,
        out=snakemake.output[0],
    )
