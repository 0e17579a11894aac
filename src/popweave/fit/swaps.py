"""Swapping whole households until the counts are as near their targets as can be."""

import numpy as np

from popweave.fit.entropy import Bounds
from popweave.fit.integerize import close_totals, steer

LOCKED = 1e7  # the cost of missing a total, against 1 for a category
_LEAST_GAIN = 1e-4
_POOL = 160
_ROUNDS = 200
_PATIENCE = 4  # pools in a row that bring nothing, each larger than the last
_NEAR = 1.5  # among many households, a largest gap that is not worth more time, for 50 controls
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
        odds = np.append(up_odds, 1)[:, None] * np.append(down_odds, 1)
        swapped = _swap(incidence, error, cost, counts, up, down, odds)
        complete = len(up) < offered and len(down) < _POOL
        idle = 0 if swapped else _PATIENCE if complete else idle + 1


def press(
    incidence: np.ndarray,
    aim: np.ndarray,
    totals: list[int],
    weights: np.ndarray,
    counts: np.ndarray,
    rng: np.random.Generator,
    narrow: np.ndarray | None = None,
) -> None:
    """Bring every column near its `aim`, and the `totals` onto it, by the best swaps in random pools.

    It is the quick way over the wide gaps that TRS leaves among many thousands of households.
    `narrow` is as for `steer`.
    """
    is_total, floor = np.isin(np.arange(len(aim)), totals), np.floor(weights)
    rows = incidence if narrow is None else narrow
    error = steer(incidence, aim, weights, counts, rng, narrow)
    cost, fraction = 1.0 + 5 * is_total, weights - floor
    near = _NEAR * max(len(aim) / 50, 1) ** 0.5

    def swap_in_a_pool(precision: type = np.float32) -> None:
        raised = counts > floor
        up, down = (_spaced(own, rng) for own in (fraction * ~raised, (1 - fraction) * raised))
        _swap(rows, error, cost.astype(precision), counts, up, down)

    best, best_score, idle = (counts.copy(), error.copy()), np.inf, 0
    for _ in range(_ROUNDS):
        swap_in_a_pool()
        gaps, idle = np.abs(error), idle + 1
        missed = is_total & (gaps > 0.5)
        # Closing a total by force opens a gap of about three for each person.
        if (score := gaps.max() + 3 * gaps[is_total].sum()) < best_score:
            best, best_score, idle = (counts.copy(), error.copy()), score, 0
        if (not missed.any() and gaps.max() <= near) or idle == 3 * _PATIENCE:
            break
        # Plain descent stalls with a rare category far off. Pressing on the worst frees it.
        cost *= 1 + (gaps / gaps.max()) ** 2 + missed + 3 * (gaps > near)
        cost /= cost.min()
    (counts[:], error), cost = best, np.where(is_total, LOCKED, 1.0)
    if np.abs(error[is_total]).sum() > 0.5:
        swap_in_a_pool(float)
    close_totals(incidence, aim, totals, weights, counts)


def _swap(
    incidence: np.ndarray,
    error: np.ndarray,
    cost: np.ndarray,
    counts: np.ndarray,
    up: np.ndarray,
    down: np.ndarray,
    odds: np.ndarray | None = None,
) -> bool:
    """Add households of `up` and remove those of `down`, each once at most; say if any moved.

    The swap with the best gain is taken. `odds` weighs the pairs' gains, with a last row and column
    for nobody.
    """
    # The last row of each is nobody: swapping with nobody adds or removes one household.
    added, removed = (np.zeros((len(own) + 1, len(error)), cost.dtype) for own in (up, down))
    added[:-1], removed[:-1] = incidence[up], incidence[down]
    plus, minus = added * (2 * cost), removed * (2 * cost)
    pairs = plus @ -removed.T
    alone_up, alone_down = added**2 @ cost + _LEAST_GAIN, removed**2 @ cost
    change, swapped = np.empty_like(pairs), False
    while True:
        gaps = error.astype(cost.dtype, copy=False)
        np.add(pairs, alone_down - minus @ gaps, out=change)
        change += (alone_up + plus @ gaps)[:, None]
        if odds is not None:
            change *= odds
        i, j = divmod(int(change.argmin()), len(removed))
        if change[i, j] >= 0:
            return swapped
        swapped = True
        if i < len(up):
            error += incidence[up[i]]
            counts[up[i]] += 1
            alone_up[i] = np.inf
        if j < len(down):
            error -= incidence[down[j]]
            counts[down[j]] -= 1
            alone_down[j] = np.inf


def _pool(
    chances: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A weighted sample, and the keys that rank it, the highest first (Efraimidis and Spirakis 2006)."""
    candidates = np.flatnonzero(chances > 1e-9)
    keys = chances[candidates] / rng.standard_exponential(len(candidates))
    kept = np.sort(np.argpartition(-keys, size)[:size]) if len(keys) > size else slice(None)
    return candidates[kept], keys[kept]


def _spaced(chances: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A systematic sample by these chances, which is quicker than `_pool` among many."""
    edges = chances.cumsum()
    if not edges[-1]:
        return np.zeros(0, dtype=int)
    drawn = edges.searchsorted((np.arange(_POOL) + rng.random()) * (edges[-1] / _POOL), "right")
    return drawn[(np.diff(drawn, prepend=-1) > 0) & (drawn < len(edges))]
