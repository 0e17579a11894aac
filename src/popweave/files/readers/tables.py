"""The one reader of users' tables: CSV, TSV, Excel, Parquet, Stata, SPSS, SAS and R, packed or not."""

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
from popweave.core.guesses import say_guess
from popweave.files.readers import archives, numbers, roles, sheets, statfiles, stored, units, words
from popweave.files.readers.pinned import is_pinned, plain_numbers, read_csv
from popweave.files.readers.text import decode, key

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
_SENTINELS = (-1, -2, -3, -7, -8, -9, -77, -88, -97, -98, -99, -998, -999, -9998, -9999, -99999)
_JAMS = [-111111111.0 * digit for digit in (2, 3, 5, 6, 8, 9)]
UNKNOWN_COUNTS = (*_SENTINELS, *_JAMS)
_AS_R_WRITES = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?")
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
    pinned: bool = False  # a download of known content, about which nothing is guessed

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    def find(self, *names: str) -> str | None:
        """The header of the first of `names` that the table has, whatever its case and spaces."""
        for name in names:
            found = [column for column in self.columns if key(column) == key(name)]
            found = found or [c for c in self.columns if key(words.unmarked(c)) == key(name)]
            found = found or [c for c in self.columns if key(_without_unit(c)) == key(name)]
            found = found or [c for c, code in self._sdmx_codes.items() if code == key(name)]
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

    def amounts(
        self, name: str, negative: bool = False, units: Mapping[str, float] | None = None
    ) -> pd.Series:
        """A column of sizes or money, with NaN for all that is unknown or a code for no answer."""
        values = self.parsed(name, units)
        codes = self.no_answers(name, values.dropna().to_numpy())
        if likely := [f"{code:.15g}" for code, label in codes.items() if not label and code > 0]:
            self.say(f"took {some(likely)} in {self.column(name)!r} as a code for no answer")
        answers = self.rows(~values.isin(list(codes)))
        read = answers.numbers(name, missing=True, negative=negative, units=units)
        return read.reindex(self.frame.index)

    def no_answers(self, name: str, values: np.ndarray | None = None) -> dict[float, str]:
        """The numbers of a column that are no quantities, each with its value label or ''."""
        values = self.parsed(name).to_numpy() if values is None else values
        labels = self.labels.get(self.column(name), {})
        codes = {c: text for c, text in stored.labelled_codes(labels).items() if c in values}
        rest = values[~np.isin(values, list(codes))]
        likely = [] if self.pinned else stored.likely_codes(rest)
        return codes | {code: "" for code in likely if code not in labels}

    def say(self, guess: str) -> None:
        """Tell the user of a guess that decided a number."""
        if not self.pinned:
            say_guess(self.source, guess)

    def counts(self, name: str, *, missing: bool = False) -> pd.Series:
        """A column of persons or households: a dash is none, and the table may say thousands."""
        counts = self.counted(name).numbers(name, missing=missing, negative=False)
        self.refuse_percent()
        return counts * self.size(name)

    def counted(self, name: str) -> "Table":
        """With the marks of this column settled as only counts allow."""
        column = self.column(name)
        if self.pinned or pd.api.types.is_numeric_dtype(self.frame[column]):
            return self
        texts, whole = self.text(name), self.whole or self
        distinct = texts.unique().tolist()
        mended = dict.fromkeys(filter(words.is_nil, distinct), "0")
        if doubtful := numbers.two_ways(distinct):
            mark = doubtful[0][-4]
            if mark == whole._thousands or (mark == "." and whole._mark == ","):
                mended |= {text: text.replace(mark, "") for text in doubtful}
            elif mark == "." and self.delimiter != ";" and not whole._mark:
                self.say(f"read the point in {doubtful[0]!r} as a decimal mark")
        if not mended:
            return self
        if not doubtful or doubtful[0] not in mended or doubtful[0][-4] == ".":
            text, meant = next(iter(mended.items()))
            self.say(f"read {text!r} as {meant}")
        frame = self.frame.assign(**{column: texts.replace(mended)})
        return replace(self, frame=frame, whole=whole)

    def size(self, name: str, header: bool = True) -> pd.Series | int:
        """How many a count of 1 stands for: by a column of units, its `header`, or a title."""
        column = self.column(name)
        if self.pinned:
            return 1
        if (by_row := self.row_factors(column)) is not None:
            return by_row
        title = self.titles.get(column, "")  # its thousands may be those of an income
        for said, sure in ((column, header), (title, not units.MONEY.search(title))):
            if (factor := units.scale(said)) > 1:
                done = f"multiplied by {factor:,}, as" if sure else "read as it stands, although"
                subject = f"{name!r} is" if said == column else "each count is"
                self.say(f"{subject} {done} the table says {said!r}")
                return factor if sure else 1
        return 1

    def row_factors(self, counted: str) -> pd.Series | None:
        """Those that columns of units state. Several may state the same, as a code and in words."""
        stated = None
        for unit in self._unit_columns(counted):
            texts = self.text(unit)
            factors = texts.map({text: units.row_factor(unit, text) for text in texts.unique()})
            self.refuse(factors.isna(), unit, "is not understood as a unit; set `times`")
            if (factors > 1).any() and stated is None:
                most = f"{factors.max():,.0f}"
                self.say(f"multiplied the counts by up to {most}, as the column {unit!r} says")
                stated = factors
            elif stated is not None:
                differ = (factors > 1) & (stated > 1) & (factors != stated)
                self.refuse(differ, unit, "is not the unit of an earlier column; set `times`")
                stated = np.maximum(stated, factors)
        return stated

    def _unit_columns(self, counted: str = "") -> list[str]:
        return [name for name in self.columns if units.states_units(name) and name != counted]

    def rates(self, name: str) -> pd.Series:
        """A column of fractions or percentages, as they stand. Counts in thousands are refused."""
        column = self.column(name)
        cells = [
            (unit, cell) for unit in self._unit_columns(column) for cell in self.text(unit).unique()
        ]
        factors = [units.scale(column), *(units.row_factor(*cell) or 1 for cell in cells)]
        if max(factors) > 1 and not self.pinned:
            cause = f"has counts in units of {max(factors):,}, where a rate is needed"
            raise InputError(self.source, cause, f"column {column!r}")
        return self.numbers(name, missing=True, negative=False, units={"%": 1})

    def refuse_unit(self, pattern: str, cause: str) -> None:
        """Raise if a cell in a column of units has these words."""
        for unit in self._unit_columns():
            self.refuse(self.text(unit).str.contains(pattern, case=False), unit, cause)

    def refuse_percent(self, advice: str = "") -> None:
        """Raise if a column of units says that some rows are percentages."""
        for unit in self._unit_columns():
            texts = self.text(unit)
            shares = [text for text in texts.unique() if units.is_percent(unit, text)]
            self.refuse(texts.isin(shares), unit, f"is a share, where counts are needed{advice}")

    def year(self, name: str) -> pd.Series:
        """A column of years, or of dates that begin or end with theirs."""
        texts = self.text(name)
        found = {
            text: re.search(r"^[12]\d{3}(?!\d)|(?<=[./])[12]\d{3}$", text)
            for text in texts.unique()
        }
        years = texts.map({text: int(match[0]) for text, match in found.items() if match})
        self.refuse(years.isna(), name, "is not a year")
        return years.astype(int)

    def years(self) -> dict[str, int]:
        """The headers that are years, also as R (`X2015`) and the World Bank write them."""
        found = {name: _YEAR.fullmatch(words.unmarked(name)) for name in self.columns}
        return {name: int(match[1]) for name, match in found.items() if match}

    def is_text(self, name: str) -> bool:
        """A column of names, and not one of counts that are all suppressed."""
        if pd.api.types.is_numeric_dtype(self.frame[self.column(name)]):
            return False
        texts = [text for text in self.text(name).unique() if text]
        given = [text for text in texts if not words.is_unknown(text)]
        worded = 2 * len(given) > len(texts) and all(re.search(r"[^\W\d]", text) for text in given)
        return worded and not self.parsed(name, {"%": 1}).notna().any()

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
            if not (values.abs() >= 2**53).any() and not _dotted_codes(name, given):
                return values.astype("Int64") if (values.dropna() % 1 == 0).all() else values
        return texts.where(texts != "")

    def parsed(self, name: str, units: Mapping[str, float] | None = None) -> pd.Series:
        """A column as floats, with NaN for whatever is no number."""
        column = self.frame[self.column(name)]
        if pd.api.types.is_numeric_dtype(column):
            return column.astype(float)
        texts, known = self.text(name), numbers.UNITS | dict(units or {})
        if self.pinned and self.delimiter == "," and (plain := plain_numbers(texts)) is not None:
            return plain
        distinct = texts.unique().tolist()
        if all(map(numbers.PLAIN.fullmatch, distinct)) and self.delimiter in ", x":
            return self._as_typed(texts.astype(float))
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

    def _as_typed(self, values: pd.Series) -> pd.Series:
        return (
            values if self.pinned else pd.Series(stored.as_typed(values.to_numpy()), values.index)
        )

    def without_totals(self, labels: pd.Series, proof: bool = False) -> "Table":
        """The rows whose `labels` do not name a total. Any word but `total` itself, and with `proof`
        that too, must have the sum of all other rows, or of those just above or below it."""
        if self.pinned:
            return self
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
            self.say(f"skipped totals in {self.unit} {lines}")
        return self.rows(~totals)

    @cached_property
    def _sdmx_codes(self) -> dict[str, str]:
        """SDMX may write each header with its label, as `REF_AREA: Reference area`."""
        codes = {name: key(name.partition(":")[0]) for name in self.columns}
        return codes if "obsvalue" in codes.values() else {}

    @cached_property
    def _mark(self) -> str | None:
        return numbers.decimal_mark(map(str, pd.unique(self.frame.to_numpy().ravel())))

    @cached_property
    def _thousands(self) -> str | None:
        columns = (list(map(str, column.unique())) for _, column in self.frame.items())
        return next(filter(None, map(numbers.thousands_mark, columns)), None)


def _dotted_codes(header: str, texts: list[str]) -> bool:
    """`1.10` is a code if the column has `1.1` too, or if its header says so."""
    padded = [text for text in texts if re.fullmatch(r"\d+[.,]\d*[1-9]0+", text)]
    if not padded:
        return False
    return roles.names_code(header) or not set(texts).isdisjoint(t.rstrip("0") for t in padded)


def _without_unit(header: str) -> str:
    """`count (thousands)` answers to `count`."""
    return (
        re.sub(r" ?[(\[].*", "", header)
        if header.endswith((")", "]")) and units.scale(header) > 1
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

    A pinned download is read as it stands: no row is skipped, and no unit or mark is guessed.
    """
    if isinstance(table, pd.DataFrame):
        levels = [n for n in table.index.names if n in expected and n not in table.columns]
        return _typed(name, table.reset_index(levels) if levels else table)
    path = Path(table)
    if not path.is_file():
        raise InputError(path, "is a folder, not a file" if path.is_dir() else "does not exist")
    pinned = is_pinned(path)
    member = item if item and archives.is_archive(path) else None
    endings = [member] if member else _IN_ARCHIVE
    with archives.unpacked(path, endings, *[""] * (not member)) as file:
        source = f"{path} ({item or file.name})" if item or file != path else str(path)
        read = _read(file, source, expected, only, None if member else item, pinned)
    return read if pinned else _tidied(read, records or only)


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


def _factors_as_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """R keeps the levels of a factor as text, even if they are ages. `007` and `1.10` stay so."""
    for position, dtype in enumerate(frame.dtypes):
        levels = pd.Series(getattr(dtype, "categories", ()), dtype=object)
        if len(levels) and all(isinstance(t, str) and _AS_R_WRITES.fullmatch(t) for t in levels):
            values = pd.to_numeric(levels).convert_dtypes(convert_floating=False).array
            frame.isetitem(
                position, values.take(frame.iloc[:, position].cat.codes, allow_fill=True)
            )
    return frame


def _typed(
    source: str, frame: pd.DataFrame, labels: statfiles.Labels | None = None, pinned: bool = False
) -> Table:
    titles = frame.attrs.get(statfiles.TITLES, {})
    frame = frame.rename(columns=lambda header: str(header).strip())
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    frame.attrs = {}  # pandas would copy them at every step
    for position, dtype in enumerate(() if pinned else frame.dtypes):
        if pd.api.types.is_float_dtype(dtype):
            values = frame.iloc[:, position].to_numpy(float, na_value=np.nan)
            if not np.array_equal(typed := stored.as_typed(values), values, equal_nan=True):
                frame.isetitem(position, typed)
    return Table(source, frame, labels=labels or {}, titles=titles, pinned=pinned)


def _read(
    path: Path, source: str, expected: Sequence[str], only: bool, item: str | None, pinned: bool
) -> Table:
    if path.suffix.lower() in statfiles.SUFFIXES:
        columns = expected if only else None
        frame, labels = statfiles.read_statfile(path, source, columns, item)
        return _typed(source, _factors_as_numbers(frame), labels, pinned)
    binary = Path(path.stem).suffix.lower() in statfiles.SUFFIXES
    limit = limits.ARCHIVE_BYTES if binary else limits.TABLE_BYTES
    with archives.decompressed(path, limit, source) as file:
        if binary and file != path:
            return _read(file, source, expected, only, item, pinned)
        with file.open("rb") as opened:
            magic = (start := opened.read(6))[:4]
            if kind := "Parquet" * (magic == b"PAR1") or "Feather" * (start == b"ARROW1"):
                try:
                    frame = getattr(pd, f"read_{kind.lower()}")(opened)
                except (ValueError, OSError) as error:
                    raise InputError(source, f"is not a readable {kind} file ({error})") from None
                return _typed(
                    source,
                    _factors_as_numbers(frame.reset_index(drop=not any(frame.index.names))),
                    None,
                    pinned,
                )
        limit.check(file.stat().st_size, source)
        if magic in (b"PK\x03\x04", _XLS):
            rows = sheets.workbook_rows(file, source, expected, magic == _XLS, item)
            unit, delimiter = "row", "x"
        elif pinned and (cells := read_csv(file, expected)) is not None:
            return Table(source, cells, "line", ",", pinned=True)
        else:
            rows, delimiter = sheets.split(decode(file.read_bytes(), source), source, expected)
            unit = "line"
    if pinned:
        return Table(source, sheets.plain_frame(rows, expected), unit, delimiter, pinned=True)
    frame, titles = sheets.frame(rows, source, expected, unit)
    return Table(source, frame, unit, delimiter, titles=titles)
