from popweave.config.inputs import Boundaries
from popweave.core.job import job
from popweave.workflow.jobs.boundaries import prepare_boundaries

with job(snakemake):
    prepare_boundaries(
        Boundaries(**snakemake.params.boundaries),
        tiling=snakemake.params.tiling,
        shapes=snakemake.output.shapes,
        index=snakemake.output.countries,
    )
