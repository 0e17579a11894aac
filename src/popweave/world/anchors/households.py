"""National statistics of households: a row per census or survey, with gaps where it says nothing."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.readers.tables import Table, read_table
from popweave.world.regions.countries import read_countries

# Shares of households, but for `size` and MEMBERS, which are persons per household.
SIZES = [f"size_{n}" for n in range(1, 12)]  # the last is 11 and more
SIZE_GROUPS = ["of_1", "of_2_3", "of_4_5", "of_6_up"]
MEMBERS = ["partners", "children", "relatives", "non_relatives"]
TYPES = ["couple", "couple_with_children", "one_parent", "extended"]
STATISTICS = ["size", "female_head", "old_head", *SIZES, *SIZE_GROUPS, *MEMBERS, *TYPES]
# For screening alone: households with a child under 5 or somebody of 65 and over, and their numbers.
CHECKS = ["with_infant", "with_old", "infants", "old"]

_CORESIDENCE = {
    "size": "HS17",
    "female_head": "HH02",
    **{name: f"HS{n:02}" for n, name in enumerate(SIZES, 1)},
    **{name: f"HR{n:02}" for n, name in enumerate(MEMBERS, 2)},
    **dict(zip(CHECKS, ["HS15", "HS16", "HS18", "HS21"], strict=True)),
}
_UN_SIZE = "Average household size (number of members)"
_UN_PERCENT = {
    "female_head": "Female head of household (percentage of households)",
    "of_1": "1 member",
    "of_2_3": "2-3 members",
    "of_4_5": "4-5 members",
    "of_6_up": "6 or more members",
    "couple": "Couple only",
    "couple_with_children": "Couple with children",
    "one_parent": "Single parent with children",
    "extended": "Extended family",
}
# Where sources overlap: CoResidence is harmonised from microdata, and the UN's rows partly repeat it.
_TRUST = {"own": 1e6, "CoResidence": 1.0, "UN": 0.1}


def read_households(files: Sequence[PathLike]) -> pd.DataFrame:
    """`country, year, source, trust`, the STATISTICS and the CHECKS."""
    parts = [_read(file) for file in files]
    rows = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    rows = rows.reindex(columns=["country", "year", "source", *STATISTICS, *CHECKS])
    rows["trust"] = rows["source"].map(_TRUST).astype(float)
    return rows.dropna(subset="country").reset_index(drop=True)


def _read(file: PathLike) -> pd.DataFrame:
    table = read_table(file, ["C1", "T1", "ISO Code", _UN_SIZE, "country", "year", "size"])
    if table.frame.empty:
        raise InputError(table.source, "has no rows")
    if table.find("HS17"):
        numbers = {name: table.numbers(code, missing=True) for name, code in _CORESIDENCE.items()}
        rows = pd.DataFrame(numbers).assign(year=table.numbers("T1"), source="CoResidence")
        return rows.assign(country=read_countries(table, "C1"))
    return _read_un(table) if table.find(_UN_SIZE) else _read_own(table)


def _read_un(table: Table) -> pd.DataFrame:
    def numbers(cells: pd.Series) -> pd.Series:
        return pd.to_numeric(cells, errors="coerce").astype(float)  # `..` is missing

    table = table.rows(table.text("ISO Code").str.isdigit())
    rows = pd.DataFrame({n: numbers(table.text(h)) / 100 for n, h in _UN_PERCENT.items()})
    rows["size"] = numbers(table.text(_UN_SIZE))
    # This header comes twice: for the head's age, and then for that of any member.
    rows["old_head"] = numbers(table.frame.loc[:, ["Aged 65 years or over"]].iloc[:, 0]) / 100
    rows.loc[numbers(table.text("Unknown")) > 5, TYPES] = np.nan
    date = table.text("Reference date (dd/mm/yyyy)")
    rows["year"] = numbers(date.str.extract(r"(\d{4})")[0])
    return rows.assign(country=read_countries(table, "ISO Code"), source="UN").dropna(subset="year")


def _read_own(table: Table) -> pd.DataFrame:
    given = [name for name in STATISTICS if table.find(name)]
    if not given:
        raise InputError(table.source, "has none of the columns size, female_head and old_head")
    rows = pd.DataFrame({name: table.numbers(name, missing=True, negative=False) for name in given})
    for name in given:
        if name == "size":
            table.refuse((rows[name] < 1.1) | (rows[name] > 15), name, "is not from 1.1 to 15")
        elif name not in MEMBERS:
            table.refuse(rows[name] > 1, name, "is above 1, and so is no share")
    country = read_countries(table, "country")
    return rows.assign(country=country, year=table.numbers("year"), source="own")
