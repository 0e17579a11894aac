"""The course of schooling: which levels the young have reached at each year of age.

Tables count those of 15 to 24 as one class, and often say nothing of children. Here a share of each
cohort reaches each level in the end, and does so at ages that spread around a usual one. Where few
finish primary school, those who do are late, and differ more in age.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from popweave.core.attributes import AGE_YEARS, COLUMNS
from popweave.core.seed import Seed

YOUNG = np.arange(10, 25)  # the years of the course; nobody younger has finished primary school
PUPILS, YOUTH = slice(5), slice(5, None)  # 10 to 14, and 15 to 24
PRIMARY_ENDS = 12.0  # the age at which a pupil who is on time leaves it, in most countries
LEAST_AGES = COLUMNS["EDUC"].least_age(np.arange(1, 6))
# For the levels from 2, in years. They are round numbers, near those of Mexico's and Iran's surveys.
_USUAL_AGES = np.array([11.6, 12.5, 17.8, 19.6])
_SPREADS = np.array([0.45, 0.5, 0.7, 1.1])
_FOLLOW_PRIMARY = np.array([1, 1, 0, 0])  # which of the usual ages move with PRIMARY_ENDS
_MOST_LATE = 4.0  # years, where next to nobody finishes primary school
_SPREAD_PER_YEAR_LATE = 0.35


def course(youth: np.ndarray, primary_ends: float = PRIMARY_ENDS) -> np.ndarray:
    """The shares of the five levels at each age of YOUNG, from those among all of 15 to 24.

    The levels are on the last axis. The ages come before it.
    """
    at_least = np.cumsum(youth[..., ::-1], axis=-1)[..., None, ::-1]
    at_least = at_least / np.maximum(at_least[..., :1], 1e-300)
    late = _MOST_LATE * (1 - at_least[..., 1])
    usual = _USUAL_AGES + _FOLLOW_PRIMARY * (primary_ends - PRIMARY_ENDS)
    reached = [np.ones((*youth.shape[:-1], len(YOUNG)))]
    for level, (age, spread) in enumerate(zip(usual, _SPREADS, strict=True), 1):
        timing = expit((YOUNG - age - late) / (spread + _SPREAD_PER_YEAR_LATE * late))
        shares = timing * (LEAST_AGES[level] <= YOUNG)
        for _ in range(8):  # nobody skips a level, so what that cuts off must come earlier
            found = shares[..., YOUTH].mean(axis=-1, keepdims=True)
            shares = np.minimum(shares * at_least[..., level] / (found + 1e-12), reached[-1])
        reached.append(shares)
    return -np.diff(np.stack(reached, axis=-1), append=0)


def end_of_primary(by_class: np.ndarray) -> float | None:
    """The `primary_ends` that gives a survey's children their schooling, if it asked them.

    `by_class` has its persons by AGE and EDUC. Half of those of 5 to 14 are taken to be 10 or over.
    """
    children, youth = by_class[1:3]
    if not (children[1:].any() and youth.any()):
        return None
    ages = np.arange(9, 16, 0.25)
    schooled = np.array([course(youth, age)[PUPILS, 1:].sum() / 10 for age in ages])
    return float(ages[np.abs(schooled - children[1:].sum() / children.sum()).argmin()])


def within_least_ages(seed: Seed) -> Seed:
    """The seed with nobody at a higher level than their age allows."""
    highest = np.searchsorted(LEAST_AGES, seed.columns[AGE_YEARS], side="right").astype(np.int8)
    return replace(seed, columns=seed.columns | {"EDUC": np.minimum(seed.columns["EDUC"], highest)})
