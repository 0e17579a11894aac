"""The one reader of users' tables: CSV, TSV, xlsx, Parquet, Stata, SPSS and R, zipped or not."""

import gzip
import tempfile
import zipfile
import zlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from popweave.core import limits
from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.readers import archives, numbers, sheets, statfiles
from popweave.readers.text import decode, key

TableLike: TypeAlias = PathLike | pd.DataFrame
_IN_ARCHIVE = (*statfiles.SUFFIXES, ".parquet", ".csv", ".tsv", ".xlsx", ".txt")


@dataclass(frozen=True)
class Table:
    """Cells as the file has them, indexed by line, with access that names the place of a fault."""

    source: str
    frame: pd.DataFrame
    unit: str = "row"
    delimiter: str = ""
    labels: statfiles.Labels = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    def find(self, *names: str) -> str | None:
        """The header of the first of `names` that the table has, whatever its case and spaces."""
        for name in names:
            found = [column for column in self.columns if key(column) == key(name)]
            if found.count(name) == 1 or len(found) == 1:
                return name if name in found else found[0]
            if found:
                raise InputError(self.source, f"has {len(found)} columns named {name!r}")
        return None

    def column(self, *names: str) -> str:
        found = self.find(*names)
        if found is None:
            raise InputError(
                self.source, f"has no column {names[0]!r}{suggest(names[0], self.columns)}"
            )
        return found

    def error(self, row: Hashable, column: str, cause: str) -> InputError:
        return InputError(self.source, cause, f"{self.unit} {row}, column {column!r}")

    def refuse(self, faulty: pd.Series, column: str, cause: str) -> None:
        """Raise for the first faulty row, if any, quoting its cell before `cause`."""
        if faulty.any():
            row, more = faulty.idxmax(), int(faulty.sum()) - 1
            cell = self.text(column)[row]
            rest = f" (and {more} more {self.unit}s)" if more else ""
            raise self.error(
                row, column, f"{repr(cell) if cell else 'an empty cell'} {cause}{rest}"
            )

    def rows(self, kept: pd.Series) -> "Table":
        return replace(self, frame=self.frame[kept])

    def text(self, name: str, *, required: bool = False) -> pd.Series:
        """A column as trimmed text. `007` and `NA` stay as they are; only an empty cell is ''."""
        codes, uniques = pd.factorize(self.frame[self.column(name)])
        texts = np.array([*map(_as_text, uniques), ""], dtype=object)[codes]
        series = pd.Series(texts, index=self.frame.index, dtype=str)
        if required:
            self.refuse(series == "", name, "is not allowed here")
        return series

    def numbers(self, name: str, *, missing: bool = False, negative: bool = True) -> pd.Series:
        """A column as floats. Cells such as `NA` are NaN if `missing`, and else refused."""
        column = self.frame[self.column(name)]
        numeric = pd.api.types.is_numeric_dtype(column)
        values = column.astype(float) if numeric else self._parse(name)
        self.refuse(np.isinf(values), name, "is not a finite number")
        if not missing:
            self.refuse(values.isna(), name, "is not a number")
        if not negative:
            self.refuse(values < 0, name, "is negative")
        return values

    def values(self, name: str) -> pd.Series:
        """A column in the type that it has, or that its text plainly has. Codes stay text."""
        column = self.frame[self.column(name)]
        if self.unit == "row" and not self.delimiter:
            return column
        texts = self.text(name)
        given = [text for text in texts.unique() if text]
        if all(numbers.is_number(t) and not (t[0] == "0" and t[1:2].isdigit()) for t in given):
            values = self.numbers(name, missing=True)
            if not (values.abs() >= 2**53).any():
                return values.astype("Int64") if (values.dropna() % 1 == 0).all() else values
        return texts.where(texts != "")

    def _parse(self, name: str) -> pd.Series:
        texts = self.text(name)
        given = [text for text in texts.unique() if text.casefold() not in numbers.MISSING]
        mark = numbers.decimal_mark(given) or ("." if self.delimiter in ",x" else self._mark)
        if mark is None:
            # Between tabs or bars a lone point is decimal; a lone comma could be either.
            doubtful = ".," if self.delimiter == ";" else ","
            unclear = [t for t in given if numbers.is_number(t) and set(t) & set(doubtful)]
            cause = "may have a decimal mark or a thousands separator; write it without the latter"
            self.refuse(texts.isin(unclear), name, cause)
        parsed = {text: numbers.parse(text, mark or ".") for text in given}
        self.refuse(texts.isin([t for t in given if parsed[t] is None]), name, "is not a number")
        return texts.map(parsed).astype(float)

    @cached_property
    def _mark(self) -> str | None:
        return numbers.decimal_mark(map(str, pd.unique(self.frame.to_numpy().ravel())))


def _as_text(value: object) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def read_table(
    table: TableLike, expected: Sequence[str] = (), *, only: bool = False, name: str = "table"
) -> Table:
    """Read a file, or wrap a DataFrame under `name`.

    `expected` headers help to find the header row, the delimiter and the sheet. With `only`,
    formats that allow it skip all other columns.
    """
    if isinstance(table, pd.DataFrame):
        return _typed(name, table)
    path = Path(table)
    if not path.is_file():
        raise InputError(path, "is a folder, not a file" if path.is_dir() else "does not exist")
    return _read(path, str(path), expected, only)


def _typed(source: str, frame: pd.DataFrame, labels: statfiles.Labels | None = None) -> Table:
    frame = frame.rename(columns=lambda header: str(header).strip())
    return Table(source, frame.set_axis(pd.RangeIndex(1, len(frame) + 1)), labels=labels or {})


def _read(path: Path, source: str, expected: Sequence[str], only: bool) -> Table:
    with path.open("rb") as file:
        magic = file.read(4)
    if path.suffix.lower() in statfiles.SUFFIXES:
        return _typed(source, *statfiles.read_statfile(path, source, expected if only else None))
    if magic == b"PAR1":
        try:
            with path.open("rb") as file:
                frame = pd.read_parquet(file)
        except (ValueError, OSError) as error:
            raise InputError(source, f"is not a readable Parquet file ({error})") from None
        return _typed(source, frame.reset_index(drop=not any(frame.index.names)))
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(source, "is an old or encrypted Excel file; save it as .xlsx or CSV")
    if magic.startswith(b"PK\x03") and not _is_workbook(path):
        member = archives.only_member(path, _IN_ARCHIVE)
        with tempfile.TemporaryDirectory() as folder:
            unpacked = archives.extract(path, member, Path(folder, "table" + Path(member).suffix))
            return _read(unpacked, f"{source} ({member})", expected, only)
    limits.TABLE_BYTES.check(path.stat().st_size, source)
    if magic.startswith(b"PK\x03"):
        rows = sheets.workbook_rows(path, source, expected)
        return Table(source, sheets.frame(rows, source, expected, "row"), "row", "x")
    data = _gunzip(path, source) if magic.startswith(b"\x1f\x8b") else path.read_bytes()
    rows, delimiter = sheets.split(decode(data, source), source, expected)
    return Table(source, sheets.frame(rows, source, expected, "line"), "line", delimiter)


def _is_workbook(path: Path) -> bool:
    return zipfile.is_zipfile(path) and zipfile.Path(path, "xl/workbook.xml").exists()


def _gunzip(path: Path, source: str) -> bytes:
    data = bytearray()
    try:
        with gzip.open(path) as file:
            while piece := file.read(1 << 24):
                data += piece
                limits.TABLE_BYTES.check(len(data), source)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(source, f"cannot be unpacked: {error}") from None
    return bytes(data)
