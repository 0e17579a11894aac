"""A seed from a table of households, a table of persons, or both."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from popweave.config.areas import AreaSeed, CodeColumn, Microdata
from popweave.controls.classes import ANY
from popweave.controls.scheme import Scheme
from popweave.controls.sources import Sources, codes, headers, labelled, recognise, selected
from popweave.core.controls import GROUP_QUARTERS
from popweave.core.errors import InputError, Problems, suggest
from popweave.core.seed import Seed
from popweave.files.readers.tables import Table
from popweave.files.readers.words import MISSING

log = logging.getLogger(__name__)
_LARGEST_HOUSEHOLD = 1000


class Records:
    """Persons in a seed's order, joined to their households. A person's own column comes first."""

    def __init__(self, spec: AreaSeed, sources: Sources, expected: Sequence[str] = ()) -> None:
        expected = [*spec.id, *expected]
        homes = sources.table(spec.households, expected) if spec.households else None
        self.tables = [sources.table(spec.persons, expected)] if spec.persons else []
        self.tables += [homes] if homes else []
        self.source = self.tables[0].source
        self.rows = [np.arange(len(self.tables[0].frame))]
        if not len(self.rows[0]):
            raise InputError(self.source, "has no rows")
        self.household = self.rows[0]
        if spec.persons:
            self._join(spec, homes)
        self._keep(np.lexsort((~self._heads(spec), self.household)))
        if spec.where:
            self._keep(self._having(spec.where)[self._starts()][self.household])
        quarters = spec.group_quarters
        lodged = self._having(quarters.where) if quarters else np.zeros(len(self.household), bool)
        # Each person in group quarters is a template alone.
        self.household = np.cumsum((np.diff(self.household, prepend=-1) > 0) | lodged) - 1
        starts = self._starts()
        weight = spec.weight or ("weight" if any(t.find("weight") for t in self.tables) else None)
        weights, lodged = np.ones(len(starts)), lodged[starts]
        for part, name in ((~lodged, weight), (lodged, (quarters and quarters.weight) or weight)):
            if name and part.any():
                weights[part] = self._numbers(name, starts[part], reverse=part is not lodged)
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
        table, rows = self.tables[0], self.rows[0]
        name, *others = names
        if others:
            return _key(table, names).to_numpy()[rows]
        if not table.find(name):
            return table.frame.index.to_numpy()[rows]
        return (table.text(name) if table.delimiter else table.values(name)).to_numpy()[rows]

    def _join(self, spec: Microdata, homes: Table | None) -> None:
        ids = _key(self.tables[0], spec.id)
        self.household = pd.factorize(ids)[0]
        if homes:
            known = _key(homes, spec.id)
            homes.refuse(known.duplicated(), spec.id[-1], "is the id of two households")
            ids = recognise(ids, known.tolist())
            self.tables[0].refuse(ids.isna(), spec.id[-1], f"is not in {homes.source}")
            self.rows.append(pd.Index(known).get_indexer(ids))

    def _check_key(self, spec: Microdata, weight: str | None) -> None:
        """Pooled years or districts reuse their numbers, and would merge into one household."""
        faults = {}
        marked = set(spec.head.values()) - {ANY}  # `*` only says that the first member is the head
        if marked or (not spec.head and self.tables[0].find("RELATE_HEAD")):
            faults["several heads"] = np.bincount(self.household, self._heads(spec)) > 1
        if weight:
            table, rows = self._home(weight, reverse=True)
            own = pd.Series(table.parsed(weight).to_numpy()[rows])
            faults["several weights"] = own.groupby(self.household).nunique().to_numpy() > 1
        for fault, found in faults.items():
            if found.any():
                log.warning(
                    f"{self.source}: {found.sum():,} of {len(found):,} households have {fault}, and "
                    f"the first counts; if {', '.join(spec.id)} is not the whole key, list all its "
                    "columns under `id`"
                )

    def _heads(self, spec: Microdata) -> np.ndarray:
        usual = {"RELATE_HEAD": "1|head"} if self.tables[0].find("RELATE_HEAD") else {}
        return self._having(spec.head or usual)

    def _having(self, condition: Mapping[str, str]) -> np.ndarray:
        kept = np.ones(len(self.household), dtype=bool)
        for name, category in condition.items():
            table, rows = self._home(name)
            kept &= selected(table, name, category).to_numpy()[rows]
        return kept

    def _keep(self, index: np.ndarray) -> None:
        self.rows = [rows[index] for rows in self.rows]
        self.household = pd.factorize(self.household[index])[0]
        if not len(self.household):
            raise InputError(self.source, "has no household with a weight that `where` keeps")

    def _starts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.household, prepend=-1))

    def _home(self, name: str, reverse: bool = False) -> tuple[Table, np.ndarray]:
        for table, rows in list(zip(self.tables, self.rows, strict=True))[:: -1 if reverse else 1]:
            if table.find(name):
                return table, rows
        raise InputError(self.source, f"has no column {name!r}{suggest(name, self.names(), 100)}")

    def _kept(self, name: str, reverse: bool = False, at: Any = ...) -> tuple[Table, np.ndarray]:
        """Only the rows in use, so that a vacant dwelling's empty cells do no harm."""
        table, rows = self._home(name, reverse)
        used, rows = np.unique(rows[at], return_inverse=True)
        return table.taken(used, name), rows

    def in_codes(self, scheme: Scheme) -> Scheme:
        """A table may name its categories by the value labels of the seed's file."""
        homes = [next((t for t in self.tables if t.find(name)), None) for name in scheme.attributes]
        categories = tuple(
            tuple(
                labelled(table, name, text) if table and table.labels else text
                for table, name, text in zip(homes, scheme.attributes, category, strict=True)
            )
            for category in scheme.categories
        )
        return replace(scheme, categories=categories)

    def names(self) -> list[str]:
        return list(dict.fromkeys(name for table in self.tables for name in table.columns if name))

    def _numbers(self, name: str, at: np.ndarray, reverse: bool = False) -> np.ndarray:
        table, rows = self._kept(name, reverse, at)
        return table.numbers(name, negative=False).to_numpy()[rows]

    def codes(self, column: CodeColumn) -> pd.Series:
        """Each household's code."""
        table, rows = self._home(headers(column)[0], reverse=True)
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
                table, rows = self._kept(name)
                values = table.values(name) if as_given else _values(table, name)
                columns[name] = values.iloc[rows].reset_index(drop=True)
        problems.raise_any()
        fractions = {
            n: c.to_numpy() for n, c in columns.items() if c.dtype == float and c.notna().all()
        }
        rest = pd.DataFrame({n: c for n, c in columns.items() if n not in fractions})
        seed = _encode(rest, self.sizes, self.weights)
        return replace(seed, columns={name: (seed.columns | fractions)[name] for name in columns})


def _key(table: Table, names: list[str]) -> pd.Series:
    first, *others = (table.text(name, required=True) for name in names)
    return first.str.cat(others, sep="|") if others else first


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
