"""A seed from a table of households, a table of persons, or both."""

import logging
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from popweave.config.areas import DEFAULT_ID, AreaSeed, CodeColumn, Microdata
from popweave.controls.categories import category_key
from popweave.controls.classes import ANY
from popweave.controls.records import HOUSEHOLDS, PERSONS, Records
from popweave.controls.scheme import Scheme
from popweave.controls.sources import Sources, codes, headers, labelled, no_answers, selected
from popweave.core.controls import GROUP_QUARTERS
from popweave.core.errors import InputError, Problems, suggest
from popweave.core.seed import Seed
from popweave.files.readers.tables import Table
from popweave.files.readers.text import key
from popweave.files.readers.words import MISSING

log = logging.getLogger(__name__)
_LARGEST_HOUSEHOLD = 1000
_ID = re.compile(
    r"id|serial(no)?|db030|(id)?(h|hh|hld|house(hold)?|home|fam(ily)?|men(age)?|hogar)(id|no|nr|num|number)?"
)


class SeedRows:
    """The persons of a seed's files in a seed's order, joined to their households.

    Of a column that both files have, the persons' own is read, unless its name is `of_households`.
    """

    def __init__(
        self,
        spec: AreaSeed,
        sources: Sources,
        expected: Sequence[str] = (),
        of_households: Collection[str] = (),
    ) -> None:
        expected, self.of_households = [*spec.id, *expected], set(of_households)
        given = [sources.table(file, expected) for file in (spec.persons, spec.households) if file]
        if given[0].frame.empty:
            raise InputError(given[0].source, "has no rows")
        ids = _household_id(spec, given[0], bool(of_households))
        files = {file: [table] for file, table in zip((PERSONS, HOUSEHOLDS), given, strict=False)}
        self.records = Records(files, ids, id_key="id")
        self.source = self.records.source
        self.tables = {file: stack[0] for file, stack in files.items()}
        self.rows = {file: self.records.rows(file) for file in files}
        self.household = self.records.owners[PERSONS]
        self._keep(np.lexsort((~self._heads(spec), self.household)))
        if spec.where:
            self._keep(self._having(spec.where, HOUSEHOLDS)[self._starts()][self.household])
        quarters = spec.group_quarters
        lodged = self._having(quarters.where) if quarters else np.zeros(len(self.household), bool)
        # Each person in group quarters is a template alone.
        self.household = np.cumsum((np.diff(self.household, prepend=-1) > 0) | lodged) - 1
        starts = self._starts()
        weight = spec.weight or ("weight" if self.records.having("weight") else None)
        weights, lodged = np.ones(len(starts)), lodged[starts]
        for part, name in ((~lodged, weight), (lodged, (quarters and quarters.weight) or weight)):
            if name and part.any():
                file = PERSONS if part is lodged else HOUSEHOLDS
                weights[part] = self._numbers(name, starts[part], file)
        if spec.persons:
            self._check_key(spec, weight)
        repeats = (weights > 0).astype(int)
        if spec.size and not spec.persons:
            counted = (weights > 0) & ~lodged
            repeats[counted] = self._numbers(spec.size, starts[counted])
            if repeats.max() > _LARGEST_HOUSEHOLD:
                raise InputError(self.source, "is not a household's size", f"column {spec.size!r}")
        self.used = pd.Series(repeats > 0, self._ids(spec.id)[starts])
        self._keep(np.repeat(np.arange(len(self.household)), repeats[self.household]))
        self.weights, self.sizes = weights[repeats > 0], np.bincount(self.household)
        self.lodged = lodged[repeats > 0][self.household] if quarters else None
        if quarters and not lodged[repeats > 0].any():
            cause = (
                "nobody in group quarters has a weight; name its column as `group_quarters.weight`"
            )
            raise InputError(self.source, cause)

    def _ids(self, names: list[str]) -> np.ndarray:
        """Each row's household id, or without that column its line."""
        table, rows = self.tables[PERSONS], self.rows[PERSONS]
        if len(names) > 1:
            return self.records.keys(PERSONS, names).to_numpy()[rows]
        if not (names and table.find(names[0])):
            return table.frame.index.to_numpy()[rows]
        return (table.text if table.delimiter else table.values)(names[0]).to_numpy()[rows]

    def _check_key(self, spec: Microdata, weight: str | None) -> None:
        """Pooled years or districts reuse their numbers, and would merge into one household."""
        faults = {}
        marked = set(spec.head.values()) - {ANY}  # `*` only says that the first member is the head
        if marked or (not spec.head and self.tables[PERSONS].find("RELATE_HEAD")):
            faults["several heads"] = np.bincount(self.household, self._heads(spec)) > 1
        if weight:
            table, column, rows = self._find(weight, HOUSEHOLDS)
            weights = pd.Series(table.parsed(column).to_numpy()[rows])
            faults["several weights"] = weights.groupby(self.household).nunique().to_numpy() > 1
        for fault, found in faults.items():
            if found.any():
                log.warning(
                    f"{self.source}: {found.sum():,} of {len(found):,} households have {fault}, and "
                    f"the first counts; if {', '.join(spec.id)} is not the whole key, list all its "
                    "columns under `id`"
                )

    def _heads(self, spec: Microdata) -> np.ndarray:
        usual = {"RELATE_HEAD": "1|head"} if self.tables[PERSONS].find("RELATE_HEAD") else {}
        return self._having(spec.head or usual)

    def _having(self, condition: Mapping[str, str], file: str = PERSONS) -> np.ndarray:
        kept = np.ones(len(self.household), dtype=bool)
        for name, category in condition.items():
            table, column, rows = self._find(name, file)
            kept &= selected(table, column, category).to_numpy()[rows]
        return kept

    def _keep(self, index: np.ndarray) -> None:
        self.rows = {file: rows[index] for file, rows in self.rows.items()}
        self.household = pd.factorize(self.household[index])[0]
        if not len(self.household):
            raise InputError(self.source, "has no household with a weight that `where` keeps")

    def _starts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.household, prepend=-1))

    def _find(self, name: str, preferred: str | None = None) -> tuple[Table, str, np.ndarray]:
        """The table that has a column, the column's name there, and each person's row."""
        preferred = preferred or (HOUSEHOLDS if name in self.of_households else PERSONS)
        files = self.records.having(name)
        if not files:
            hint = suggest(name, self.names(), 100)
            raise InputError(self.source, f"has no column {name!r}{hint}")
        file = preferred if preferred in files else files[0]
        if self.differs(name):
            advice = f"write `{PERSONS}.{name}` or `{HOUSEHOLDS}.{name}` to choose"
            self.tables[file].say(f"took {name!r} from this file, although both have it; {advice}")
        return self.tables[file], self.records.split(name)[1], self.rows[file]

    def differs(self, name: str) -> bool:
        """Whether both files have a column of this name, with other values."""
        if len(self.records.having(name)) < 2 or key(name) in map(key, self.records.household_id):
            return False
        first, second = (t.text(name).to_numpy()[self.rows[f]] for f, t in self.tables.items())
        pairs = set(zip(first[first != second], second[first != second], strict=True))
        return any(category_key(ours) != category_key(theirs) for ours, theirs in pairs)

    def _kept(
        self, name: str, preferred: str | None = None, at: Any = ...
    ) -> tuple[Table, str, np.ndarray]:
        """Only the rows in use, so that a vacant dwelling's empty cells do no harm."""
        table, column, rows = self._find(name, preferred)
        used, rows = np.unique(rows[at], return_inverse=True)
        return table.taken(used, column), column, rows

    def in_codes(self, scheme: Scheme, measured: bool = False) -> Scheme:
        """A table may name its categories by the value labels of the seed's file, and its classes
        leave out the codes for no answer. So does a mean or a sum, of what is `measured`."""
        columns: list[tuple[str, ...]] = []
        codes = []
        for name, texts in zip(
            scheme.attributes, zip(*scheme.categories, strict=True), strict=True
        ):
            if self.records.having(name):
                table, column, _ = self._kept(name)
                texts = tuple(labelled(table, column, t) if table.labels else t for t in texts)
                if measured and not columns:
                    codes += [(name, code) for code in _no_amounts(table, column)]
                else:
                    codes += [(name, code) for code in no_answers(table, column, texts)]
            columns.append(texts)
        categories = tuple(zip(*columns, strict=True)) or scheme.categories
        return replace(scheme, categories=categories, no_answers=tuple(codes))

    def names(self) -> list[str]:
        columns = (name for table in self.tables.values() for name in table.columns)
        return list(dict.fromkeys(filter(None, columns)))

    def _numbers(self, name: str, at: np.ndarray, preferred: str | None = None) -> np.ndarray:
        table, column, rows = self._kept(name, preferred, at)
        return table.numbers(column, negative=False).to_numpy()[rows]

    def codes(self, column: CodeColumn) -> pd.Series:
        """Each household's code."""
        table, _, rows = self._find(headers(column)[0], HOUSEHOLDS)
        return codes(table.taken(rows[self._starts()], *headers(column)), column)

    def seed(self, names: Iterable[str], as_given: bool = False) -> Seed:
        """Unless the columns stay `as_given`, whole floats become integers and `NA` is missing."""
        problems, columns = Problems(), {}
        for name in dict.fromkeys(names):
            with problems.gather():
                if name in ("HID", "REGION"):
                    raise InputError(self.source, f"the output has its own {name!r}; rename it")
                if name == GROUP_QUARTERS and self.lodged is not None:
                    columns[name] = pd.Series(self.lodged.astype(int))
                    continue
                table, column, rows = self._kept(name)
                values = table.values(column) if as_given else _values(table, column)
                columns[name] = values.iloc[rows].reset_index(drop=True)
        problems.raise_any()
        fractions = {
            n: c.to_numpy() for n, c in columns.items() if c.dtype == float and c.notna().all()
        }
        rest = pd.DataFrame({n: c for n, c in columns.items() if n not in fractions})
        seed = _encode(rest, self.sizes, self.weights)
        return replace(seed, columns={name: (seed.columns | fractions)[name] for name in columns})


def _no_amounts(table: Table, column: str) -> list[float]:
    """The codes that a value label keeps out of a mean or a sum. Others count, and are named."""
    codes = table.no_answers(column)
    for code, label in codes.items():
        if label:
            table.say(f"left {code:.15g} ({label}) out of the sum of {column}")
        else:
            cause = f"{code:.15g} in the seed counts for the sum of {column}"
            table.say(f"{cause}; if it is a code, leave it out with `among`")
    return [code for code, label in codes.items() if label]


def _household_id(spec: AreaSeed, table: Table, households_counted: bool) -> list[str]:
    """The columns that join persons into households. With none, each row is a household."""
    if not spec.persons:
        return []
    if spec.households or spec.id != [DEFAULT_ID] or table.find(DEFAULT_ID):
        if not spec.id and spec.households:
            raise InputError(spec.households, "needs an `id` by which its persons are joined")
        return spec.id
    likely = [name for name in table.columns if _ID.fullmatch(key(name))]
    likely = [name for name in likely if table.text(name).duplicated().any()]
    if likely or households_counted:
        cause = f"has no column {DEFAULT_ID!r}{suggest(DEFAULT_ID, table.columns, 100).rstrip('?')}"
        advice = f"set `id: {likely[0] if likely else '<column>'}`, or `id: []` if all live alone"
        advice += " (`synthesize` takes no keys: rename the column)"
        raise InputError(table.source, f"{cause}; {advice}")
    table.say(f"has no column {DEFAULT_ID!r}, so each person is a household; see `id`")
    return []


def _values(table: Table, name: str) -> pd.Series:
    """Among numbers, `NA` is a missing one. Stata and SPSS store whole numbers as floats."""
    values = table.values(name)
    if not pd.api.types.is_numeric_dtype(values):
        given = table.rows(~table.text(name).str.casefold().isin(MISSING)).values(name)
        if len(given) and pd.api.types.is_numeric_dtype(given):
            values = given.reindex(values.index)
    if pd.api.types.is_float_dtype(values) and (values.dropna() % 1 == 0).all():
        return values.astype("Int64") if values.abs().max() < 2**53 else values
    return values


def _encode(persons: pd.DataFrame, sizes: np.ndarray, weights: np.ndarray) -> Seed:
    """Whole numbers are kept in the narrowest type; any other values are numbered."""
    columns, values = {}, {}
    for name, column in persons.items():
        if pd.api.types.is_integer_dtype(column) and column.notna().all():
            whole = column.to_numpy(dtype=np.int64)
            columns[name] = whole.astype(np.min_scalar_type(-1 - int(np.abs(whole).max(initial=0))))
            continue
        codes, uniques = pd.factorize(column)
        listed = pd.Series(uniques).tolist()
        if len({type(value) for value in listed}) != 1 or not isinstance(
            listed[0], str | int | float
        ):
            listed = [str(value) for value in listed]
        if (codes < 0).any():
            codes, listed = np.where(codes < 0, len(listed), codes), [*listed, None]
        columns[name], values[name] = codes.astype(np.int32), listed
    return Seed(columns, sizes, weights, values)
