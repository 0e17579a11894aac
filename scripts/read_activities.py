from popweave.core.job import job

with job(snakemake):
    from popweave.workflow.jobs.activities import read_activities

    read_activities(
        files=snakemake.params.files,
        regions=snakemake.input.regions,
        year=snakemake.params.year,
        out=snakemake.output[0],
    )
