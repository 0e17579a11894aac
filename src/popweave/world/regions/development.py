"""The Subnational Human Development Index and its components, in GDL's layouts."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.readers.tables import read_table
from popweave.world.regions import columns

INDICATORS = ["shdi", "lifexp", "esch", "msch", "gnic"]
log = logging.getLogger(__name__)
# GDL's older exports say only in the file's name what they hold. The first that fits counts.
_NAMED = {
    "": r"(?<![a-z])(fe)?males?\b|gender|sgdi|(shdi|lifexp|[em]sch|gnic)[fm]\b|population|\bpop\b"
    r"|(health|educational|education|income|ed|inc|wealth).?index|\biwi\b|\blog\b|lgnic",
    "lifexp": r"lifexp|life.expectancy",
    "esch": r"esch|expected.years",
    "msch": r"msch|mean.years",
    "gnic": r"gnic|\bgni\b|gross.national",
    "shdi": r"hdi|human.development|^(?!gdl.*data)",
}


def read_development(files: Sequence[PathLike], year: int) -> pd.DataFrame:
    """Indicators by lower-case GDL code, from the nearest year that has them. A later file wins."""
    read = {position: _read(file) for position, file in enumerate(files)}
    parts = [rows.assign(order=-position) for position, rows in read.items() if rows is not None]
    for file in (files[position] for position, rows in read.items() if rows is None):
        cause = f"holds, by its name, none of {INDICATORS}; if it does, add a column `indicator`"
        if not parts:
            raise InputError(file, cause)
        log.warning(f"{file} is not used, as it {cause}")
    if not parts:
        return pd.DataFrame(columns=INDICATORS, dtype=float)
    rows = pd.concat(parts).dropna(subset="value")
    rows["gap"] = (rows["year"] - year).abs()
    rows = rows.sort_values(["order", "gap", "year"]).drop_duplicates(
        ["order", "code", "indicator"]
    )
    rows = rows[rows["indicator"].isin(INDICATORS)]
    first = rows.groupby(["code", "indicator"])[["order", "value"]].transform("first")
    beaten = rows.assign(by=first["order"].to_numpy())[(rows["value"] != first["value"]).to_numpy()]
    for (lost, won, name), count in beaten.value_counts(["order", "by", "indicator"]).items():
        later = f"{files[-won]}, which is listed later,"
        log.warning(f"{later} replaces the {name} of {files[-lost]} in {count:,} regions")
    rows = rows.drop_duplicates(["code", "indicator"])
    return rows.pivot(index="code", columns="indicator", values="value").reindex(columns=INDICATORS)


def _read(file: PathLike) -> pd.DataFrame | None:
    """None for an export of another index."""
    table = read_table(file, [*columns.CODE, "year", *INDICATORS])
    code = table.text(table.column(*columns.CODE), required=True).str.lower()
    years = table.years()
    cells: list[tuple[str, object, object]]
    if years:  # wide: the indicator is in a column or in the file's name, else it is the SHDI
        stem = Path(file).stem.lower().replace("_", " ")
        named = next((name for name, words in _NAMED.items() if re.search(words, stem)), "")
        indicator = table.text("indicator").str.lower() if table.find("indicator") else named
        if not (named or table.find("indicator")):
            return None
        cells = [(name, when, indicator) for name, when in years.items()]
    else:
        year = table.year(column) if (column := table.find(*columns.YEAR)) else 0
        cells = [(name, year, name) for name in INDICATORS if table.find(name)]
    if not cells:
        raise InputError(table.source, f"has neither years as columns nor any of {INDICATORS}")
    parts = []
    for column, of, held in cells:
        values = table.numbers(column, missing=True, negative=False)
        table.refuse((values > 1) & (held == "shdi"), column, "is above 1, and so is no SHDI")
        part = pd.DataFrame({"code": code, "year": of, "indicator": held, "value": values}).dropna()
        keys = part.drop(columns="value")
        twice = keys.duplicated() & ~part.duplicated() & (not table.pinned)
        table.refuse_twice(twice, keys, column, "is a second value for its region and year")
        parts.append(part)
    return pd.concat(parts)
