"""Whole households that meet small targets exactly, where a gap of one is not near enough."""

from functools import partial

import numpy as np

from popweave.fit.entropy import Bounds
from popweave.fit.integerize import LEAST_GAIN, swap_while_better

_POOL = 160
_ROUNDS = 200
_PATIENCE = 4  # pools in a row that bring nothing, each larger than the last
_BEYOND = 0.02  # the chance of leaving the two whole numbers around a weight


def settle(
    incidence: np.ndarray,
    error: np.ndarray,
    cost: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
    rng: np.random.Generator,
    bounds: Bounds | None = None,
    near: np.ndarray | float = 0.5,
) -> None:
    """Swap households while that lowers the weighted squared `error`. Updates it and `counts`.
    It stops once every gap is within `near`.

    A swap is drawn by its gain and by how far it brings the counts towards `weights`. Always taking
    the best one would favour unusual households.
    """
    idle = 0
    for _ in range(_ROUNDS):
        if (np.abs(error) <= near).all() or idle == _PATIENCE:
            return
        more = np.maximum(weights - counts, 0) + _BEYOND * weights
        fewer = np.maximum(counts - weights, 0) + _BEYOND * counts
        if bounds is not None:
            more, fewer = more * (counts < bounds[1]), fewer * (counts > bounds[0])
        down, down_odds = _pool(fewer, _POOL, rng)
        # More choice among newcomers than among those who can leave would favour unusual ones.
        offered = min((len(down) + 1) * 4**idle, 3 * _POOL)
        up, up_odds = _pool(more, offered, rng)
        odds = (np.append(up_odds, 0)[:, None] + np.append(down_odds, 0)).ravel()
        swapped = swap_while_better(incidence, error, cost, counts, up, down, partial(_drawn, odds))
        complete = len(up) < offered and len(down) < _POOL
        idle = 0 if swapped else _PATIENCE if complete else idle + 1


def _drawn(odds: np.ndarray, change: np.ndarray) -> int:
    """One of the swaps that gain; if there is none, any."""
    helps = np.flatnonzero(change < -LEAST_GAIN)
    return int(helps[(odds[helps] - np.log(-change[helps])).argmin()]) if len(helps) else 0


def _pool(
    chances: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A weighted sample, and the keys that rank it (Efraimidis and Spirakis 2006)."""
    candidates = np.flatnonzero(chances > 1e-9)
    keys = np.log(rng.standard_exponential(len(candidates)) / chances[candidates])
    kept = np.sort(np.argpartition(keys, size)[:size]) if len(keys) > size else slice(None)
    return candidates[kept], keys[kept]
