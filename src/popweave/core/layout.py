"""Where a run keeps its files, under `results/<run>/`."""

from pathlib import Path

from popweave.core.files import PathLike, file_name

PLAN = "work/plan/plan.json"
RECIPE = "work/plan/recipes/{region}.json"
POPULATION = "population/{country}/{region}.parquet"
EXPORT = "glopop-s/synthpop_{region}.dat.gz"
SET_ASIDE = "work/set-aside"

# Made from a region's population, and so out of date whenever that is rewritten.
DERIVED = [EXPORT]
SUMMARIES = ["regions.csv"]


def region_file(results: PathLike, pattern: str, country: str, region: str) -> Path:
    return Path(results, pattern.format(country=file_name(country), region=file_name(region)))
