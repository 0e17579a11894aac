from popweave.core.job import job
from popweave.workflow.jobs.anchors import read_anchors

with job(snakemake):
    read_anchors(
        files=snakemake.params.files,
        regions=snakemake.input.regions,
        year=snakemake.params.year,
        sources=snakemake.output.sources,
        anchors=snakemake.output.anchors,
        screened=snakemake.output.screened,
    )
