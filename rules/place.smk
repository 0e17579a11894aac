# Where households live, and where their members learn and work. It never refits.


rule list_locations:
    """List what each region of a country offers: triangles, roads or buildings."""
    input:
        files=lambda _: PLACING.files(PLACING.method),
        shapes=RUN.shapes(),
    output:
        RUN.path(LOCATIONS),
    log:
        RUN.log("list_locations/{country}"),
    group:
        "zonal"
    resources:
        **needs(mb=1500, minutes=5, mb_per_input_mb=15),
    params:
        country=lambda wildcards: "" if CONFIG.areas else wildcards.country,
        method=PLACING.method,
        spec=lambda _: PLACING.spec(PLACING.method),
        codes=lambda wildcards: PLACING.regions()[wildcards.country],
        code=code_hash("list_locations"),
    script:
        "../scripts/list_locations.py"


rule place_regions:
    """Give each household of a batch a cell, a point or a dwelling."""
    input:
        listing=RUN.listing("population"),
        locations=lambda wildcards: PLACING.locations(RUN.batch(wildcards)["country"]),
        growth=PLACING.growth_files(RUN.results) if PLACING.method == "cells" else [],
    output:
        RUN.listing("places"),
    log:
        RUN.log("place_regions/{batch}"),
    group:
        batch_group
    resources:
        **batch_needs(RUN.batch, mb=800),
    params:
        how=lambda _: PLACING.settings(),
        code=code_hash("place_regions"),
    script:
        "../scripts/place_regions.py"


if PLACING.exported:

    rule export_cells:
        """Write the regions of a batch in the gridded format that the GEB model reads."""
        input:
            RUN.listing("places"),
        output:
            RUN.listing("cells"),
        log:
            RUN.log("export_cells/{batch}"),
        group:
            batch_group
        resources:
            **batch_needs(RUN.batch, mb=600),
        params:
            raster=PLACING.config.raster,
            code=code_hash("export_cells"),
        script:
            "../scripts/export_cells.py"


PLACES = planned("places")

for kind in PLACING.kinds:

    rule:
        """Give each pupil a school, or each worker a workplace."""
        name:
            f"assign_{kind}"
        input:
            RUN.path(layout.REGIONS),
            PLACES,
            lambda _, kind=kind: PLACING.files(kind),
        output:
            [RUN.path(name) for name in layout.SITES[kind]],
            overview=RUN.path(f"work/place/{kind}.json"),
        log:
            RUN.log(f"assign_{kind}"),
        resources:
            **needs(mb=1000, minutes=10, mb_per_input_mb=100),
        params:
            results=RUN.results,
            kind=kind,
            spec=lambda _, kind=kind: PLACING.spec(kind),
            seed=PLACING.seed,
            sample=CONFIG.sample,
            code=code_hash("assign_sites"),
        message:
            f"Assigning {kind}"
        script:
            "../scripts/assign_sites.py"


rule summarise_places:
    """Gather how each region was placed, and what the report's map shows."""
    input:
        RUN.path(layout.REGIONS),
        PLACES,
        overviews=[RUN.path(f"work/place/{kind}.json") for kind in PLACING.kinds],
    output:
        RUN.path(layout.PLACES_SUMMARY),
        RUN.path(layout.PLACES_MAP),
    log:
        RUN.log("summarise_places"),
    resources:
        **needs(mb=800, minutes=10),
    params:
        results=RUN.results,
        method=PLACING.method,
        source=lambda _: PLACING.source(),
        code=code_hash("summarise_places"),
    message:
        "Summarising the places"
    script:
        "../scripts/summarise_places.py"


rule place:
    """Target: a place for every household, and with cells, the gridded export."""
    input:
        rules.population.input,
        rules.summarise_places.output,
        planned("cells") if PLACING.exported else [],
    message:
        "Placed"


rule export_pixels:
    """Write the regions of a batch on pixels of longitude and latitude, as GEB needs them."""
    input:
        RUN.listing("places"),
    output:
        RUN.listing("geb"),
    log:
        RUN.log("export_pixels/{batch}"),
    group:
        batch_group
    resources:
        **batch_needs(RUN.batch, mb=800),
    params:
        code=code_hash("export_pixels"),
    script:
        "../scripts/export_pixels.py"


rule pack_geb:
    """Put all regions in the one archive that GEB reads."""
    input:
        RUN.path(layout.REGIONS),
        planned("geb"),
    output:
        RUN.path(layout.GEB),
    log:
        RUN.log("pack_geb"),
    resources:
        **needs(mb=400, minutes=30),
    params:
        results=RUN.results,
        code=code_hash("pack_geb"),
    script:
        "../scripts/pack_geb.py"


rule export_geb:
    """Target: the archive that the GEB model reads."""
    input:
        rules.population.input,
        rules.summarise_places.output,
        rules.pack_geb.output,
