"""Where a run keeps the files that it has one of per region."""

from pathlib import Path

from popweave.core.files import PathLike, file_name

POPULATION = "population/{country}/{region}.parquet"
EXPORT = "glopop-s/synthpop_{region}.dat.gz"
# Made from a region's population, and so out of date whenever that is rewritten.
DERIVED = [EXPORT]


def region_file(results: PathLike, pattern: str, country: str, region: str) -> Path:
    return Path(results, pattern.format(country=file_name(country), region=file_name(region)))
