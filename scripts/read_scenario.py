from popweave.core.job import job

with job(snakemake):
    from popweave.workflow.jobs.projection import read_scenario

    read_scenario(
        snakemake.wildcards.scenario,
        snakemake.params.files,
        snakemake.params.urban_scenario,
        snakemake.output[0],
    )
