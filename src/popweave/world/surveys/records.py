"""A survey's files, stacked and joined, as columns with one value per person."""

import logging
import re
import unicodedata
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np
import pandas as pd

from popweave.config import inputs
from popweave.controls.categories import matches
from popweave.controls.classes import span, whole_span
from popweave.controls.records import HOUSEHOLDS, PERSONS, Records
from popweave.core.attributes import MAX_AGE
from popweave.core.errors import InputError, Problems, some, suggest
from popweave.files.readers.numbers import is_number
from popweave.files.readers.stored import NO_ANSWER, NOT_ASKED
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.words import is_nines, is_unknown
from popweave.world.surveys.mapping import EMPTY, FILE_NUMBER, Derived, Mapping, as_class, ends_of

log = logging.getLogger(__name__)
_NUMBERED = re.compile(r"[\[(](-?\d+)[\])] *")  # LIS writes a code and its label as `[2]female`


@dataclass(frozen=True)
class Answers:
    """A column of one or more stacked files. `rows` has the row of each person, or -1 for none.

    Its `unknown` values are no numbers, although a rule may name them.
    """

    name: str
    tables: list[Table]
    rows: np.ndarray | None = None
    unknown: tuple[str, ...] = ()

    @cached_property
    def unanswered(self) -> np.ndarray:
        """By the mapping, or by a value label such as `don't know` on 98."""
        return np.asarray(self._listed_unknown | self.labelled(NO_ANSWER))

    def labelled(self, words: re.Pattern[str]) -> np.ndarray:
        if not any(table.labels.get(table.column(self.name)) for table in self.tables):
            return np.zeros(len(self.texts), dtype=bool)
        said = [bool(words.search(_folded(text))) for text in self.labels.categories]
        return np.array(said)[self.labels.codes]

    @cached_property
    def years(self) -> np.ndarray:
        """Ages, of which the lowest and highest may be written `Less than 1 year` and `90+`."""
        tables = []
        for table in self.tables:
            if not pd.api.types.is_numeric_dtype(table.frame[table.column(self.name)]):
                texts = table.text(self.name)
                ends = {t: whole_span(t, 0, MAX_AGE) for t in texts.unique() if not is_number(t)}
                first = {t: str(e[0]) for t, e in ends.items() if e and (e[1] == 0 or e[0] >= 65)}
                table = replace(table, frame=texts.replace(first).to_frame(self.name))
            tables.append(table)
        return np.where(self.unanswered, np.nan, replace(self, tables=tables).numbers())

    def numbers(self, missing: bool = True, negative: bool = True) -> np.ndarray:
        parts = [
            _unnumbered(table, self.name).numbers(self.name, missing=missing, negative=negative)
            for table in self.tables
        ]
        return self._taken(np.concatenate(parts), np.nan)

    @cached_property
    def texts(self) -> pd.Categorical:
        return self._coded([table.text(self.name) for table in self.tables])

    @cached_property
    def labels(self) -> pd.Categorical:
        """The value labels where the column has them, else its values."""
        parts = []
        for table in self.tables:
            given = table.labels.get(table.column(self.name), {})
            named = {v if isinstance(v, str) else f"{v:.15g}": n.strip() for v, n in given.items()}
            texts = table.text(self.name)
            parts.append(texts.map(named).astype(str).fillna(texts) if named else texts)
        return self._coded(parts)

    @cached_property
    def empty(self) -> np.ndarray:
        """`none` or `unknown` may be an answer, so in a column of words only marks count."""
        texts = self.texts.categories
        marks = [is_unknown(t) and not re.search(r"[^\W\d]{4}", t) for t in texts]
        return np.array([m or not t for m, t in zip(marks, texts, strict=True)])[self.texts.codes]

    def matches(self, values: list[str]) -> np.ndarray:
        """A value is a number, a range, `empty`, or a text or label in which `*` is anything."""
        found = np.zeros(len(self.texts), dtype=bool)
        for value in values:
            wanted, numbers = _folded(value).replace("[", "[[]"), as_class(value)
            if numbers:
                found |= self._in_class(numbers)
            if numbers and self.numeric is not None:
                continue
            is_label = False
            for column in (self.texts, self.labels):
                named = [
                    any(fnmatchcase(_folded(t), wanted) for t in (text, _NUMBERED.sub("", text)))
                    for text in column.categories
                ]
                found |= np.array(named)[column.codes]
                is_label |= any(named)
            ends = span(value)
            if ends and ends[0] < ends[1] and not (numbers or is_label):  # as `65 and over`
                found |= self._in_class(value)
            found |= self.empty & (wanted == EMPTY)
        return found

    def _in_class(self, category: str) -> np.ndarray:
        """An open class, such as `12..` years of school, has none who gave no answer."""
        if self.numeric is not None:
            numbers, codes = np.unique(self.numeric, return_inverse=True)
            inside = matches(numbers, [category])[codes, 0]
        else:
            inside = np.any(
                [
                    matches(list(c.categories), [category])[c.codes, 0]
                    for c in (self.texts, self.labels)
                ],
                axis=0,
            )
        if np.isinf(span(category) or 0).any():
            inside &= ~(self.labelled(NO_ANSWER) | self._listed_unknown)
        return np.asarray(inside)

    @cached_property
    def _listed_unknown(self) -> np.ndarray:
        return (
            replace(self, unknown=()).matches(list(self.unknown))
            if self.unknown
            else np.zeros(len(self.texts), dtype=bool)
        )

    @cached_property
    def numeric(self) -> np.ndarray | None:
        try:
            return self.numbers()
        except InputError:  # words, or classes such as `15-24`
            return None

    def _coded(self, parts: list[pd.Series]) -> pd.Categorical:
        codes, texts = pd.factorize(pd.concat([*parts, pd.Series([""], dtype=str)]))
        return pd.Categorical.from_codes(self._taken(codes[:-1], codes[-1]), texts)

    def _taken(self, values: np.ndarray, absent: float) -> np.ndarray:
        return values if self.rows is None else np.append(values, absent)[self.rows]


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()


def _unnumbered(table: Table, name: str) -> Table:
    column = table.frame[table.column(name)]
    if pd.api.types.is_numeric_dtype(column) or not _NUMBERED.match(str(column.iloc[:1].squeeze())):
        return table
    codes = table.text(name).str.replace(f"^{_NUMBERED.pattern}.*", r"\1", regex=True)
    return replace(table, frame=codes.to_frame(name))


class SurveyRecords(Records):
    """`household` numbers each person's household, and `notes` says what the user should know."""

    def __init__(self, spec: inputs.SurveyFiles, mapping: Mapping) -> None:
        self.mapping, self.notes = mapping, list[str]()
        self.paths = {HOUSEHOLDS: spec.households, PERSONS: spec.file, **spec.more}
        self._columns: dict[str, Answers] = {}
        self.files = {file: [] for file, paths in self.paths.items() if paths}
        problems = Problems()
        for file, stack in self.files.items():
            wanted = [n for f, n in map(self.split, mapping.columns) if f in (None, file)]
            for path in self.paths[file]:
                with problems.gather():
                    table = read_table(path, wanted, only=True)
                    if FILE_NUMBER in wanted and not table.find(FILE_NUMBER):
                        table.frame[FILE_NUMBER] = len(stack) + 1
                    stack.append(table)
        problems.raise_any()
        super().__init__(self.files, mapping.household_id, mapping.person_id)

    def doubt(self, note: str) -> None:
        """A note on what may be a slip in the mapping, and so is a warning too."""
        self.notes.append(note)
        log.warning(f"{self.source}: {note}")

    def absent(self, names: list[str]) -> list[str]:
        """The columns that these need, and that no file has."""
        return [name for name in self.mapping.sources(names) if not self.having(name)]

    def require(self, names: list[str]) -> None:
        """Name every column that is missing, and all that the files have instead."""
        lacking = [
            (file, name)
            for file, tables in self.files.items()
            for name in self.mapping.household_id
            if not all(table.find(name) for table in tables)
        ]
        lacking += [(f or PERSONS, n) for f, n in map(self.split, self.absent(names))]
        problems, headers = Problems(), {}
        for file in self.files if lacking else ():  # so far, only the mapped columns were read
            headers[file] = [read_table(path, records=True).columns for path in self.paths[file]]
        every = [name for stack in headers.values() for columns in stack for name in columns]
        for file, name in lacking:
            for table, own in zip(self.files[file], headers[file], strict=True):
                if not table.find(name):
                    hint = suggest(name, every, 0) if "did you" in suggest(name, every) else ""
                    cause = f"has no column {name!r}{hint or ';'} It has: {some(own, 500)}"
                    problems.add(InputError(table.source, cause.replace("; It", "; it")))
        problems.raise_any()

    @cached_property
    def household(self) -> np.ndarray:
        return self.owners[PERSONS]

    def column(self, name: str) -> Answers:
        if name not in self._columns:
            derived = self.mapping.derived.get(name)
            self._columns[name] = self._derive(name, derived) if derived else self._read(name)
        return self._columns[name]

    def amounts(self, cells: Answers) -> np.ndarray:
        """A column of money. A code for no answer would make the richest or the poorest."""
        values = np.where(cells.unanswered | cells.labelled(NOT_ASKED), np.nan, cells.numbers())
        for end in (
            np.unique(values[~np.isnan(values)])[[0, -1]] if np.isfinite(values).any() else ()
        ):
            if is_nines(end):
                self.doubt(
                    f"took {end:.0f} in {cells.name!r} for an amount; if it stands for no answer, "
                    "list it under `unknown`"
                )
        return values

    def _cells(self, name: str, file: str, rows: np.ndarray | None = None) -> Answers:
        column, listed = self.split(name)[1], self.mapping.unknown
        return Answers(
            column, self.files[file], rows, tuple(listed.get(name, listed.get(column, ())))
        )

    def _read(self, name: str) -> Answers:
        first, *others = self.having(name)
        column = self.split(name)[1]
        cells = self._cells(name, first, None if first == PERSONS else self.rows(first))
        for file in others if column not in (*self.mapping.household_id, FILE_NUMBER) else ():
            if file != PERSONS or not np.array_equal(
                Answers(column, self.files[file]).texts, cells.texts
            ):
                self.doubt(
                    f"took {name!r} from the {first}, although the {file} have their own; "
                    f"write `{first}.{name}` or `{file}.{name}` to choose"
                )
        return cells

    def _derive(self, name: str, derived: Derived) -> Answers:
        values: np.ndarray
        if derived.column and (ends := ends_of(derived.characters or "")):
            texts = self.column(derived.column).texts
            width = self._width(derived, texts) if derived.width is None else derived.width
            part = slice(int(max(ends[0], 1)) - 1, int(min(ends[1], 1000)))
            values = np.array(
                [text.zfill(width)[part] if text else "" for text in texts.categories], dtype=object
            )[texts.codes]
        else:
            values = (
                self.amounts(self.column(derived.column)) if derived.column else self._sum(derived)
            )
            values = values / self._members(derived.per)
        frame = pd.DataFrame({name: values}, index=pd.RangeIndex(1, len(values) + 1))
        return Answers(name, [Table(f"{self.source} (derived)", frame)])

    def _width(self, derived: Derived, texts: pd.Categorical) -> int:
        """Stored as a number, the code `01001` has lost its zero, and its province would be `10`."""
        codes = [text for text in texts.unique() if text]
        lengths = set(map(len, codes))
        if len(lengths) < 2 or not all(code.isdigit() and code[0] != "0" for code in codes):
            return 0
        width = max(lengths) * (max(lengths) - min(lengths) == 1)
        done = f"were padded with zeros to {width} digits" if width else "were taken as they are"
        self.doubt(f"the codes of {derived.column!r} differ in length, and {done}; see `width`")
        return width

    def _sum(self, derived: Derived) -> np.ndarray:
        """Over all rows of a household. It is unknown if all of their cells are empty."""
        total, known, rows = np.zeros((3, self.household.max() + 1))
        for name in derived.sum:
            if name in self.mapping.derived:
                raise InputError(self.source, f"a `sum` takes columns of the files, not {name!r}")
            file = self.having(name)[0]
            values, owner = self.amounts(self._cells(name, file)), self.owners[file]
            used = owner >= 0
            for test, allowed in derived.where.items():
                used = used & Answers(self.split(test)[1], self.files[file]).matches(allowed)
            total += np.bincount(owner[used], np.nan_to_num(values[used]), len(total))
            known += np.bincount(owner[used], ~np.isnan(values[used]), len(total))
            rows += np.bincount(owner[used], minlength=len(total))
        return np.where((known > 0) | (rows == 0), total, np.nan)[self.household]

    def _members(self, per: str | None) -> np.ndarray | float:
        """Equivalent adults are the OECD's: the first counts 1, others 0.5, and under 14 0.3."""
        if per is None:
            return 1.0
        sizes = np.bincount(self.household)[self.household]
        if per != "equivalent_adult":
            return sizes if per == "head" else np.sqrt(sizes)
        age = self.mapping.attributes["AGE"]
        if not age.years:
            raise InputError(self.source, "`per: equivalent_adult` needs AGE in `years`")
        children = np.bincount(self.household, self.column(age.column).years < 14)
        return 0.5 + 0.5 * sizes - 0.2 * np.minimum(children[self.household], sizes - 1)
