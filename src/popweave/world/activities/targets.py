"""Each region's targets of school and work, in the year of the plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from popweave.core.attributes import AGE_STARTS
from popweave.core.period import Period
from popweave.derive.activities import Activities
from popweave.derive.school import SCHOOL_AGES, SchoolTargets
from popweave.derive.work import WORK_AGES, WorkTargets
from popweave.world.activities import curves, years
from popweave.world.activities.rates import PREDICTED, Rates
from popweave.world.activities.regions import attendance_gaps, regional_gaps, share_out, sum_by
from popweave.world.anchors.regional import FARMING, WOMEN_WORKING
from popweave.world.anchors.schemes import OLDEST, PYRAMID
from popweave.world.projection.tables import ScenarioTables
from popweave.world.regions.countries import nations

_FIRST_YEARS = np.arange(0, OLDEST + 1, 5)
_FIRST_WORKING = len(_FIRST_YEARS) - len(WORK_AGES)
_OLD = (0.33, 0.26, 0.2, 0.12, 0.09)  # how those aged 65 and over divide, if no anchor says
_FARM_WAGE_GAP = (
    2.3  # an assumption: the log-odds of working for a wage are this much lower on farms
)
_DIGITS = 5


@dataclass(frozen=True)
class _People:
    """`rows` are the plan's targets of whole countries. Arrays are by region, in `gaps`' order."""

    rows: pd.DataFrame
    gaps: pd.DataFrame
    countries: pd.Index
    nation: np.ndarray

    def counts(self, attribute: str, categories: range) -> np.ndarray:
        rows = self.rows[self.rows["attribute"] == attribute]
        table = rows.pivot(index="region", columns="category", values="count")
        return table.reindex(index=self.gaps.index, columns=categories).to_numpy(float)

    @cached_property
    def pyramids(self) -> np.ndarray:
        """Persons by region, gender and five-year age."""
        classes = np.searchsorted(AGE_STARTS, _FIRST_YEARS, side="right") - 1
        parts = np.append((1 / np.bincount(classes))[classes[: -len(_OLD)]], _OLD)
        ages = np.nan_to_num(self.counts("AGE", range(1, 9)), nan=1)[:, classes] * parts
        genders = np.nan_to_num(self.counts("GENDER", range(2)), nan=1) + 1e-9
        coarse = (genders / genders.sum(axis=1, keepdims=True))[:, :, None] * ages[:, None]
        anchored = self.counts(PYRAMID.name, range(2 * len(_FIRST_YEARS)))
        anchored = anchored.reshape(len(ages), -1, 2).transpose(0, 2, 1)
        return np.where(np.isnan(anchored), coarse, anchored) + 1e-9


def activity_targets(
    rates: Rates,
    rows: pd.DataFrame,
    regions: pd.DataFrame,
    indicators: pd.DataFrame,
    period: Period,
    scenario: ScenarioTables | None = None,
) -> dict[str, Activities]:
    """The targets of the regions in `rows`, the plan's targets of whole countries.

    `regions` and their `indicators` are those of the base year.
    """
    regions = regions.loc[rows["region"].unique()]
    nation, countries = pd.factorize(nations(regions))
    people = _People(rows, regional_gaps(regions, indicators), countries, nation)
    now = rates.in_year(period.year, period.base_year)
    if scenario:
        now = years.follow_schooling(now, scenario.education, period.year)
    now = now[now["country"].isin(countries)]
    school, work = _school(now, people), _work(now, people, period.year, scenario)
    has_school, has_work = (
        countries.isin(now.loc[now["indicator"] == name, "country"])
        for name in ("attending", "farming")
    )
    notes = _notes(now, countries)
    return {
        code: Activities(
            school[region] if has_school[country] else None,
            work[region] if has_work[country] else None,
            notes[country],
        )
        for region, (code, country) in enumerate(zip(regions.index, nation, strict=True))
    }


def _school(rates: pd.DataFrame, people: _People) -> list[SchoolTargets]:
    persons, nation = people.pyramids.repeat(5, axis=2)[..., :SCHOOL_AGES], people.nation
    systems = curves.school_systems(rates, people.countries)
    national = curves.school_curves(rates, people.countries, systems, sum_by(persons, nation))
    gaps = attendance_gaps(people.gaps)[:, None]
    attending = share_out(national.attending, gaps, persons, nation)
    # Students are where those are who have finished secondary school.
    schooling = np.nan_to_num(people.counts("EDUC", range(1, 6)), nan=1) + 1e-9
    graduates = np.log(schooling[:, 3:].sum(axis=1) / schooling.sum(axis=1)).clip(min=-7)
    graduates -= (sum_by(graduates, nation) / np.bincount(nation))[nation]
    tertiary = share_out(national.tertiary, graduates[:, None, None], persons, nation)
    tertiary = np.minimum(tertiary, attending)
    return [
        SchoolTargets(systems[country], *shares)
        for country, *shares in zip(nation, _listed(attending), _listed(tertiary), strict=True)
    ]


def _work(
    rates: pd.DataFrame, people: _People, year: int, scenario: ScenarioTables | None
) -> list[WorkTargets]:
    persons, nation, countries = (
        people.pyramids[..., _FIRST_WORKING:],
        people.nation,
        people.countries,
    )
    measured_on = sum_by(persons, nation)
    for country, cells in (
        years.persons_when_measured(rates, scenario, year) if scenario else {}
    ).items():
        by_class = np.add.reduceat(cells, WORK_AGES // 5, axis=1)
        measured_on[countries.get_loc(country)] = by_class + 1e-9
    active, jobless = curves.work_curves(rates, countries, measured_on)
    gaps = np.column_stack([people.gaps[WOMEN_WORKING], np.zeros(len(nation))])[..., None]
    active = share_out(active, gaps, persons, nation)
    employed, unemployed = active * (1 - jobless[nation]), active * jobless[nation]

    farming, industry, employees = (
        np.nan_to_num(curves.series(rates, countries, name) / 100)
        for name in ("farming", "industry", "employees")
    )
    off_farm = np.clip(industry / np.maximum(1 - farming, 1e-9), 0, 1)[nation]
    wage_odds = np.broadcast_to([-_FARM_WAGE_GAP, 0], (*farming.shape, 2))
    sectors = np.stack([farming, 1 - farming], axis=2)
    waged = expit(wage_odds + curves.shift_to(wage_odds, sectors, employees)[..., None])
    if scenario:
        change = curves.by_gender(years.rural_change(rates, scenario, year), countries)
        farming = np.minimum(farming * np.nan_to_num(change), np.maximum(farming, 0.95))
    workers = (employed * persons).sum(axis=2)
    farming = share_out(farming, people.gaps[FARMING].to_numpy(), workers, nation)
    sectors = np.stack([farming, (1 - farming) * off_farm, (1 - farming) * (1 - off_farm)], axis=2)
    overall = workers / persons.sum(axis=2)
    parts = map(_listed, (employed, unemployed, sectors, waged[nation], overall))
    return [WorkTargets(*shares) for shares in zip(*parts, strict=True)]


def _notes(rates: pd.DataFrame, countries: pd.Index) -> list[str]:
    """For each country, what no table gives."""
    notes: list[list[str]] = [[] for _ in countries]
    for topic, indicators in (("school", ["attending"]), ("work", ["labour_force", "employed"])):
        rows = rates[rates["indicator"].isin(indicators)]
        last_file = rows.groupby("country")["file"].max().reindex(countries)
        for note, file in zip(notes, last_file, strict=True):
            if np.isnan(file):
                note.append(f"`activities.{topic}` has no rates of its country")
            elif file == PREDICTED:
                note.append(f"its rates of {topic} are those of similar countries")
    return ["; ".join(note) for note in notes]


def _listed(shares: np.ndarray) -> list[Any]:
    return list(shares.round(_DIGITS).tolist())
