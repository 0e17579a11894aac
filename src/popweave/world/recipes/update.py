"""A seed of the base year, brought to the ages, the schooling and the towns of another year.

Today's surveys have few old graduates and few poor townspeople, of whom 2100 may have little else.
Weights alone would then rest on a few dozen templates. So persons keep their order from least to
most schooled, and the nation's table says where one level ends and the next begins. Households
are moved between country and town in the same way, and those of adults alone grow older.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.derive.cut import cut_weights
from popweave.world.anchors.schemes import MIDDLE_LEVELS, OLDEST, PYRAMID, SCHOOLING
from popweave.world.surveys.ages import grown_older

_LEAST = 0.03  # the share of templates that a category gets, for the regions unlike their nation
_RENEWAL = 30  # years from the base year, at which all templates are changed
_FIRST_ADULTS = 3  # the class of AGE at which SCHOOLING begins
_GROWN = 25  # years: a household with nobody younger may be moved to a later time of life
_AGED = 0.75  # the share of these that is; the others keep every age in the seed
_OPEN_CLASS = [0.55, 0.32, 0.13]  # how those from OLDEST on spread over three more classes
_MIDDLE_ROWS = [0, 1, 1, 2, 2, 2]  # of MIDDLE_LEVELS, for each age of SCHOOLING


def update_seed(seed: Seed, nation: Mapping[str, Sequence[float]], years: int) -> Seed:
    """`nation` has the shares per person, by attribute or scheme, of a year that is so many `years`
    from the base year. The nearer it is, the fewer templates change, so that nothing jumps."""
    rng, given = generator(0, "update"), seed.columns
    changed = (rng.random(len(seed)) < abs(years) / _RENEWAL)[seed.household]
    if PYRAMID.name in nation:
        pyramid = np.reshape(nation[PYRAMID.name], (-1, 2)).sum(axis=1)
        seed = grown_older(seed, _eldest(seed, pyramid, rng))
    columns, luck = dict(seed.columns), rng.normal(size=len(seed))
    if "RURAL" in nation:
        means = np.maximum(columns["WEALTH"], columns["INCOME"])[seed.starts]
        order = np.lexsort((luck - 0.3 * means, columns["RURAL"][seed.starts]))
        settled = cut_weights(
            order, seed.weights * seed.sizes, np.array(nation["RURAL"]), 3 * _LEAST
        )
        columns["RURAL"] = settled[seed.household]
    columns["EDUC"] = reschooled(seed, nation, rng).columns["EDUC"]
    return replace(seed, columns={n: np.where(changed, columns[n], given[n]) for n in given})


def reschooled(seed: Seed, nation: Mapping[str, Sequence[float]], rng: np.random.Generator) -> Seed:
    """With the nation's levels of education in each age and gender, if it has such tables."""
    if SCHOOLING.name not in nation or MIDDLE_LEVELS.name not in nation:
        return seed
    return replace(seed, columns=seed.columns | {"EDUC": _schooled(seed, _levels(nation), rng)})


def _eldest(seed: Seed, pyramid: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each household, the age that has its eldest member's rank among the nation's adults,
    or 0 if the household stays as it is."""
    years = seed.columns["AGE_YEARS"].astype(int)
    counts = np.bincount(years, seed.weights[seed.household], 101)[_GROWN:]
    classes = np.append(pyramid[_GROWN // 5 : -1], pyramid[-1] * np.array(_OPEN_CLASS))
    if not (counts.any() and classes.any()):
        return np.zeros(len(seed), dtype=int)
    edges = np.arange(_GROWN, OLDEST + 16, 5)
    oldest, youngest = (end.reduceat(years, seed.starts) for end in (np.maximum, np.minimum))
    at = (oldest - _GROWN).clip(0)
    rank = (np.cumsum(counts)[at] - rng.random(len(seed)) * counts[at]) / counts.sum()
    wanted = np.interp(rank, np.append(0, np.cumsum(classes)) / classes.sum(), edges).astype(int)
    moves = (youngest >= _GROWN) & (rng.random(len(seed)) < _AGED)
    return np.asarray(wanted * moves)


def _levels(nation: Mapping[str, Sequence[float]]) -> np.ndarray:
    """Shares by age, gender and all five levels."""
    coarse = np.reshape(nation[SCHOOLING.name], (-1, 2, 3))
    middle = np.reshape(nation[MIDDLE_LEVELS.name], (-1, 1, 3))[_MIDDLE_ROWS] + 1e-12
    middle = coarse[..., 1:2] * middle / middle.sum(axis=2, keepdims=True)
    return np.concatenate([coarse[..., :1], middle, coarse[..., 2:]], axis=2)


def _schooled(seed: Seed, levels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    age, gender, level = (seed.columns[name] for name in ("AGE", "GENDER", "EDUC"))
    adult, weights = age >= _FIRST_ADULTS, seed.weights[seed.household]
    # Within a level, those with better schooled housemates come later, so partners stay alike.
    around = np.bincount(seed.household, level * adult) / np.bincount(seed.household, adult).clip(1)
    standing = (around + rng.normal(size=len(seed)))[seed.household]
    # Among the young, age counts too: nobody of 15 has a degree.
    years = np.minimum(seed.columns["AGE_YEARS"], 22)
    schooled = level.copy()
    for row, sex in np.ndindex(levels.shape[:2]):
        own = np.flatnonzero((age == row + _FIRST_ADULTS) & (gender == sex))
        if len(own) and levels[row, sex].any():
            order = np.lexsort((standing[own], level[own] + 0.15 * years[own]))
            schooled[own] = 1 + cut_weights(order, weights[own], levels[row, sex], _LEAST)
    highest = np.searchsorted([17, 20], years, side="right") + 3
    return np.minimum(schooled, np.maximum(level, highest)).astype(level.dtype)
