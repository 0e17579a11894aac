"""Each country's rates by gender and age: a typical curve, bent until it meets the tables.

A table gives means over bands of ages. The log-odds of a band's ages are shifted until their mean is
met, band after band, and the shifts are smoothed between rounds so that no steps remain.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from popweave.core.attributes import MAX_AGE
from popweave.core.errors import InputError
from popweave.derive.school import SCHOOL_AGES, SchoolSystem
from popweave.derive.work import WORK_AGES
from popweave.world.activities.tables import BEFORE_PRIMARY, LEVELS

EDGE = 0.001  # a share of 0 or 1 has no log-odds
_SMOOTHED_ROUNDS, _ROUNDS = 5, 12

# What a country has if no table says otherwise.
_ENTRY_AGES, _PUPILS_PER_TEACHER = (3, 6, 12, 15, 18), (17, 18, 14, 14, 15)
_UPPER_SECONDARY_YEARS = 3
# Typical participation in each of WORK_AGES, and unemployment.
_TYPICAL_ACTIVE = np.array([30, 65, 80, 82, 83, 83, 81, 76, 66, 47, 30, 18, 10, 5, 2]) / 100
_TYPICAL_UNEMPLOYED = np.array([18, 14, 9, 7, 6, 5, 5, 5, 5, 4, 2, 1, 1, 1, 1]) / 100
# UNESCO's tertiary rate divides all students by five years of age. These are assumed shares of it,
# by years since the end of secondary school. The tenth that is left is older than any student here.
_STUDENTS = np.array([48, 64, 66, 59, 48, 37, 28, 21, 16, 13, 11, 9, 8, 7, 6, 5, 4]) / 100
_MOST_STUDENTS = 0.85
# The share of pupils past the last year of secondary school who stay another year, where none and
# where all primary pupils are over age. benchmarks/activities.py fits and scores it.
STAYING_ON = (0.7, 1.2)


@dataclass(frozen=True)
class Band:
    """One series of all countries: `rate` by country and gender, or NaN, and which ages it covers.

    Where it lies inside a band of a later file, it only gives the curve its `first_shape`.
    """

    indicator: str
    rate: np.ndarray
    covers: np.ndarray
    first_shape: np.ndarray


@dataclass(frozen=True)
class SchoolCurves:
    """Shares by country, gender and year of age."""

    attending: np.ndarray
    tertiary: np.ndarray


def by_gender(rates: pd.DataFrame, countries: pd.Index) -> np.ndarray:
    """Rows of one series, as an array by country and gender with NaN for those it lacks."""
    values = np.full((len(countries), 2), np.nan)
    values[countries.get_indexer(rates["country"]), rates["gender"]] = rates["value"]
    return values


def series(rates: pd.DataFrame, countries: pd.Index, indicator: str, group: str = "") -> np.ndarray:
    return by_gender(
        rates[(rates["indicator"] == indicator) & (rates["group"] == group)], countries
    )


def shift_to(odds: np.ndarray, weights: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """What to add to the log-odds for their weighted mean over the last axis to be `wanted`.

    It is 0 where nothing is wanted, or nothing has weight.
    """
    total, shift = weights.sum(axis=-1), np.zeros(odds.shape[:-1])
    movable = (total > 0) & ~np.isnan(wanted)
    weights = weights / np.maximum(total, 1e-300)[..., None]
    goal = logit(np.clip(wanted, EDGE, 1 - EDGE))
    for _ in range(4):  # Newton's steps, on the scale of log-odds
        rates = expit(odds + shift[..., None])
        mean = (weights * rates).sum(axis=-1).clip(1e-9, 1 - 1e-9)
        slope = (weights * rates * (1 - rates)).sum(axis=-1) / (mean * (1 - mean))
        shift += np.where(movable, (goal - logit(mean)) / np.maximum(slope, 0.2), 0)
    return shift


def school_systems(rates: pd.DataFrame, countries: pd.Index) -> list[SchoolSystem]:
    def known(indicator: str, group: str, default: np.ndarray | float) -> np.ndarray:
        values = pd.DataFrame(series(rates, countries, indicator, group)).mean(axis=1)
        return np.where(values.isna(), default, values)

    entry = [known("entry_age", *pair).round() for pair in zip(LEVELS, _ENTRY_AGES, strict=True)]
    leaving = entry[3] + known("duration", LEVELS[3], _UPPER_SECONDARY_YEARS).round()
    entry[4] = known("entry_age", LEVELS[4], leaving).round()
    teachers: list[np.ndarray] = []
    for level, usual in zip(LEVELS, _PUPILS_PER_TEACHER, strict=True):
        default = teachers[-1] if level == LEVELS[3] else usual
        teachers.append(known("pupils_per_teacher", level, default).round(1))
    ages, over_age = np.array(entry, dtype=int).T, known("over_age", "", 0).round(2) / 100
    for country, listed in zip(countries, ages, strict=True):
        if (np.diff(listed) < 0).any():
            cause = f"the ages of entry in {country} must rise by level, and are {listed.tolist()}"
            raise InputError("activities.school", cause)
    return [
        SchoolSystem(listed.tolist(), round(float(late), 4), ratios.tolist())
        for listed, late, ratios in zip(ages, over_age, np.transpose(teachers), strict=True)
    ]


def school_curves(
    rates: pd.DataFrame,
    countries: pd.Index,
    systems: Sequence[SchoolSystem],
    persons: np.ndarray,
    staying_on: tuple[float, float] = STAYING_ON,
) -> SchoolCurves:
    """`persons` are by country, gender and year of age."""
    age = np.arange(SCHOOL_AGES)
    entry = np.array([system.entry_ages for system in systems]).T[:, :, None, None]
    _, primary, lower, _, leaving = entry
    levels = {level: (entry[n] <= age) & (age < entry[n + 1]) for n, level in enumerate(LEVELS[:4])}
    levels[BEFORE_PRIMARY] = age == primary - 1
    rows = rates[(rates["indicator"] == "attending") & (rates["group"] != LEVELS[4])]
    bands = _bands(rows, countries, age, age, levels)

    # Attendance rises through preschool and the late starters' years, and falls after primary.
    typical = 2 - 0.8 * np.maximum(primary + 1 - age, 0) - 0.25 * np.maximum(age - lower + 1, 0)
    covered = sum((band.covers * ~np.isnan(band.rate)[..., None] for band in bands), 0 * persons)
    typical = np.where((age >= primary) | (covered > 0), typical, -np.inf)
    odds = _bend(typical, persons, bands, smooth=True)

    since = age - leaving
    students = np.append(_STUDENTS, 0)[np.where(since < 0, -1, since.clip(max=len(_STUDENTS)))]
    enrolled = np.nan_to_num(series(rates, countries, "attending", LEVELS[4]))[..., None] / 100
    tertiary = np.minimum(enrolled * students, _MOST_STUDENTS)
    over_age = np.array([system.over_age for system in systems])[:, None, None]
    stay = np.minimum(np.interp(over_age, [0, 1], staying_on), 0.8)
    last_year = np.take_along_axis(expit(odds), (leaving - 1).repeat(2, axis=1), axis=2)
    late = last_year * stay ** ((since.clip(min=0) + 1) ** 1.3)
    after_school = logit((tertiary + late * (1 - tertiary)).clip(1e-9, 1 - EDGE))
    attending = expit(_bend(np.where(since < 0, odds, after_school), persons, bands, smooth=False))
    return SchoolCurves(attending, np.minimum(tertiary, attending))


def work_curves(
    rates: pd.DataFrame, countries: pd.Index, persons: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By country, gender and WORK_AGES: the share in the labour force, and of those the unemployed.

    A rate of employment depends on both, so it moves participation once unemployment is met.
    """
    last_years = np.append(WORK_AGES[1:] - 1, MAX_AGE)
    jobless, active = (
        _bands(rates[rates["indicator"].isin(names)], countries, WORK_AGES, last_years, {})
        for names in (["unemployed"], ["labour_force", "employed"])
    )
    participation = np.broadcast_to(_TYPICAL_ACTIVE, persons.shape)
    for _ in range(2):
        typical = np.broadcast_to(logit(_TYPICAL_UNEMPLOYED), persons.shape)
        unemployment = expit(_bend(typical, persons * participation, jobless, smooth=False))
        typical = np.broadcast_to(logit(_TYPICAL_ACTIVE), persons.shape)
        participation = expit(_bend(typical, persons, active, False, working=1 - unemployment))
    return participation, unemployment


def _bands(
    rates: pd.DataFrame,
    countries: pd.Index,
    first_years: np.ndarray,
    last_years: np.ndarray,
    levels: dict[str, np.ndarray],
) -> list[Band]:
    """In the order in which they are met: file by file, and in each from narrow to wide."""
    found = []
    for (file, indicator, group), rows in rates.groupby(["file", "indicator", "group"]):
        covers = levels.get(group)
        if covers is None:
            first, last = map(int, group.split("-"))
            years = np.minimum(last, last_years) - np.maximum(first, first_years) + 1
            covers = years.clip(min=0) / (last_years - first_years + 1)
        covers = np.broadcast_to(covers, (len(countries), 2, len(first_years)))
        found.append((file, indicator, by_gender(rows, countries) / 100, covers))
    found.sort(key=lambda band: (band[0], band[3].sum()))
    bands = []
    for file, indicator, rate, covers in found:
        inside = np.zeros(rate.shape, dtype=bool)
        for _, _, later_rate, later_covers in (band for band in found if band[0] > file):
            inside |= ~np.isnan(later_rate) & (covers <= later_covers).all(axis=2)
        bands.append(Band(indicator, rate, covers, inside))
    return bands


def _bend(
    typical: np.ndarray,
    persons: np.ndarray,
    bands: Sequence[Band],
    smooth: bool,
    working: np.ndarray | float = 1.0,
) -> np.ndarray:
    """Log-odds near the `typical` ones that meet the bands. Of two that disagree, the last holds.

    `working` is the share of the labour force that a rate of employment counts.
    """
    shifts = np.zeros(persons.shape)
    for done in range(_ROUNDS):
        if smooth and 0 < done <= _SMOOTHED_ROUNDS:
            padded = np.pad(shifts, [(0, 0), (0, 0), (1, 1)], mode="edge")
            shifts = (padded[..., :-2] + shifts + padded[..., 2:]) / 3
        for band in bands:
            rate = np.where(band.first_shape, np.nan, band.rate) if done else band.rate
            if np.isnan(rate).all():
                continue
            ages = band.covers.any(axis=(0, 1))
            weights = counted = (persons * band.covers)[..., ages]
            if band.indicator == "employed":
                weights = (persons * band.covers * working)[..., ages]
                rate = rate * counted.sum(axis=2) / np.maximum(weights.sum(axis=2), 1e-300)
            shift = shift_to((typical + shifts)[..., ages], weights, rate)
            shifts += shift[..., None] * (band.covers > 0)
    return np.asarray(typical + shifts)
