from popweave.core.job import job
from popweave.workflow.jobs.regions import sum_grid

with job(snakemake):
    sum_grid(
        shapes=snakemake.input.shapes,
        country=snakemake.wildcards.country,
        population=snakemake.input.population,
        settlement=snakemake.input.get("settlement", []),
        out=snakemake.output[0],
        **snakemake.params.reading,
    )
