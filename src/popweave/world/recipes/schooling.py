"""A seed with its nation's schooling, at each year of age among the young.

A survey of one country and year has few of the old graduates, or of the unschooled townspeople, of
another. Weights alone would then rest on a few templates, and leave a cliff where a class of age
ends. So persons keep their order from least to most schooled, and the nation's tables say where
one level ends and the next begins.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from popweave.core.attributes import AGE_YEARS
from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.derive.cut import cut_weights
from popweave.world.anchors.schemes import MIDDLE_LEVELS, SCHOOLING
from popweave.world.surveys.schooling import LEAST_AGES, PRIMARY_ENDS, YOUNG, course

_LEAST = 0.02  # the share of an age that a level gets, for the regions unlike their nation
_YOUTH = 3  # the class of AGE at which SCHOOLING begins
_MIDDLE_ROWS = [0, 1, 1, 2, 2, 2]  # of MIDDLE_LEVELS, for each age of SCHOOLING


def reschooled(
    seed: Seed,
    nation: Mapping[str, Sequence[float]],
    primary_ends: float = PRIMARY_ENDS,
    adults: np.ndarray | bool = True,
) -> Seed:
    """The seed as it is, if the `nation` has no tables of schooling.

    All under 25 are set anew, and the older members of the households that `adults` marks.
    """
    if SCHOOLING.name not in nation or MIDDLE_LEVELS.name not in nation:
        return seed
    age, gender, level, years = (seed.columns[n] for n in ("AGE", "GENDER", "EDUC", AGE_YEARS))
    by_class = _levels(nation)
    # A row for each year of YOUNG, and then for each older class.
    shares = np.concatenate([course(by_class[0], primary_ends).swapaxes(0, 1), by_class[1:]])
    allowed = np.append(YOUNG, [YOUNG[-1]] * len(by_class[1:]))[:, None] >= LEAST_AGES
    row = np.where(age > _YOUTH, len(YOUNG) + age - _YOUTH - 1, years - YOUNG[0]).astype(int)
    group = 2 * row + gender

    order = np.argsort(1000 * group + 100.0 * level + _standing(seed)[seed.household])
    edges = np.searchsorted(group[order], np.arange(2 * len(shares) + 1))
    weights, schooled = seed.weights[seed.household], level.copy()
    for number, wanted in enumerate(shares.reshape(-1, 5)):
        members = order[edges[number] : edges[number + 1]]
        if len(members) and wanted.any():
            levels = allowed[number // 2].sum()
            in_line = np.arange(len(members))
            schooled[members] = 1 + cut_weights(in_line, weights[members], wanted[:levels], _LEAST)
    changed = (age <= _YOUTH) | np.broadcast_to(adults, len(seed))[seed.household]
    return replace(seed, columns=seed.columns | {"EDUC": np.where(changed, schooled, level)})


def _standing(seed: Seed) -> np.ndarray:
    """Which of two households comes later within a level: mostly the richer and better schooled."""
    grown = seed.columns["AGE"] >= _YOUTH
    levels, members = (
        np.add.reduceat(column, seed.starts, dtype=int)
        for column in (seed.columns["EDUC"] * grown, grown)
    )
    means = np.maximum(*(seed.columns[name][seed.starts] for name in ("WEALTH", "INCOME")))
    chance = generator(0, "schooling").normal(size=len(seed))
    return np.asarray(levels / members.clip(1) + 0.25 * means + chance)


def _levels(nation: Mapping[str, Sequence[float]]) -> np.ndarray:
    """Shares by class of age from 15, gender and all five levels."""
    coarse = np.reshape(nation[SCHOOLING.name], (-1, 2, 3))
    middle = np.reshape(nation[MIDDLE_LEVELS.name], (-1, 1, 3))[_MIDDLE_ROWS] + 1e-12
    middle = coarse[..., 1:2] * middle / middle.sum(axis=2, keepdims=True)
    return np.concatenate([coarse[..., :1], middle, coarse[..., 2:]], axis=2)
