from popweave.core.job import job
from popweave.pipeline.plan import plan_run

with job(snakemake.log[0]):
    inputs = snakemake.params.inputs
    plan_run(
        results=snakemake.params.results,
        regions=snakemake.input.regions,
        surveys=snakemake.input.surveys,
        observed=snakemake.input.observed,
        imputed=snakemake.input.imputed,
        national=inputs["national"],
        year=inputs["year"],
        countries=inputs["countries"],
        codes=inputs["regions"],
        targets=snakemake.params.targets,
        settings=snakemake.params.settings,
        plan=snakemake.output.plan,
        marginals=snakemake.output.marginals,
    )
