from popweave.core.job import job
from popweave.core.period import Period
from popweave.workflow.jobs.recipes import plan_regions

with job(snakemake) as ledger:
    plan_regions(
        ledger,
        regions=snakemake.input.regions,
        surveys=snakemake.input.surveys,
        observed=snakemake.input.observed,
        imputed=snakemake.input.imputed,
        anchors=snakemake.input.anchors,
        projecting=snakemake.input.projecting,
        money=snakemake.input.money,
        activities=snakemake.input.activities,
        period=Period(**snakemake.params.period),
        settings=snakemake.params.settings,
        marginals=snakemake.output.marginals,
        joint=snakemake.output.joint,
    )
