# The shapes of the regions or zones, and their cells on the grid.

from popweave.workflow.runner.placing import LOCATIONS, Placing

PLACING = Placing(RUN)


if CONFIG.boundaries:

    checkpoint prepare_boundaries:
        """Repair the boundaries, give them their codes, and list the countries."""
        input:
            RUN.files("boundaries"),
        output:
            shapes=RUN.path("work/boundaries.parquet"),
            countries=RUN.path("work/boundaries.json"),
        log:
            RUN.log("prepare_boundaries"),
        resources:
            **needs(mb=700, minutes=10, mb_per_input_mb=15),
        params:
            boundaries=RUN.setting("boundaries"),
            tiling=lambda _: PLACING.tiling(),
            code=code_hash("prepare_boundaries"),
        script:
            "../scripts/prepare_boundaries.py"


def grid_of_country(wildcards):
    codes = PLACING.regions(wildcards.folder)[wildcards.country]
    return PLACING.grid_files(RUN.period(wildcards), {wildcards.country: codes})


if PLACING.grid:

    rule list_cells:
        """List the peopled cells of each region of a country, for `place` and `expose`."""
        input:
            unpack(grid_of_country),
            shapes=RUN.shapes(),
            wealth=lambda _: PLACING.files("wealth"),
            poverty_map=RUN.files("poverty_map"),
        output:
            in_folder(layout.CELL_LISTS),
        log:
            in_folder("logs/list_cells/{country}.log"),
        group:
            "zonal"
        resources:
            **needs(mb=1000, minutes=5),
        params:
            country=lambda wildcards: "" if CONFIG.areas else wildcards.country,
            codes=lambda wildcards: PLACING.regions(wildcards.folder)[wildcards.country],
            outlines=lambda _: PLACING.outlines(),
            reading=lambda _: PLACING.grid.reading,
            sorting=lambda wildcards: PLACING.sorting(wildcards.folder, wildcards.country),
            code=code_hash("list_cells"),
        script:
            "../scripts/list_cells.py"


def cell_lists(wildcards, folder=RUN.results):
    if not PLACING.grid:
        return []
    folder = PLACING.cell_folder(folder)
    await_plan(folder)
    return [f"{folder}/{layout.CELL_LISTS.format(country=c)}" for c in PLACING.regions(folder)]
