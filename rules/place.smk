# Where households live, and where their members learn and work. It never refits.


rule list_locations:
    """List what each region of a country offers: triangles, roads or buildings."""
    input:
        files=lambda _: PLACING.files(PLACING.method),
        shapes=RUN.shapes(),
    output:
        in_folder(LOCATIONS),
    log:
        in_folder("logs/list_locations/{country}.log"),
    group:
        "zonal"
    resources:
        **needs(mb=1500, minutes=5, mb_per_input_mb=15),
    params:
        country=lambda wildcards: "" if CONFIG.areas else wildcards.country,
        method=PLACING.method,
        spec=lambda _: PLACING.spec(PLACING.method),
        codes=lambda wildcards: PLACING.regions(wildcards.folder)[wildcards.country],
        code=code_hash("list_locations"),
    script:
        "../scripts/list_locations.py"


rule place_regions:
    """Give each household of a batch a cell, a point or a dwelling."""
    input:
        listing=listing("population"),
        locations=lambda wildcards: PLACING.locations(
            RUN.batch(wildcards)["country"], wildcards.folder
        ),
        growth=PLACING.growth_files("{folder}") if PLACING.method == "cells" else [],
    output:
        listing("places"),
    log:
        in_folder("logs/place_regions/{batch}.log"),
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
            listing("places"),
        output:
            listing("cells"),
        log:
            in_folder("logs/export_cells/{batch}.log"),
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
            in_folder(layout.REGIONS),
            PLACES,
            lambda _, kind=kind: PLACING.files(kind),
        output:
            [in_folder(name) for name in layout.SITES[kind]],
            overview=in_folder(f"work/place/{kind}.json"),
        log:
            in_folder(f"logs/assign_{kind}.log"),
        resources:
            **needs(mb=1000, minutes=10, mb_per_input_mb=100),
        params:
            results=lambda wildcards: wildcards.folder,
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
        in_folder(layout.REGIONS),
        PLACES,
        overviews=[in_folder(f"work/place/{kind}.json") for kind in PLACING.kinds],
    output:
        in_folder(layout.PLACES_SUMMARY),
        in_folder(layout.PLACES_MAP),
    log:
        in_folder("logs/summarise_places.log"),
    resources:
        **needs(mb=800, minutes=10),
    params:
        results=lambda wildcards: wildcards.folder,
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
        RUN.path(layout.PLACES_SUMMARY),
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
        RUN.path(layout.PLACES_SUMMARY),
        rules.pack_geb.output,
