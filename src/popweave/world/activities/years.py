"""School and work beyond the years of their tables, where the scenario takes over.

Attendance moves with the schooling that the pupils' cohort reaches, and farming with the rural
share. Participation and unemployment by age and gender stay as they last were.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from popweave.world.activities.tables import BEFORE_PRIMARY, LEVELS
from popweave.world.anchors.persons import AGES, SHAPE, in_year
from popweave.world.projection.tables import ScenarioTables

_FINISHED = 27  # the age at which a cohort's schooling is read
_EDGE = 0.005
_MIDDLE_AGES = dict(zip([BEFORE_PRIMARY, "", *LEVELS], [5, 9, 4, 9, 13, 16, 21], strict=True))
_LEVEL_STARTS = (12, 15, 18)  # attendance from these ages on leads to EDUC 3, 4 and 5


def follow_schooling(rates: pd.DataFrame, education: pd.DataFrame, year: int) -> pd.DataFrame:
    """The log-odds of attending move as those of finishing that level do. Over-age pupils become
    fewer as more finish primary school. A country that the scenario lacks takes the median move."""
    moving = rates["indicator"].isin(["attending", "over_age"]) & (rates["held_since"] != year)
    if education.empty or not moving.any():
        return rates
    rows = rates[moving]
    age = rows["group"].map({group: _middle_age(group) for group in rows["group"].unique()})
    level = np.searchsorted(_LEVEL_STARTS, age, side="right")

    cells = education.to_numpy().reshape(-1, *SHAPE)[:, np.searchsorted(AGES, _FINISHED) - 1]
    at_least = cells[..., ::-1].cumsum(axis=2)[..., ::-1]
    shares = at_least[..., 1:] / np.maximum(at_least[..., :1], 1e-300)
    odds = pd.DataFrame(
        logit(shares.clip(_EDGE, 1 - _EDGE)).reshape(len(cells), -1), education.index
    )
    column = rows["gender"].to_numpy() * shares.shape[2] + level
    then, now = (
        _look_up(odds, rows["country"], when + _FINISHED - age, column)
        for when in (rows["held_since"], year)
    )
    shift = pd.Series(now - then, rows.index)
    shift = shift.fillna(shift.groupby([level, rows["held_since"]]).transform("median")).fillna(0)
    shift = shift.where(rows["indicator"] == "attending", -shift)
    ceiling = np.maximum(100, rows["value"] * (1 + _EDGE * (rows["group"] == LEVELS[-1])))
    moved = ceiling * expit(logit(rows["value"] / ceiling) + shift)
    return rates.assign(value=rates["value"].mask(moving, moved))


def rural_change(rates: pd.DataFrame, scenario: ScenarioTables, year: int) -> pd.DataFrame:
    """The rows of farming, whose `value` is the year's rural share over that of their own year."""
    rows = rates[rates["indicator"] == "farming"]
    if scenario.urban.empty or rows.empty:
        return rows.assign(value=1.0)
    urban = scenario.urban.set_index(["country", "year"])
    then, now = (
        expit(-_look_up(urban, rows["country"], when, 0))
        for when in (rows["held_since"], pd.Series(year, rows.index))
    )
    return rows.assign(value=np.nan_to_num(now / then, nan=1.0))


def persons_when_measured(
    rates: pd.DataFrame, scenario: ScenarioTables, year: int
) -> dict[str, np.ndarray]:
    """For the countries whose rates of work end before `year` or start after it, the persons by
    gender and five-year age in that last year. A rate of all adults holds only for those."""
    rows = rates[rates["indicator"].isin(["labour_force", "employed"])]
    nearest = rows.loc[(rows["held_since"] - year).abs().groupby(rows["country"]).idxmin()]
    persons = {}
    for since, group in nearest[nearest["held_since"] != year].groupby("held_since"):
        table = in_year(scenario.population, int(str(since)))
        for country in table.index.intersection(group["country"]):
            persons[country] = table.loc[country].to_numpy().reshape(SHAPE[:2]).T
    return persons


def _middle_age(group: str) -> int:
    if group in _MIDDLE_AGES:
        return _MIDDLE_AGES[group]
    return sum(map(int, group.split("-"))) // 2


def _look_up(
    table: pd.DataFrame, countries: pd.Series, years: pd.Series, columns: np.ndarray | int
) -> np.ndarray:
    """Cells of a table by country and year, between its years. A country that it lacks is NaN."""
    found, table = np.full(len(countries), np.nan), table.sort_index()
    values, listed = table.to_numpy(float), table.index.get_level_values("year").to_numpy()
    rows_of, columns = table.groupby(level="country").indices, np.broadcast_to(columns, len(found))
    for country, asked in countries.groupby(countries).indices.items():
        if (rows := rows_of.get(country)) is not None:
            position = np.interp(years.to_numpy()[asked], listed[rows], rows)
            low, part = position.astype(int), position % 1
            before, after = (
                values[at, columns[asked]] for at in (low, np.ceil(position).astype(int))
            )
            found[asked] = (1 - part) * before + part * after
    return found
