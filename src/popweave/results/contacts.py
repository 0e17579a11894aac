"""Household contact matrices, counted from templates and their copies."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from popweave.core.attributes import AGE_STARTS
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.output.households import Households
from popweave.files.output.parquet import column_names, read_households, read_metadata
from popweave.files.output.summary import Region, Selection, list_regions
from popweave.results.ages import Ages, class_names, find_ages
from popweave.results.folder import Results
from popweave.results.question import AREAS, column_list

log = logging.getLogger(__name__)

FIVE_YEARS = range(0, 85, 5)
_OLDEST = 150
_COLUMNS = ("age", "other", "persons", "contacts")


def contacts(
    results: PathLike,
    ages: Iterable[int] = FIVE_YEARS,
    by: str | Sequence[str] = (),
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    age_column: str | None = None,
) -> pd.DataFrame:
    """The columns `by`, then `age`, `other`, `persons` and `contacts`.

    Each of the `persons` of class `age` has on average `contacts` housemates of class `other`.
    `ages` are the classes' first years, and name them. `by` may hold COUNTRY, REGION and any
    column, which a household has as its head has it. `age_column` names a seed's own years.
    """
    by = column_list(by, taken=_COLUMNS)
    regions = list_regions(results, country, region)
    book = read_metadata(regions[0].households)["code_book"]
    source = _source(regions[0], book, age_column)
    starts = _starts(ages, source)
    stored = [name for name in by if name not in AREAS]

    def count(own: Region) -> list[tuple[tuple[Any, ...], np.ndarray, np.ndarray]]:
        found = []
        for part in read_households(own.households, list(dict.fromkeys([source.column, *stored]))):
            classes = np.searchsorted(starts, source.years(part.members), side="right") - 1
            for values, copies in _groups(part, stored):
                values |= {"COUNTRY": own.country, "REGION": own.code}
                counted = count_pairs(classes, part.sizes, copies, len(starts))
                found.append((tuple(values[name] for name in by), *counted))
        return found

    sums: dict[tuple[Any, ...], list[Any]] = {}
    with threadpool_limits(1), ThreadPoolExecutor(4) as pool:
        for found in pool.map(count, regions):
            for key, persons, pairs in found:
                before = sums.get(key, [0, 0])
                sums[key] = [before[0] + persons, before[1] + pairs]
    if unknown := sum(int(persons[-1]) for persons, _ in sums.values()):
        log.warning(f"{unknown:,} persons have no age in {source.column}, and are left out")
    frame = _table(sums, by, starts)
    if labels:
        names = {str(year): name for year, name in zip(starts, class_names(starts), strict=True)}
        return Results.of(results).labelled(frame, book | {"age": names, "other": names})
    return frame


def count_pairs(
    classes: np.ndarray, sizes: np.ndarray, copies: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Persons by class, and ordered pairs of housemates by their two classes.

    `classes` has an entry per member. Class -1, for an unknown age, is last in both results.
    """
    count += 1
    slots = np.repeat(np.arange(len(sizes)) * count, sizes) + classes % count
    members = np.bincount(slots, minlength=len(sizes) * count).reshape(-1, count).astype(float)
    copied = members.T * copies
    persons = copied.sum(axis=1)
    return persons, copied @ members - np.diag(persons)  # nobody is their own housemate


def _source(first: Region, book: dict[str, Any], age_column: str | None) -> Ages:
    names = column_names(first.households)
    found = find_ages(names, book)
    if age_column:
        return Ages(age_column, classed=age_column == "AGE" and find_ages((), book) is not None)
    if found is None:
        own = [name for name in names if name not in ("REGION", "HID", "TEMPLATE", "COPIES")]
        cause = f"has no AGE_YEARS; name each person's age in years with --age-column: {some(own)}"
        raise InputError(first.results, cause)
    return found


def _starts(ages: Iterable[int], source: Ages) -> list[int]:
    starts = list(ages)
    whole = all(year in range(_OLDEST + 1) for year in starts)
    if not whole or starts[:1] != [0] or (np.diff(starts) <= 0).any():
        cause = f"must be whole years that rise from 0 to {_OLDEST} at most, such as 0,5,18,65"
        raise InputError("ages", cause)
    if source.classed and not set(starts) <= set(AGE_STARTS):
        known = f"AGE only has classes that start at {some(AGE_STARTS)}"
        if starts != list(FIVE_YEARS):
            raise InputError("ages", f"{known}; choose among those")
        log.warning(f"{known}, so these are used")
        return list(AGE_STARTS)
    return [int(year) for year in starts]


def _groups(part: Households, stored: list[str]) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
    """Each combination that the heads have, and the copies of its households; 0 for all others."""
    if not stored:
        yield {}, part.copies
        return
    heads = part.members.select(stored).take(part.starts)
    for rows in heads.to_pandas().groupby(stored, dropna=False).indices.values():
        copies = np.zeros_like(part.copies)
        copies[rows] = part.copies[rows]
        yield heads.slice(rows[0], 1).to_pylist()[0], copies


def _table(
    sums: dict[tuple[Any, ...], list[Any]], by: list[str], starts: list[int]
) -> pd.DataFrame:
    count = len(starts)
    persons = np.reshape([own[:-1] for own, _ in sums.values()], -1).repeat(count)
    pairs = np.reshape([own[:-1, :-1] for _, own in sums.values()], -1)
    keys = pd.DataFrame(list(sums), columns=by, index=range(len(sums)))
    frame = keys.loc[keys.index.repeat(count**2)].assign(
        age=np.tile(np.repeat(starts, count), len(sums)),
        other=np.tile(starts, count * len(sums)),
        persons=persons.astype(np.int64),
        contacts=pairs / np.maximum(persons, 1),
    )
    return frame.sort_values([*by, "age", "other"], ignore_index=True)
