from popweave.core.job import job
from popweave.workflow.jobs.activities import read_activities

with job(snakemake):
    read_activities(
        files=snakemake.params.files,
        regions=snakemake.input.regions,
        year=snakemake.params.year,
        out=snakemake.output[0],
    )
