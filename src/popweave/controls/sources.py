"""Rows and codes from the tables that a config names."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from popweave.config.areas import CodeColumn, Rows
from popweave.controls.categories import category_key, is_code, matches, span
from popweave.core.errors import InputError, some
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.words import unmarked


class Sources:
    """Reads each file once. In a call from Python, `frames` stand in for files."""

    def __init__(self, frames: Mapping[str, pd.DataFrame] | None = None) -> None:
        self.frames = dict(frames or {})
        self._tables: dict[str, Table] = {}

    def table(self, file: str, expected: Sequence[str] = ()) -> Table:
        known = self._tables.get(file)
        if known is None or not all(map(known.find, expected)):  # a workbook's other sheet
            self._tables[file] = read_table(
                self.frames.get(file, file), expected, records=True, name=file
            )
        return self._tables[file]

    def rows(self, spec: Rows, expected: Sequence[str] = ()) -> Table:
        expected = [*expected, *spec.where]
        if (frame := self.frames.get(spec.file)) is not None:
            table = read_table(_with_index(frame), expected, name=spec.file)
        elif spec.item:
            table = read_table(spec.file, expected, records=True, item=spec.item)
        else:
            table = self.table(spec.file, expected)
        table = rows_where(table, spec.where)
        if table.frame.empty:
            raise InputError(table.source, "has no rows")
        return table


def rows_where(table: Table, where: Mapping[str, str | Sequence[str]]) -> Table:
    """The rows that are in the category, or in one of the categories, of each of these columns."""
    for column, wanted in where.items():
        table = table.rows(selected(table, column, wanted))
    return table


def selected(table: Table, column: str, wanted: str | Sequence[str]) -> pd.Series:
    """Which rows are in a category, or in one of several. That none is must be a slip."""
    codes, values = pd.factorize(table.text(column))
    categories = [wanted] if isinstance(wanted, str) else wanted
    kept = np.zeros(len(values), dtype=bool)
    for category in categories:
        if is_code(category) and category in values:  # `01` is then not `1`, nor `a` `A`
            kept |= values == category
            continue
        inside = matches(list(values), [category], no_answers(table, column, [category]))[:, 0]
        if not inside.any():
            inside = matches(list(values), [labelled(table, column, category)])[:, 0]
        kept |= inside
    if not kept.any():
        lack = f"has {wanted!r}" if isinstance(wanted, str) else f"is left with {some(wanted)}"
        cause = f"no row {lack}; there are: {some(values)}"
        raise InputError(table.source, cause, f"column {column!r}")
    return pd.Series(kept[codes], table.frame.index)


def no_answers(table: Table, column: str, categories: Collection[str]) -> list[float]:
    """The column's codes for no answer, such as an age of 999, that these classes would take in.

    A code without a label counts as one only if its class is open and holds plain values too.
    """
    ranges = [ends for text in categories if (ends := span(text)) and ends[0] < ends[1]]
    if not ranges:
        return []
    values = table.parsed(column).dropna().unique()
    codes = table.no_answers(column, values)
    plain, found = values[~np.isin(values, list(codes))], {}
    for code, label in codes.items():
        for low, high in ranges:
            likely = high - low > 1e300 and ((low <= plain) & (plain <= high)).any()
            if low <= code <= high and (label or likely):
                found[code] = f"{code:.15g} ({label})" if label else f"{code:.15g}"
    if found:
        advice = f"to count one, name it in its class, as in `65+|{next(iter(found)):.15g}`"
        table.say(f"took {some(found.values())} in {column!r} for no answer, in no class; {advice}")
    return list(found)


def labelled(table: Table, column: str, category: str) -> str:
    """The codes that have this value label in a Stata, SPSS or R file; else the category itself."""
    labels = table.labels.get(table.column(column), {})
    number = (ends := span(category)) and ends[0] == ends[1] and category[-1].isdigit()
    if number or category_key(category) in map(category_key, labels):
        return category
    found = [code for code, text in labels.items() if category_key(text) == category_key(category)]
    return "|".join(map(category_key, found)) or category


def headers(column: CodeColumn) -> list[str]:
    return [column] if isinstance(column, str) else list(column)


def codes(table: Table, column: CodeColumn) -> pd.Series:
    """A column of codes, or the codes that several padded columns make."""
    widths = {column: 0} if isinstance(column, str) else column
    parts = [table.text(name, required=True).str.zfill(width) for name, width in widths.items()]
    return sum(parts[1:], parts[0])


def recognise(found: pd.Series, known: Sequence[str]) -> pd.Series:
    """Codes in their `known` spelling, also where a spreadsheet dropped leading zeros; else NaN."""
    given, alike = set(found.unique()), dict[str, list[str]]()
    exact = given.intersection(known)
    for code in known if len(exact) < len(given) else ():
        alike.setdefault(_loosely(code), []).append(code)
    # A code that is also there as it is written, or that could be two, takes no other spelling.
    loose = {key: own[0] for key, own in alike.items() if len(own) == 1 and own[0] not in exact}
    # `01001 Alegria` and `BE21: Antwerp` have a name after the code.
    unnamed = {c: re.sub(r"^(\d\d+(?= )|\w+(?=:)):? *[^\d\s].*", r"\1", c) for c in given - exact}
    other = {c: loose.get(_loosely(c)) or loose.get(_loosely(own)) for c, own in unnamed.items()}
    return found.map({c: c for c in exact} | other)


def spelt_as(code: str, known: Collection[str]) -> list[str]:
    """The known code that is written exactly so, or else those that differ only in letter case."""
    return [code] if code in known else [k for k in known if k.casefold() == code.casefold()]


def _loosely(code: str) -> str:
    """data.census.gov puts the level of the area before its code."""
    return category_key(re.sub(r"^\d{7}US", "", unmarked(code)))


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """`groupby` and `crosstab` leave the codes in the index."""
    names = [name or "" for name in frame.index.names]
    if set(names) & set(frame.columns) or len(set(names)) < len(names):
        return frame
    counts_only = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    if names == [""] and (pd.api.types.is_integer_dtype(frame.index) or not counts_only):
        return frame
    whole = frame.set_axis(list(frame.columns), axis=1).rename_axis(names).reset_index()
    return whole if counts_only else whole[[*frame.columns, *names]]


def as_config(value: Any, frames: dict[str, pd.DataFrame], at: str) -> Any:
    """Arguments as a config file would have them. Each DataFrame goes to `frames`, under a name."""
    if isinstance(value, pd.DataFrame):
        name = next(
            (name for name, frame in frames.items() if frame is value), f"the DataFrame {at}"
        )
        frames[name] = value
        return name
    if isinstance(value, Mapping):
        return {
            key: as_config(item, frames, f"{at}.{key}".lstrip(".")) for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [as_config(item, frames, f"{at}.{i}") for i, item in enumerate(value)]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
