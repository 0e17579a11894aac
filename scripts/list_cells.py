from popweave.core.job import job
from popweave.workflow.jobs.cells import CellSource, list_cells

with job(snakemake):
    source = CellSource(
        snakemake.input.shapes[0],
        snakemake.params.outlines,
        snakemake.input.get("population", []),
        snakemake.input.get("settlement", []),
        **snakemake.params.reading,
    )
    list_cells(
        source,
        snakemake.params.country,
        snakemake.params.codes,
        snakemake.params.sorting,
        snakemake.output[0],
    )
