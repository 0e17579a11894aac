from popweave.core.job import job
from popweave.workflow.jobs.cells import CellSource
from popweave.workflow.jobs.poverty_map import read_poverty_map

with job(snakemake):
    source = None
    if snakemake.params.reading:
        source = CellSource(
            snakemake.input.shapes[0],
            snakemake.params.outlines,
            snakemake.input.get("population", []),
            snakemake.input.get("settlement", []),
            **snakemake.params.reading,
        )
    read_poverty_map(
        snakemake.params.settings, snakemake.input.regions, source, snakemake.output[0]
    )
