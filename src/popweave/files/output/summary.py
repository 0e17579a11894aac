"""`regions.csv` and `controls.csv`: how each region went, and which regions a results folder has."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from popweave.core import layout
from popweave.core.csvfile import unescape, write_rows
from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike

Selection = str | Iterable[str] | None
CONTROL_COLUMNS = ["area", "code", "level", "attribute", "category", "target", "written"]


@dataclass(frozen=True)
class Region:
    """A region of a results folder."""

    results: Path
    country: str
    code: str

    def file(self, pattern: str) -> Path:
        return layout.region_file(self.results, pattern, self.country, self.code)

    @property
    def households(self) -> Path:
        """The compact file. `synthesize` and format 1 have only the population file."""
        compact = self.file(layout.COMPACT)
        return compact if compact.exists() else self.file(layout.POPULATION)


def list_regions(
    results: PathLike, country: Selection = None, region: Selection = None
) -> list[Region]:
    """The selected regions of a run's `regions.csv`."""
    listing = Path(results, layout.REGIONS)
    if not listing.is_file():
        raise InputError(results, "has no regions.csv; is it the folder of a finished run?")
    with listing.open(newline="", encoding="utf-8-sig") as file:
        rows = [{k: unescape(v) for k, v in row.items()} for row in csv.DictReader(file)]
    for column, selection in (("country", country), ("region", region)):
        if selection is None:
            continue
        wanted = {selection} if isinstance(selection, str) else set(selection)
        known = {row[column] for row in rows}
        for code in sorted(wanted - known):
            raise InputError(listing, f"has no {column} {code!r}{suggest(code, sorted(known))}")
        rows = [row for row in rows if row[column] in wanted]
    if not rows:
        raise InputError(results, "no region is selected")
    return [Region(Path(results), row["country"], row["region"]) for row in rows]


def write_regions(path: PathLike, summaries: list[dict[str, Any]]) -> None:
    write_rows(path, list(summaries[0]), (list(summary.values()) for summary in summaries))


def control_rows(descriptions: Iterable[dict[str, Any]]) -> list[list[Any]]:
    """Every control and mean of these zones, and then those of the areas above them."""
    rows, above = [], dict[tuple[str, str], list[Any]]()
    for zone in descriptions:
        means = [("household", name, "", *pair) for name, *pair in zone.get("means", ())]
        rows += [["zone", zone["summary"]["region"], *row] for row in zone["controls"] + means]
        above |= {(p["area"], p["code"]): p["controls"] for p in zone.get("parents", ())}
    return rows + [[*area, *row] for area, controls in sorted(above.items()) for row in controls]
