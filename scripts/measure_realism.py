from popweave.core.job import job
from popweave.workflow.jobs.realism import measure_realism

with job(snakemake):
    measure_realism(
        built=snakemake.input.built,
        regions=snakemake.input.regions,
        marginals=snakemake.input.marginals,
        anchors=snakemake.input.anchors,
        year=snakemake.params.year,
        out=snakemake.output[0],
    )
