from popweave.core.job import job
from popweave.workflow.jobs.cells import list_cells

with job(snakemake):
    list_cells(
        shapes=snakemake.input.shapes[0],
        country=snakemake.params.country,
        codes=snakemake.params.codes,
        outlines=snakemake.params.outlines,
        population=snakemake.input.get("population", []),
        settlement=snakemake.input.get("settlement", []),
        out=snakemake.output[0],
        **snakemake.params.reading,
    )
