"""Step 1b: fill the sampling zeros of a joint distribution, and keep its structural zeros."""

from functools import reduce
from itertools import combinations

import numpy as np

from popweave.fit.ipf import Margin, ipf

_FLOOR = 1e-3  # the mass spread over all possible cells, for categories that the sample lacks
_TRUSTED = 8  # a category of this many records counts half by its records, half by the filling
_SWEEPS = 8


def fill_zeros(table: np.ndarray, possible: np.ndarray) -> np.ndarray:
    """The filling of Ton et al. (2024), which keeps the table's total.

    A zero gets the mean, over attributes, of the table without that attribute times its marginal.
    """
    total = table.sum()
    if not total:
        return table
    axes = _real_axes(table) or [0]
    guess = sum(table.sum(a, keepdims=True) * _margin(table, a) for a in axes) / total / len(axes)
    filled = np.where((table == 0) & possible, guess, table)
    return filled * total / filled.sum()


def complete(table: np.ndarray, prior: np.ndarray, records: int) -> np.ndarray:
    """Shares that are above 0 exactly where `prior` is, and near the table's in each pair of axes.

    In a sparse table the filling adds as much as was there, which blurs every association. So the
    filled table is raked back to the two-way margins, as far as enough records support them.
    """
    possible = np.broadcast_to(prior > 0, table.shape)
    seen = table * possible
    seen = seen / (seen.sum() or 1)
    axes = _real_axes(seen)
    floor = reduce(np.multiply, [_margin(seen, a) + _FLOOR for a in axes], possible * prior)
    filled = fill_zeros(seen, possible) + _FLOOR * floor / floor.sum()
    support = reduce(np.minimum, [_margin(seen, a) * records for a in axes], np.array(records))
    doubt = _TRUSTED / (_TRUSTED + support)
    goal = (1 - doubt) * seen + doubt * filled
    filled = ipf(filled, [Margin(_margin(goal, *pair)) for pair in combinations(axes, 2)], _SWEEPS)
    return filled / filled.sum()


def _real_axes(table: np.ndarray) -> list[int]:
    return [axis for axis, length in enumerate(table.shape) if length > 1]


def _margin(table: np.ndarray, *kept: int) -> np.ndarray:
    return table.sum(tuple(set(range(table.ndim)) - set(kept)), keepdims=True)
