from popweave.config.years import Projection
from popweave.core.job import job
from popweave.workflow.jobs.backcast import run_backcast

with job(snakemake):
    run_backcast(
        snakemake.input.regions,
        snakemake.input.sources,
        snakemake.input.scenario,
        snakemake.params.settings["base_year"],
        Projection(**snakemake.params.settings["projection"]),
        snakemake.output[0],
    )
