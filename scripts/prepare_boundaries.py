from popweave.core.job import job

with job(snakemake):
    from popweave.config.inputs import Boundaries
    from popweave.workflow.jobs.boundaries import prepare_boundaries

    prepare_boundaries(
        Boundaries(**snakemake.params.boundaries),
        tiling=snakemake.params.tiling,
        shapes=snakemake.output.shapes,
        index=snakemake.output.countries,
    )
