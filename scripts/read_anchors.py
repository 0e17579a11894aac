from popweave.core.job import job

with job(snakemake):
    from popweave.workflow.jobs.anchors import read_anchors

    read_anchors(
        files=snakemake.params.files,
        regions=snakemake.input.regions,
        year=snakemake.params.year,
        sources=snakemake.output.sources,
        anchors=snakemake.output.anchors,
        screened=snakemake.output.screened,
    )
