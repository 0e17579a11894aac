"""Where a run keeps its files, under `results/<run>/`."""

from pathlib import Path

from popweave.core.files import PathLike, file_name

PLAN = "work/plan/plan.json"
RECIPE = "work/plan/recipes/{batch}"
SEEDS = "work/plan/seeds"
LISTING = "work/{stage}/{{batch}}.json"  # the digests of the files that a stage made of a batch
LEDGER = "work/ledger"
SET_ASIDE = "work/set-aside"
BOUNDARIES = "work/boundaries.parquet"

REGIONS = "regions.csv"
POVERTY = "poverty.csv"
COMPACT = "compact/{country}/{region}.parquet"
POPULATION = "population/{country}/{region}.parquet"
EXPORT = "glopop-s/synthpop_{region}.dat.gz"
EXPORT_SIZES = "glopop-s/Nr_individuals_data_availability.csv"
GEB = "geb/GLOPOP-SG.zip"
CELL_LISTS = "grid/{country}.zip"  # the peopled cells of each region
GROWTH = "grid/growth.json"  # of each region's town and country, since the year of the grid
PLACES = "places/{country}/{region}.parquet"
CELLS = "cells/{country}/{region}.parquet"
GRID_EXPORT = "glopop-sg/synthpop_{region}_grid.dat.gz"
GRID_RASTER = "glopop-sg/{region}_grid_nr.tif"
PLACES_SUMMARY = "places.csv"
PLACES_MAP = "work/place/map.json"
# Per kind of site: the sites with their loads, and who goes to which.
SITES = {
    "schools": ("schools.csv", "pupils.parquet"),
    "workplaces": ("workplaces.csv", "workers.parquet"),
}

# What is made from a plan. If no job of the ledger answers for such a file, a new plan sets it aside.
PLANNED = [
    *(COMPACT, POPULATION, EXPORT, PLACES, CELLS, GRID_EXPORT, GRID_RASTER),
    *(REGIONS, POVERTY, "controls.csv", "report.html", "regional_statistics.csv", "comparison.csv"),
    *(EXPORT_SIZES, GEB, PLACES_SUMMARY, *SITES["schools"], *SITES["workplaces"]),
]


def region_file(results: PathLike, pattern: str, country: str, region: str) -> Path:
    return Path(results, pattern.format(country=file_name(country), region=file_name(region)))
