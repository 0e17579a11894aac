from popweave.core.job import job

with job(snakemake):
    from popweave.config.parents import Parents
    from popweave.config.years import Census
    from popweave.workflow.jobs.regions import list_regions

    settings, years = snakemake.params.settings, snakemake.params.years
    census = zip(settings["census"], years["census"], strict=True)
    list_regions(
        totals=settings["totals"],
        zonal=snakemake.input.zonal,
        shapes=next(iter(snakemake.input.shapes), None),
        development=settings["development"],
        census=[Census(**spec | {"year": year}) for spec, year in census],
        parents=settings["parents"] and Parents(**settings["parents"]),
        surveys=snakemake.input.surveys,
        year=settings["base_year"],
        grid_year=years["grid"],
        apart=snakemake.params.apart,
        within=snakemake.params.within,
        completing=next(iter(snakemake.input.completing), None),
        drafts=snakemake.params.drafts,
        out=snakemake.output[0],
    )
