"""Contact matrices, counted from templates and their copies."""

import logging
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from popweave.core.attributes import AGE_STARTS
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.core.seed import Seed
from popweave.files.output.households import Households
from popweave.files.output.summary import Region, Selection
from popweave.results.activities import Who
from popweave.results.ages import Ages, ages_of, class_names
from popweave.results.groups import find_groups
from popweave.results.mixing.day import Day, PerDay
from popweave.results.mixing.model import SETTINGS
from popweave.results.mixing.tally import Tally, tally
from popweave.results.options import Cut, Where
from popweave.results.question import Columns, Question, over_series

log = logging.getLogger(__name__)

FIVE_YEARS = range(0, 85, 5)
_OLDEST = 150
_Key: TypeAlias = tuple[Any, ...]  # a group's values of `by`


@over_series
def contacts(
    results: PathLike,
    ages: Iterable[int] = FIVE_YEARS,
    by: Columns = (),
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    age_column: str | None = None,
    *,
    daily: bool = False,
    per_day: PerDay = None,
    who: Who = None,
    where: Where = None,
    cut: Cut = None,
    series: bool = False,
) -> pd.DataFrame:
    """Count housemates by age, or contacts a day at home, at school, at work and in the community.

    The table has the columns `by`, with `daily` a `setting`, and then `age`, `other`, `persons` and
    `contacts`. Each of the `persons` of class `age` has on average `contacts` in class `other`.

    Args:
        results: The run's folder.
        ages: The first year of each class, which also names it.
        by: COUNTRY, REGION or any column, which a household has as its head has it. Each group
            mixes within itself.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        labels: Labels in place of codes, and the names of countries and regions.
        age_column: Your own seed's column of ages in years.
        daily: Contacts a day in four settings, in place of housemates.
        per_day: The mean contacts a day that each group is to have: in all, or by setting.
        who: For your own seed, who the "workers", "pupils" and "students" are, each as in `where`.
        where: Only the contacts of the persons who match, with anybody.
        cut: The edges of classes, for numbers in `by`.
        series: Ask every year of the series, and add `scenario` and `year`.

    Example:
        >>> popweave.contacts("results/demo", ages=[0, 5, 18, 65], by="COUNTRY")
        >>> popweave.contacts("results/demo", country="XAG", daily=True, per_day={"school": 0})
    """
    taken = ["age", "other", "contacts", *(["setting"] if daily else [])]
    question = Question.of(results, by, country, region, labels, where=where, cut=cut, taken=taken)
    if not daily and (per_day is not None or who):
        option = "who" if who else "per_day"
        raise InputError(option, "applies only to daily contacts; add daily=True or --daily")
    source = ages_of(question.results, age_column)
    day = Day.of(question.results, source, per_day, who) if daily else None
    starts = _starts(ages, source)

    def count(region: Region) -> list[tuple[_Key, Tally]]:
        found = []
        for part in question.parts(region, day.columns if day else [source.column]):
            for values, group in _groups(question, part):
                values |= {"COUNTRY": region.country, "REGION": region.code}
                years, chosen = source.years(group.members), question.chosen(group.members)
                role = day.roles(group, region, years) if day else None
                key = (region.country, *(values[name] for name in question.by))
                found.append((key, tally(group, years, starts, chosen, role)))
        return found

    # People mix within their country, so countries are added up only after the model.
    tallies: dict[_Key, Tally] = {}
    sums: dict[_Key, list[Any]] = {}
    with threadpool_limits(1), ThreadPoolExecutor(4) as pool:
        for found in pool.map(count, question.regions):
            for key, counted in found:
                tallies[key] = tallies[key].plus(counted) if key in tallies else counted
        for key, counted in tallies.items():
            totals = day.totals(counted, starts) if day else counted.pairs[None, :-1, :-1]
            before = sums.get(key[1:], [0, 0])
            sums[key[1:]] = [before[0] + counted.persons[:-1], before[1] + totals]
    if unknown := sum(counted.persons[-1] for counted in tallies.values()):
        log.warning(f"{unknown:,.0f} persons have no age in {source.column}, and are left out")
    frame = _table(sums, question.by, starts, daily)
    if labels:
        names = dict(zip(starts, class_names(starts), strict=True))
        for side in ("age", "other"):
            frame[side] = pd.Categorical(frame[side], starts).rename_categories(names)
    return question.finish(frame)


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


def _groups(question: Question, part: Households) -> Iterator[tuple[dict[str, Any], Households]]:
    """Each combination of values that the heads have, and its households."""
    if not question.stored:
        yield {}, part
        return
    groups = find_groups(question.keys(part.members.take(part.starts)), len(part.sizes))
    used, counts = np.unique(groups.of_row, return_counts=True)
    values = {name: column.to_pylist() for name, column in groups.keys(used).items()}
    households = np.split(np.argsort(groups.of_row, kind="stable"), np.cumsum(counts))
    templates = Seed({}, part.sizes, part.copies)
    for number, taken in enumerate(households[:-1]):
        members = part.members.take(templates.rows(taken))
        group = Households(members, part.sizes[taken], part.copies[taken])
        yield {name: values[name][number] for name in values}, group


def _table(
    sums: dict[_Key, list[Any]], by: list[str], starts: list[int], daily: bool
) -> pd.DataFrame:
    count, layers = len(starts), len(SETTINGS) if daily else 1
    keys = pd.DataFrame(list(sums), columns=by, index=range(len(sums))).sort_values(by)
    groups = list(sums.values())
    persons = np.reshape([groups[at][0] for at in keys.index], (-1, 1, count, 1))
    totals = np.reshape([groups[at][1] for at in keys.index], (-1, layers, count, count))
    _, layer, age, other = np.indices(totals.shape, np.int16).reshape(4, -1)
    frame = keys.loc[keys.index.repeat(layers * count**2)].reset_index(drop=True)
    if daily:
        frame["setting"] = pd.Categorical.from_codes(layer, SETTINGS)
    return frame.assign(
        age=np.take(starts, age),
        other=np.take(starts, other),
        persons=np.broadcast_to(persons, totals.shape).ravel().astype(np.int64),
        contacts=(totals / np.where(persons > 0, persons, 1)).ravel(),
    )
