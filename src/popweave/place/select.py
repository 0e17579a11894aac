"""Rows and columns of users' tables, as the config names them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from popweave.controls.categories import category_key, matches
from popweave.controls.sources import rows_where
from popweave.files.readers.tables import Table

Where = Mapping[str, Sequence[str]]


def among(
    values: np.ndarray, wanted: Sequence[str], labels: Mapping[str, str] | None = None
) -> np.ndarray:
    """Who is in one of these categories. A coded column may be named by its `labels` too.

    -1, for unavailable, is in no class such as `<18`.
    """
    coded = {category_key(label): code for code, label in (labels or {}).items()}
    categories = [
        text if text.isdecimal() else coded.get(category_key(text), text) for text in wanted
    ]
    codes, uniques = pd.factorize(values, use_na_sentinel=False)
    listed = [None if pd.isna(value) else value for value in uniques.tolist()]
    if not listed:
        return np.zeros(0, dtype=bool)
    inside = [matches(listed, [category], no_answers=[-1])[:, 0] for category in categories]
    return np.any(inside, axis=0)[codes] if inside else np.zeros(len(codes), dtype=bool)


def kept_rows(table: Table, where: Where) -> pd.Series:
    return table.frame.index.to_series().isin(rows_where(table, where).frame.index)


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
    values = table.amounts(column, units=units)
    return values.where(values > 0)
