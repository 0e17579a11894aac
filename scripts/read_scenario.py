from popweave.core.job import job
from popweave.workflow.jobs.projection import read_scenario

with job(snakemake):
    read_scenario(
        snakemake.wildcards.scenario,
        snakemake.params.files,
        snakemake.params.urban_scenario,
        snakemake.output[0],
    )
