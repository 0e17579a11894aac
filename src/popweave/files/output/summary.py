"""`regions.csv` and `controls.csv`: how each region went, and which regions a results folder has."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from popweave.core import layout
from popweave.core.csvfile import unescape, write_rows
from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.files.readers.countries import alpha_3

Selection = str | Iterable[str] | None
_NEEDED = ("region", "country", "persons", "households")
_COUNTS = {"persons", "households", "group_quarters"}
CONTROL_COLUMNS = ["area", "code", "level", "attribute", "category", "target", "written"]


@dataclass(frozen=True)
class Region:
    """A region of a results folder."""

    results: Path
    country: str
    code: str

    def file(self, pattern: str) -> Path:
        return layout.region_file(self.results, pattern, self.country, self.code)

    @cached_property
    def households(self) -> Path:
        """The compact file. `synthesize` and format 1 have only the population file."""
        compact = self.file(layout.COMPACT)
        return compact if compact.exists() else self.file(layout.POPULATION)


def read_listing(results: PathLike) -> list[dict[str, Any]]:
    """The rows of a run's `regions.csv`, with its counts as numbers and the rest as text."""
    listing = Path(results, layout.REGIONS)
    if not listing.is_file():
        raise InputError(results, "has no regions.csv, which `popweave run compact` makes")

    def refuse(cause: str, place: str = "") -> NoReturn:
        remedy = "If a spreadsheet has saved it, delete it and repeat the run"
        raise InputError(listing, f"{cause}. {remedy}", place)

    try:
        text = listing.read_bytes().decode("utf-8-sig")
    except UnicodeError:
        refuse("is not in UTF-8")
    # A spreadsheet saves with the delimiter of its country.
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text, newline=""), restval="", delimiter=delimiter)
    try:
        listed = [row for row in reader if any(row.values())]
    except csv.Error as error:
        refuse(str(error))
    for name in (name for name in _NEEDED if name not in (reader.fieldnames or ())):
        refuse(f"has no column {name!r}")
    rows: dict[str, dict[str, Any]] = {}
    for number, cells in enumerate(listed, 2):
        if None in cells:
            refuse("has more cells than the header", f"row {number}")
        row: dict[str, Any] = {name: unescape(cell) for name, cell in cells.items()}
        for name in _COUNTS & row.keys():
            if not (row[name].isascii() and row[name].isdigit()):
                refuse(f"{row[name]!r} is no whole number", f"row {number}, column {name!r}")
            row[name] = int(row[name])
        if rows.setdefault(row["region"], row) is not row:
            refuse(f"has the region {row['region']!r} twice", f"row {number}")
    return list(rows.values())


def select_regions(
    results: PathLike, rows: list[dict[str, Any]], country: Selection, region: Selection
) -> list[Region]:
    """Those of the `rows` of `read_listing` that have these codes."""
    for column, selection in (("country", country), ("region", region)):
        if selection is None:
            continue
        wanted = {selection} if isinstance(selection, str) else set(selection)
        known = {row[column] for row in rows}
        if column == "country" and wanted - known:
            wanted = {name if name in known else alpha_3(name) or name for name in wanted}
        for code in sorted(wanted - known):
            cause = f"has no {column} {code!r}{suggest(code, sorted(known))}"
            raise InputError(Path(results, layout.REGIONS), cause)
        rows = [row for row in rows if row[column] in wanted]
    if not rows:
        raise InputError(results, "no region is selected")
    folder = Path(results)
    return [Region(folder, row["country"], row["region"]) for row in rows]


def built_regions(
    results: PathLike, country: Selection = None, region: Selection = None
) -> list[Region]:
    """The selected regions of a run's `regions.csv`."""
    return select_regions(results, read_listing(results), country, region)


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
