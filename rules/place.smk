# Where households live, and where their members learn and work. It never refits.

import json

from popweave.pipeline.placing import Placing

PLACING = Placing(RUN)
GROUND = "work/place/ground/{country}.zip"


rule prepare_ground:
    """List what each region of a country offers: cells, triangles, roads or buildings."""
    input:
        unpack(lambda wildcards: PLACING.ground_inputs(wildcards.country)),
    output:
        RUN.path(GROUND),
    log:
        RUN.log("prepare_ground/{country}"),
    group:
        "zonal"
    resources:
        **needs(mb=1500, minutes=5, mb_per_input_mb=0 if PLACING.method == "cells" else 15),
    params:
        country=lambda wildcards: "" if CONFIG.areas else wildcards.country,
        method=PLACING.method,
        spec=lambda _: PLACING.spec(PLACING.method),
        snap_km=CONFIG.grid.snap_km if CONFIG.grid else 0,
        code=code_hash("prepare_ground"),
    script:
        "../scripts/prepare_ground.py"


if CONFIG.areas:

    rule place_zones:
        """Give each household of all zones a point or a dwelling. Zones are too small for a job each."""
        input:
            rules.summarise_regions.output,
            populations=planned(layout.POPULATION),
            ground=RUN.path(GROUND.format(country="all")),
        output:
            directory(RUN.path(layout.PLACES.partition("/")[0])),
        log:
            RUN.log("place_zones"),
        resources:
            **needs(mb=800, minutes=10),
        params:
            results=RUN.results,
            settings=lambda _: PLACING.settings(),
            code=code_hash("place_zones"),
        message:
            "Placing the zones"
        script:
            "../scripts/place_zones.py"

else:

    rule place_region:
        """Give each household of one region a cell, a point or a dwelling."""
        input:
            population=RUN.path(layout.POPULATION),
            ground=RUN.path(GROUND),
        output:
            RUN.path(layout.PLACES),
            [RUN.path(layout.CELLS)] if PLACING.method == "cells" else [],
        log:
            RUN.log("place_region/{country}/{region}"),
        group:
            lambda wildcards: size_class(RUN.recipe(wildcards)["persons"])
        resources:
            **region_needs(RUN.recipe, mb=500),
        params:
            results=RUN.results,
            settings=lambda _: json.dumps(PLACING.settings()),
            code=code_hash("place_region"),
        message:
            "Placing {wildcards.region}"
        shell:
            "{WARM} {SCRIPTS:q}/place_region.py {params.results:q} {input:q} {params.settings:q} {log:q}"

    rule export_cells:
        """Write one region in the gridded format that the GEB model reads."""
        input:
            RUN.population,
            PLACING.cell_files,
        output:
            RUN.path(layout.GRID_EXPORT),
            RUN.path(layout.GRID_RASTER),
        log:
            RUN.log("export_cells/{region}"),
        group:
            lambda wildcards: size_class(RUN.recipe(wildcards)["persons"])
        resources:
            **region_needs(RUN.recipe, mb=500),
        params:
            raster=PLACING.config.raster,
            code=code_hash("export_cells"),
        message:
            "Exporting the cells of {wildcards.region}"
        shell:
            "{WARM} {SCRIPTS:q}/export_cells.py {input:q} {output:q} {params.raster:q} {log:q}"


PLACES = rules.place_zones.output if CONFIG.areas else planned(layout.PLACES)

for kind in PLACING.kinds:

    rule:
        """Give each pupil a school, or each worker a workplace."""
        name:
            f"assign_{kind}"
        input:
            rules.summarise_regions.output,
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
        rules.summarise_regions.output,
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
        planned(layout.GRID_EXPORT) if PLACING.method == "cells" else [],
        planned(layout.GRID_RASTER) if PLACING.method == "cells" else [],
    message:
        "Placed"
