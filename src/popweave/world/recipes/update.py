"""A seed of the base year, brought to the ages and the towns of another year.

Today's surveys have few very old couples and few poor townspeople, of whom 2100 may have little
else. Weights alone would then rest on a few dozen templates. So households are moved between
country and town until the nation's shares are met, and those of adults alone grow older.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.derive.cut import cut_weights
from popweave.world.anchors.schemes import OLDEST, PYRAMID
from popweave.world.surveys.ages import grown_older

_LEAST = 0.09  # the share of templates in town and in country, for regions unlike their nation
_RENEWAL = 30  # years from the base year, at which all templates are changed
_GROWN = 25  # years: a household with nobody younger may be moved to a later time of life
_AGED = 0.75  # the share of these that is; the others keep every age in the seed
_OPEN_CLASS = [0.55, 0.32, 0.13]  # how those from OLDEST on spread over three more classes


def renewed(seed: Seed, years: int) -> np.ndarray:
    """The households that change in so many `years` from the base year. The nearer it is, the
    fewer they are, so that nothing jumps."""
    return generator(0, "renewed").random(len(seed)) < abs(years) / _RENEWAL


def update_seed(seed: Seed, nation: Mapping[str, Sequence[float]], years: int) -> Seed:
    """`nation` has the shares per person, by attribute or scheme, so many `years` on."""
    rng, given = generator(0, "update"), seed.columns
    changed = renewed(seed, years)[seed.household]
    if PYRAMID.name in nation:
        pyramid = np.reshape(nation[PYRAMID.name], (-1, 2)).sum(axis=1)
        seed = grown_older(seed, _eldest(seed, pyramid, rng))
    columns, luck = dict(seed.columns), rng.normal(size=len(seed))
    if "RURAL" in nation:
        means = np.maximum(columns["WEALTH"], columns["INCOME"])[seed.starts]
        order = np.lexsort((luck - 0.3 * means, columns["RURAL"][seed.starts]))
        settled = cut_weights(order, seed.weights * seed.sizes, np.array(nation["RURAL"]), _LEAST)
        columns["RURAL"] = settled[seed.household]
    return replace(seed, columns={n: np.where(changed, columns[n], given[n]) for n in given})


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
