# Step 4: the regions, and their urban and rural people.


if CONFIG.grid:

    rule sum_grid:
        """Step 4: sum the population grid by settlement class over one country's regions."""
        input:
            unpack(lambda wildcards: RUN.grids([wildcards.country])),
            shapes=RUN.path("work/boundaries.parquet"),
        output:
            RUN.path("zonal/{country}.csv"),
        log:
            RUN.log("sum_grid/{country}"),
        group:
            "zonal"
        resources:
            **needs(mb=1500, minutes=5),
        params:
            reading=lambda _: CONFIG.grid.reading,
            code=code_hash("sum_grid"),
        script:
            "../scripts/sum_grid.py"

    rule count_unclaimed:
        """Count the people in cells that no region claims."""
        input:
            unpack(lambda wildcards: RUN.grids(summed_countries())),
            shapes=RUN.path("work/boundaries.parquet"),
        output:
            RUN.path("unclaimed.csv"),
        log:
            RUN.log("count_unclaimed"),
        resources:
            **needs(mb=2000, minutes=30),
        params:
            reading=lambda _: CONFIG.grid.reading,
            chosen=lambda _: {
                "countries": CONFIG.projection.with_hosts(CONFIG.countries),
                "regions": CONFIG.regions,
            },
            code=code_hash("count_unclaimed"),
        script:
            "../scripts/count_unclaimed.py"


rule list_regions:
    """Join totals, names, locations and development into one table of regions."""
    input:
        tables=RUN.files("totals", "census", "development", "parents"),
        zonal=zonal_tables,
        shapes=RUN.shapes(),
        surveys=RUN.surveys(own_regions=True),
        completing=RUN.completing(),
    output:
        RUN.path("work/regions.parquet"),
    log:
        RUN.log("list_regions"),
    group:
        "targets"
    resources:
        **needs(mb=1000, minutes=5, mb_per_input_mb=5),
    params:
        settings=RUN.settings("totals", "census", "development", "parents", "base_year", "complete"),
        years=RUN.counted_years,
        apart=lambda _: CONFIG.projection.apart,
        within=lambda _: CONFIG.projection.within,
        drafts=RUN.path("crosswalks"),
        code=code_hash("list_regions"),
    script:
        "../scripts/list_regions.py"
