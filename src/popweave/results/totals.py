"""Each region's totals, from `regions.csv` alone."""

import csv
from pathlib import Path

from popweave.core import layout
from popweave.core.files import PathLike
from popweave.files.output.summary import list_regions


def region_totals(results: PathLike) -> dict[str, tuple[int, int]]:
    """The households and persons of every region of the run, in the run's order."""
    regions = list_regions(results)
    with Path(results, layout.REGIONS).open(newline="", encoding="utf-8-sig") as file:
        rows = zip(regions, csv.DictReader(file), strict=True)
        return {own.code: (int(row["households"]), int(row["persons"])) for own, row in rows}


def counts_before(results: PathLike) -> dict[str, tuple[int, int]]:
    """The households and persons in the regions before each. Run-wide ids continue from these."""
    before, households, persons = {}, 0, 0
    for code, own in region_totals(results).items():
        before[code] = households, persons
        households, persons = households + own[0], persons + own[1]
    return before
