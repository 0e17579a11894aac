"""Where a run keeps its files, under `results/<run>/`."""

from pathlib import Path

from popweave.core.files import PathLike, file_name

PLAN = "work/plan/plan.json"
RECIPE = "work/plan/recipes/{region}.json"
POPULATION = "population/{country}/{region}.parquet"
EXPORT = "glopop-s/synthpop_{region}.dat.gz"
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
SET_ASIDE = "work/set-aside"

# Made from a region's population, and so out of date whenever that is rewritten.
DERIVED = [EXPORT, PLACES, CELLS, GRID_EXPORT, GRID_RASTER]
OF_ALL_PLACES = [PLACES_SUMMARY, PLACES_MAP, *SITES["schools"], *SITES["workplaces"]]
SUMMARIES = [
    "regions.csv",
    "report.html",
    "regional_statistics.csv",
    "comparison.csv",
    *OF_ALL_PLACES,
]


def region_file(results: PathLike, pattern: str, country: str, region: str) -> Path:
    return Path(results, pattern.format(country=file_name(country), region=file_name(region)))


def beside(results: PathLike, population: PathLike, pattern: str) -> Path:
    """The file of `pattern` that belongs to a population file."""
    country = Path(population).parent.relative_to(Path(results, POPULATION).parents[1])
    return Path(results, pattern.format(country=country, region=Path(population).stem))
