"""Whole households that meet small targets exactly, where a gap of one is not near enough."""

import numpy as np

from popweave.fit.entropy import Bounds

LOCKED = 1e7  # the cost of missing a total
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
        nobody = np.zeros((1, len(error)))
        added, removed = np.vstack([incidence[up], nobody]), np.vstack([incidence[down], nobody])
        pairs = (added**2 @ cost)[:, None] + removed**2 @ cost - 2 * (added * cost) @ removed.T
        odds = (np.append(up_odds, 0)[:, None] + np.append(down_odds, 0)).ravel()
        swapped = False
        while True:
            slope = 2 * cost * error
            change = pairs + (added @ slope)[:, None]
            change -= removed @ slope
            helps = np.flatnonzero(change < -1e-4)
            if not len(helps):
                break
            best = helps[(odds[helps] - np.log(-change.ravel()[helps])).argmin()]
            i, j = divmod(int(best), len(removed))
            error += added[i] - removed[j]
            swapped = True
            if i < len(up):
                counts[up[i]] += 1
                pairs[i] = np.inf
            if j < len(down):
                counts[down[j]] -= 1
                pairs[:, j] = np.inf
        complete = len(up) < offered and len(down) < _POOL
        idle = 0 if swapped else _PATIENCE if complete else idle + 1


def _pool(
    chances: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A weighted sample, and the keys that rank it (Efraimidis and Spirakis 2006)."""
    candidates = np.flatnonzero(chances > 1e-9)
    keys = np.log(rng.standard_exponential(len(candidates)) / chances[candidates])
    kept = np.sort(np.argpartition(keys, size)[:size]) if len(keys) > size else slice(None)
    return candidates[kept], keys[kept]
