from popweave.core.job import job
from popweave.core.period import Period
from popweave.workflow.jobs.growth import write_growth

with job(snakemake):
    write_growth(
        plan=snakemake.input.plan,
        regions=snakemake.input.regions,
        scenario=snakemake.input.get("scenario", []),
        period=Period(**snakemake.params.period),
        grid_year=snakemake.params.grid_year,
        projection=snakemake.params.projection,
        out=snakemake.output[0],
    )
