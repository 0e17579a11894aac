"""Controls that are no plain counts: sums, means, and shares of a part of the people."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from popweave.areas.tasks import make_tasks
from popweave.config.areas import Areas
from popweave.controls.classes import NUMBERS, span
from popweave.controls.scheme import NONE, Scheme, distinct_values
from popweave.controls.tables import CountTable
from popweave.controls.targets import Covered, make_targets
from popweave.core.errors import InputError
from popweave.core.seed import Seed
from popweave.files.readers.words import is_unknown
from popweave.fit.fitter import Fitter
from popweave.fit.task import Task


def as_sums(tables: Iterable[CountTable], seed: Seed) -> Iterator[CountTable]:
    """Each sum with its unit. A mean is a sum too, beside a table that holds how many have a value."""
    for table in tables:
        scheme = table.scheme
        if not (table.mean or table.spec.sum):
            yield table
            continue
        if (table.counts < 0).any(axis=None):
            raise InputError(scheme.source, f"the method `fit` takes no negative {scheme.name}")
        scheme = replace(scheme, categories=((NUMBERS, *scheme.categories[0][1:]),))
        if table.mean:
            rest = scheme.name.removeprefix("mean ")
            spec = table.spec.model_copy(update={"shares": True})
            having = replace(scheme, name=f"number with {rest}")
            yield replace(table, scheme=having, counts=table.counts * 0 + 1, spec=spec)
            scheme = replace(scheme, name=f"sum of {rest} (for its mean)")
        numbers, codes = _numbers(seed, scheme)
        sizes = np.abs(numbers[codes][scheme.classify(seed) != NONE])
        unit = 10.0 ** round(math.log10(sizes.mean())) if sizes.any() else 1.0
        unit = max(unit, 1.0) if not (numbers % 1).any() else unit
        yield replace(table, scheme=replace(scheme, unit=unit))


def with_amounts(coded: Seed, seed: Seed, schemes: Iterable[Scheme]) -> Seed:
    """The column of a sum gets the values of those who count for it."""
    for scheme in (scheme for scheme in schemes if scheme.unit):
        numbers, codes = _numbers(seed, scheme)
        column = np.where(coded.columns[scheme.name] == NONE, NONE, codes).astype(np.int32)
        columns, values = {scheme.name: column}, {scheme.name: numbers.tolist()}
        coded = replace(coded, columns=coded.columns | columns, values=coded.values | values)
    return coded


def _numbers(seed: Seed, scheme: Scheme) -> tuple[np.ndarray, np.ndarray]:
    values, codes = distinct_values(seed, scheme.attributes[0])
    numbers = np.zeros(len(values))
    for i, value in enumerate(values):
        low, high = span(str(value)) or (0, math.inf)
        if low == high and math.isfinite(low):
            numbers[i] = low
        elif not is_unknown(str(value)):
            cause = f"the {scheme.name} needs numbers, but the seed has {value!r}"
            raise InputError(scheme.source, cause)
    return numbers, codes


def coverage(
    spec: Areas,
    fitter: Fitter,
    areas: pd.DataFrame,
    tables: Sequence[CountTable],
    whole: Collection[str],
    seeds: np.ndarray,
) -> Covered:
    """A first fit, to all other tables, tells how many commuters there are to share out by mode."""

    def everybody(table: CountTable) -> bool:
        scheme = table.scheme
        return (scheme.name in whole or not scheme.attributes) and table.counts.notna().all(
            axis=None
        )

    totals = {t.scheme.level for t in tables if everybody(t) and not t.shares}
    shares = [table for table in tables if table.shares]
    parts = [t for t in shares if not (everybody(t) and t.scheme.level in totals)]

    @cache
    def first_fit() -> dict[tuple[str, str], np.ndarray]:
        others = [table for table in tables if not (table.mean or table in parts)]
        tasks = make_tasks(spec, areas, make_targets(areas, others, whole, 1.0), seeds, [])
        return _expected(fitter, tasks, [table.scheme for table in shares])

    def covered(table: CountTable, zones: Sequence[str], row: Sequence[float]) -> float:
        known = ~np.isnan(row)
        return float(sum(first_fit()[zone, table.scheme.name] @ known for zone in zones))

    return covered


def _expected(
    fitter: Fitter, tasks: Iterable[Task], schemes: Sequence[Scheme]
) -> dict[tuple[str, str], np.ndarray]:
    """By zone and table, how many each category has once the seed is fitted to these tasks."""
    coded = fitter.templates.coded
    added = {
        s.name: coded.contributions("person", s.name, list(range(len(s.categories))))
        for s in schemes
    }
    fitter = replace(fitter, keep_weights=True, settings=replace(fitter.settings, balance=False))
    return {
        (zone.zone, name): zone.weights @ matrix
        for task in tasks
        for zone in fitter.build(task, 0)
        for name, matrix in added.items()
    }
