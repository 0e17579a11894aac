"""Rows and columns of users' tables, as the config names them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from popweave.core.errors import InputError, some
from popweave.files.readers.tables import Table

Where = Mapping[str, Sequence[str]]


def canonical(value: object) -> str:
    """One spelling of `2`, `2.0` and `02`, and of `Public` and `public`."""
    text = str(value).strip().casefold()
    try:
        return str(int(text)) if text.isdecimal() else f"{float(text):.17g}"
    except ValueError:
        return text


def among(values: np.ndarray | pd.Series, wanted: Sequence[str]) -> np.ndarray:
    codes, uniques = pd.factorize(values)
    spellings = set(map(canonical, wanted))
    return np.array([canonical(value) in spellings for value in uniques] + [False])[codes]


def rows_where(table: Table, where: Where) -> pd.Series:
    kept = pd.Series(True, table.frame.index)
    for column, wanted in where.items():
        values = table.text(column)
        kept &= among(values, wanted)
        if not kept.any():
            cause = f"no row is left with {some(wanted)}; there are: {some(values.unique())}"
            raise InputError(table.source, cause, f"column {column!r}")
    return kept


def find_column(table: Table, named: str | None, *usual: str) -> str | None:
    """The column that the config names, which must exist; else the first of the usual names."""
    return table.column(named) if named else table.find(*usual)


def amounts(
    table: Table, named: str | None, *usual: str, units: Mapping[str, float] | None = None
) -> pd.Series:
    """An optional column of sizes or prices. An empty cell and a 0 are unknown, and give NaN."""
    column = find_column(table, named, *usual)
    if not column:
        return pd.Series(np.nan, table.frame.index)
    values = table.numbers(column, missing=True, negative=False, units=units)
    return values.where(values > 0)
