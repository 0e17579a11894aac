"""Contact matrices, counted from templates and their copies."""

import logging
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from popweave.core.attributes import AGE_STARTS
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.output.summary import Selection
from popweave.results.activities import Who
from popweave.results.ages import Ages, ages_of, class_names
from popweave.results.mixing.day import Day, PerDay
from popweave.results.mixing.matrices import Key, MatrixCounter
from popweave.results.mixing.model import SETTINGS
from popweave.results.options import Cut, Where
from popweave.results.question import ZONE, Columns, Question, column_list, over_series

if TYPE_CHECKING:
    from popweave.results.zones.zones import GivenZones

log = logging.getLogger(__name__)

FIVE_YEARS = range(0, 85, 5)
_OLDEST = 150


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
    zones: "GivenZones" = None,
    id_column: str | None = None,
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
        zones: Polygons to give a matrix each, under the column ZONE, which is "" outside them.
        id_column: The column that names the zones.
        series: Ask every year of the series, and add `scenario` and `year`.

    Example:
        >>> popweave.contacts("results/demo", ages=[0, 5, 18, 65], by="COUNTRY")
        >>> popweave.contacts("results/demo", country="XAG", daily=True, per_day={"school": 0})
    """
    taken = ["age", "other", "contacts", *(["setting"] if daily else [])]
    zoned = zones is not None or id_column is not None
    by = [name for name in column_list(by) if not (zoned and name == ZONE)]
    question = Question.of(results, by, country, region, labels, where=where, cut=cut, taken=taken)
    if not daily and (per_day is not None or who):
        option = "who" if who else "per_day"
        raise InputError(option, "applies only to daily contacts; add daily=True or --daily")
    source = ages_of(question.results, age_column)
    day = Day.of(question.results, source, per_day, who) if daily else None
    starts = _starts(ages, source)

    keys, zoning = question.by, None
    if zoned:
        # These load the libraries for shapes, which other matrices do without.
        from popweave.results.zones.zones import Zones
        from popweave.results.zones.zoning import Zoning

        opened = Zones.of(zones, id_column)
        assert opened is not None
        keys, zoning = [ZONE, *keys], Zoning(question.regions, opened)
    sums: dict[Key, list[Any]] = {}
    for _, key, persons, totals in MatrixCounter(question, source, starts, day, zoning).matrices():
        before = sums.get(key, [0, 0])
        sums[key] = [before[0] + persons, before[1] + totals]
    frame = _table(sums, keys, starts, daily)
    if not (zoning and zoning.in_cells):  # only cells are shared in fractions
        frame["persons"] = frame["persons"].astype(np.int64)
    if zoning:
        frame = zoning.zones.listed(frame)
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


def _table(
    sums: dict[Key, list[Any]], by: list[str], starts: list[int], daily: bool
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
        persons=np.broadcast_to(persons, totals.shape).flatten(),
        contacts=(totals / np.where(persons > 0, persons, 1)).ravel(),
    )
