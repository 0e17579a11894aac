"""The one reader of users' tables: CSV, TSV, Excel, Parquet, Stata, SPSS, SAS and R, packed or not."""

import logging
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from popweave.core import limits
from popweave.core.errors import InputError, Problems, some, suggest
from popweave.core.files import PathLike
from popweave.files.readers import archives, numbers, sheets, statfiles, words
from popweave.files.readers.text import decode, key

log = logging.getLogger(__name__)
TableLike: TypeAlias = PathLike | pd.DataFrame
_IN_ARCHIVE = (
    *statfiles.SUFFIXES,
    ".parquet",
    ".feather",
    ".csv",
    ".tsv",
    ".xlsx",
    ".xls",
    ".gz",
    ".txt",
)
_XLS = b"\xd0\xcf\x11\xe0"
# Written for an unknown value where none is negative. The long ones, of the US census, anywhere.
_SENTINELS = (-1, -7, -8, -9, -88, -98, -99, -999, -9999, -99999)
_JAMS = [-111111111.0 * digit for digit in (2, 3, 5, 6, 8, 9)]
UNIT_COLUMNS = ("unit", "units", "unitofmeasure", "unitmult", "unitmultiplier", "scalarfactor")
_YEAR = re.compile(r"(?:[XYF]|YR)?((?:1[6-9]|2[0-3])\d\d)(?:\.0| \[YR\d+\])?", re.I)


@dataclass(frozen=True)
class Table:
    """Cells as the file has them, indexed by line, with access that names the place of a fault."""

    source: str
    frame: pd.DataFrame
    unit: str = "row"
    delimiter: str = ""
    labels: statfiles.Labels = field(default_factory=dict)
    whole: "Table | None" = None  # of a part; its other cells tell the decimal mark
    titles: Mapping[str, str] = field(default_factory=dict)  # by column, those that give a unit

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    def find(self, *names: str) -> str | None:
        """The header of the first of `names` that the table has, whatever its case and spaces."""
        for name in names:
            found = [column for column in self.columns if key(column) == key(name)]
            found = found or [c for c in self.columns if key(words.unmarked(c)) == key(name)]
            found = found or [c for c in self.columns if key(_without_unit(c)) == key(name)]
            if found.count(name) == 1 or len(found) == 1:
                return name if name in found else found[0]
            if found:
                raise InputError(self.source, f"has {len(found)} columns named {name!r}")
        return None

    def column(self, *names: str) -> str:
        found = self.find(*names)
        if found is None:
            hint = suggest(names[0], self.columns, most=100)
            raise InputError(self.source, f"has no column {names[0]!r}{hint}")
        return found

    def require(self, names: Sequence[str]) -> None:
        """Name all columns that are lacking at once."""
        problems = Problems()
        for name in names:
            with problems.gather():
                self.column(name)
        problems.raise_any()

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

    def refuse_twice(self, twice: pd.Series, keys: pd.DataFrame, column: str, cause: str) -> None:
        """Name the columns in which rows of the same `keys` differ, such as a year or a variant."""
        if twice.any():
            same = self.frame.loc[keys.index[(keys == keys[twice].iloc[0]).all(axis=1)]]
            differ = [repr(name) for name, own in same.items() if name and own.nunique() > 1]
            self.refuse(
                twice, column, cause + f"; the rows differ in {some(differ, 4)}" * bool(differ)
            )

    def rows(self, kept: pd.Series) -> "Table":
        return replace(self, frame=self.frame[kept], whole=self.whole or self)

    def taken(self, rows: np.ndarray, *names: str) -> "Table":
        """Some columns, at these positions."""
        frame = self.frame[list(map(self.column, names))].iloc[rows]
        return replace(self, frame=frame, whole=self.whole or self)

    def text(self, name: str, *, required: bool = False) -> pd.Series:
        """A column as trimmed text. `007` and `NA` stay as they are; only an empty cell is ''."""
        column = self.frame[self.column(name)]
        if self.delimiter and not column.hasnans:  # it was read as trimmed text
            series = column.astype(str).rename(None)
        else:
            codes, uniques = pd.factorize(column)
            texts = np.array([*map(_as_text, uniques), ""], dtype=object)[codes]
            series = pd.Series(texts, index=self.frame.index, dtype=str)
        if required:
            self.refuse(series == "", name, "is not allowed here")
        return series

    def numbers(
        self,
        name: str,
        *,
        missing: bool = False,
        negative: bool = True,
        units: Mapping[str, float] | None = None,
    ) -> pd.Series:
        """A column as floats. Marks for the unknown are NaN if `missing`, and else refused.

        `units` has the factors of those that a cell may have besides the usual, such as `ft`.
        """
        values = self.parsed(name, units)
        self.refuse(np.isinf(values), name, "is not a finite number")
        if (faulty := values.isna()).any() and missing:
            texts = self.text(name)[faulty]
            faulty = ~texts.isin([t for t in texts.unique() if words.is_unknown(t)])
        self.refuse(faulty, name, "is not a number")
        if missing:
            values = values.mask(values.isin(_JAMS) | (values.isin(_SENTINELS) & (not negative)))
        self.refuse(values.isin(_JAMS), name, "is a mark for the unknown")
        if not negative:
            self.refuse(values < 0, name, "is negative")
        return values

    def counts(self, name: str, *, missing: bool = False) -> pd.Series:
        """A column of persons or households: a dash is none, and the table may say thousands."""
        counts = self.counted(name).numbers(name, missing=missing, negative=False)
        return counts * self.size(name)

    def counted(self, name: str) -> "Table":
        """With the marks of this column settled as only counts allow."""
        column = self.column(name)
        if pd.api.types.is_numeric_dtype(self.frame[column]):
            return self
        texts, whole = self.text(name), self.whole or self
        distinct = texts.unique().tolist()
        mended = dict.fromkeys(filter(words.is_nil, distinct), "0")
        if doubtful := numbers.two_ways(distinct):
            mark = doubtful[0][-4]
            if mark == whole._thousands or (mark == "." and whole._mark == ","):
                mended |= {text: text.replace(mark, "") for text in doubtful}
            elif mark == "." and self.delimiter != ";" and not whole._mark:
                log.warning(f"{self.source}: read the point in {doubtful[0]!r} as a decimal mark")
        if not mended:
            return self
        if not doubtful or doubtful[0] not in mended or doubtful[0][-4] == ".":
            text, meant = next(iter(mended.items()))
            log.warning(f"{self.source}: read {text!r} as {meant}")
        frame = self.frame.assign(**{column: texts.replace(mended)})
        return replace(self, frame=frame, whole=whole)

    def size(self, name: str, header: bool = True) -> pd.Series | int:
        """How many a count of 1 stands for: by its `header`, a title, or a column of units."""
        column = self.column(name)
        title = self.titles.get(column, "")  # its thousands may be those of an income
        for said, sure in ((column, header), (title, not words.MONEY.search(title))):
            if (factor := words.scale(said)) > 1:
                done = f"multiplied by {factor:,}, as" if sure else "read as it stands, although"
                log.warning(f"{self.source}: {name!r} is {done} the table says {said!r}")
                return factor if sure else 1
        for unit in (n for n in self.columns if key(n) in UNIT_COLUMNS and n != column):
            texts = self.text(unit)
            powers = {str(n): 10**n for n in range(10)} if key(unit) == "unitmult" else {}
            factors = texts.map({t: powers.get(t) or words.scale(t) for t in texts.unique()})
            if (factors > 1).any():
                log.warning(f"{self.source}: multiplied {name!r} as the column {unit!r} says")
                return factors
        return 1

    def years(self) -> dict[str, int]:
        """The headers that are years, also as R (`X2015`) and the World Bank write them."""
        found = {name: _YEAR.fullmatch(words.unmarked(name)) for name in self.columns}
        return {name: int(match[1]) for name, match in found.items() if match}

    def is_text(self, name: str) -> bool:
        """A column of names, and not one of counts that are all suppressed."""
        named = all(t[:1].isalpha() and not words.is_unknown(t) for t in self.text(name).unique())
        return named and not self.parsed(name).notna().any()

    def values(self, name: str) -> pd.Series:
        """A column in the type that it has, or that its text plainly has. Codes stay text."""
        column = self.frame[self.column(name)]
        if self.unit == "row" and not self.delimiter:
            return column
        texts = self.text(name)
        given = [text for text in texts.unique().tolist() if text]
        # `007`, `+32` and `12E3` are codes. Programs write a power of ten with its sign.
        if all(numbers.is_number(t) and not re.match(r"0\d|\+|\d+[eE]\d", t) for t in given):
            values = self.numbers(name, missing=True)
            if not (values.abs() >= 2**53).any():
                return values.astype("Int64") if (values.dropna() % 1 == 0).all() else values
        return texts.where(texts != "")

    def parsed(self, name: str, units: Mapping[str, float] | None = None) -> pd.Series:
        """A column as floats, with NaN for whatever is no number."""
        column = self.frame[self.column(name)]
        if pd.api.types.is_numeric_dtype(column):
            return column.astype(float)
        texts, known = self.text(name), numbers.UNITS | dict(units or {})
        distinct = texts.unique().tolist()
        if all(map(numbers.PLAIN.fullmatch, distinct)) and self.delimiter in ", x":
            return texts.astype(float)
        given = {text: numbers.measure(text, known) for text in distinct}
        mark = numbers.decimal_mark(bare for bare, _ in given.values())
        mark = mark or ("." if self.delimiter in ", x" else (self.whole or self)._mark)
        if mark is None:
            # Between tabs or bars a lone point is decimal; a lone comma could be either.
            doubtful = set(".," if self.delimiter == ";" else ",")
            unclear = [
                t for t, (n, _) in given.items() if doubtful & set(n) and numbers.is_number(n)
            ]
            cause = "may have a decimal mark or a thousands separator; write it without the latter"
            self.refuse(texts.isin(unclear), name, cause)
        read = {t: (numbers.parse(n, mark or "."), factor) for t, (n, factor) in given.items()}
        return texts.map({t: n and n * factor for t, (n, factor) in read.items()}).astype(float)

    def without_totals(self, labels: pd.Series, proof: bool = False) -> "Table":
        """The rows whose `labels` do not name a total. Any word but `total` itself, and with `proof`
        that too, must have the sum of all other rows, or of those just above or below it."""
        named = labels.isin(list(filter(words.may_be_total, labels.unique().tolist())))
        if named.all() or not named.any():
            return self
        totals = labels.isin([t for t in labels[named].unique() if words.is_total(t) and not proof])
        run = (named != named.shift()).cumsum()
        for _, column in self.frame.items() if (named & ~totals).any() else ():
            texts = column.map(_as_text).str.replace(r"[, ]", "", regex=True)
            values = pd.to_numeric(texts, errors="coerce").fillna(0)
            sums, by_label = values.groupby(run).sum(), values.groupby(labels).transform("sum")
            pairs = [(run.map(sums), run.map(sums.shift(step))) for step in (1, -1)]
            pairs += [(values, beside) for _, beside in pairs]
            for own, others in [*pairs, (by_label, values[~named].sum())]:
                # A year is the same in every row, and so the sum of any one other.
                agree = (own > 0) & ((own - others).abs() <= 0.002 * own) & (values.nunique() > 1)
                totals |= named & agree
        if totals.any():
            lines = totals.index[totals].tolist()[:10]
            log.warning(f"{self.source}: skipped totals in {self.unit} {lines}")
        return self.rows(~totals)

    @cached_property
    def _mark(self) -> str | None:
        return numbers.decimal_mark(map(str, pd.unique(self.frame.to_numpy().ravel())))

    @cached_property
    def _thousands(self) -> str | None:
        columns = (list(map(str, column.unique())) for _, column in self.frame.items())
        return next(filter(None, map(numbers.thousands_mark, columns)), None)


def _without_unit(header: str) -> str:
    """`count (thousands)` answers to `count`."""
    return (
        re.sub(r" ?[(\[].*", "", header)
        if header.endswith((")", "]")) and words.scale(header) > 1
        else header
    )


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def read_table(
    table: TableLike,
    expected: Sequence[str] = (),
    *,
    only: bool = False,
    records: bool = False,
    name: str = "table",
    item: str | None = None,
) -> Table:
    """Read a file, or wrap a DataFrame under `name`.

    `expected` headers help to find the header row, the delimiter and the sheet. With `only`,
    formats that allow it skip all other columns. With either that or `records`, the rows are
    persons or things, of which any may be called `total`. `item` chooses a member of a zip, a
    sheet of a workbook, or a data frame of an R file.
    """
    if isinstance(table, pd.DataFrame):
        levels = [n for n in table.index.names if n in expected and n not in table.columns]
        return _typed(name, table.reset_index(levels) if levels else table)
    path = Path(table)
    if not path.is_file():
        raise InputError(path, "is a folder, not a file" if path.is_dir() else "does not exist")
    member = item if item and archives.is_archive(path) else None
    endings = [member] if member else _IN_ARCHIVE
    with archives.unpacked(path, endings, *[""] * (not member)) as file:
        source = f"{path} ({item or file.name})" if item or file != path else str(path)
        read = _read(file, source, expected, only, None if member else item)
    return _tidied(read, records or only)


def _tidied(table: Table, records: bool) -> Table:
    """Without totals. Among records only the last row can be one, if it looks like no other."""
    if table.frame.empty or (records and not table.delimiter):
        return table
    cells = table.frame.iloc[:, :3].astype(str).fillna("")
    labels = cells.iloc[:, 0]
    for position in range(1, cells.shape[1]):
        labels = labels.where(labels != "", cells.iloc[:, position])
    if not records:
        return table.without_totals(labels)
    if not words.is_total(labels.iloc[-1]) or labels.iloc[-1] in set(labels.iloc[:-1]):
        return table
    empty = table.frame == ""
    odd = (empty.iloc[-1] & ~empty.iloc[:-1].any()).any() or labels[:-1].map(
        numbers.is_number
    ).all()
    last = labels.where(labels.index == labels.index[-1], "")
    return table.without_totals(last) if odd else table


def _typed(source: str, frame: pd.DataFrame, labels: statfiles.Labels | None = None) -> Table:
    frame = frame.rename(columns=lambda header: str(header).strip())
    return Table(source, frame.set_axis(pd.RangeIndex(1, len(frame) + 1)), labels=labels or {})


def _read(path: Path, source: str, expected: Sequence[str], only: bool, item: str | None) -> Table:
    if path.suffix.lower() in statfiles.SUFFIXES:
        columns = expected if only else None
        return _typed(source, *statfiles.read_statfile(path, source, columns, item))
    binary = Path(path.stem).suffix.lower() in statfiles.SUFFIXES
    limit = limits.ARCHIVE_BYTES if binary else limits.TABLE_BYTES
    with archives.decompressed(path, limit, source) as file:
        if binary and file != path:
            return _read(file, source, expected, only, item)
        with file.open("rb") as opened:
            magic = (start := opened.read(6))[:4]
            if kind := "Parquet" * (magic == b"PAR1") or "Feather" * (start == b"ARROW1"):
                try:
                    frame = getattr(pd, f"read_{kind.lower()}")(opened)
                except (ValueError, OSError) as error:
                    raise InputError(source, f"is not a readable {kind} file ({error})") from None
                return _typed(source, frame.reset_index(drop=not any(frame.index.names)))
        limit.check(file.stat().st_size, source)
        if magic in (b"PK\x03\x04", _XLS):
            rows = sheets.workbook_rows(file, source, expected, magic == _XLS, item)
            unit, delimiter = "row", "x"
        else:
            rows, delimiter = sheets.split(decode(file.read_bytes(), source), source, expected)
            unit = "line"
    frame, titles = sheets.frame(rows, source, expected, unit)
    return Table(source, frame, unit, delimiter, titles=titles)
