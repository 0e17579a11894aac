from popweave.core.job import job
from popweave.workflow.jobs.regions import count_unclaimed

with job(snakemake):
    count_unclaimed(
        shapes=snakemake.input.shapes,
        population=snakemake.input.population,
        settlement=snakemake.input.get("settlement", []),
        out=snakemake.output[0],
        **snakemake.params.reading,
        **snakemake.params.chosen,
    )
