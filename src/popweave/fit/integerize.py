"""From fractional weights to whole households, with exact totals."""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

_POOL = 192  # households on each side of a search for swaps
_ROUNDS = 60
_PATIENCE = 12  # pools in a row that bring no better result
_NEAR = 1.5  # a largest gap that is not worth more time
_MISSED = 3  # closing a total by force opens about this gap per person
LOCKED = 1e7  # the cost of missing a total, against 1 for a category
LEAST_GAIN = 1e-4


def trs(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Truncate, replicate, sample (Lovelace and Ballas 2013).

    The sample is systematic, so each household is rounded up with the chance of its fraction.
    """
    counts = np.floor(weights).astype(np.int64)
    order = rng.permutation(len(weights))
    passed = np.floor(np.cumsum((weights - counts)[order]) + rng.random())
    counts[order] += np.diff(passed, prepend=0).astype(np.int64)
    return counts


def balance(
    incidence: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
    totals: dict[int, int],
    rng: np.random.Generator,
) -> np.ndarray:
    """Change which households are rounded up, until `totals` are exact and the rest is near.

    `totals` maps columns of `incidence` to their whole targets, the most important first.
    """
    counts = counts.copy()
    targets = weights @ incidence
    targets[list(totals)] = list(totals.values())
    cost = np.ones(len(targets))
    is_total = np.isin(np.arange(len(targets)), list(totals))
    error = counts @ incidence - targets
    best, best_score, idle = counts.copy(), np.inf, 0
    for _ in range(_ROUNDS):
        _swap(incidence, error, cost, weights, counts, rng)
        gaps = np.abs(error)
        missed = is_total & (gaps > 0.5)
        score = gaps.max() + _MISSED * gaps[is_total].sum()
        idle += 1
        if score < best_score:
            best, best_score, idle = counts.copy(), score, 0
        if (not missed.any() and gaps.max() <= _NEAR) or idle == _PATIENCE:
            break
        # Plain descent stalls with a rare category far off. Pressing on the worst frees it.
        cost *= 1 + (gaps / gaps.max()) ** 2 + missed
        cost /= cost.min()
    counts = best
    error, cost = counts @ incidence - targets, np.where(is_total, LOCKED, 1.0)
    if np.abs(error[is_total]).sum() > 0.5:
        _swap(incidence, error, cost, weights, counts, rng)
    for kept in range(len(totals), 0, -1):
        columns = list(totals)[:kept]
        for allowed in (weights > 0, np.ones(len(weights), dtype=bool)):
            if _close(incidence, targets, columns, allowed, counts):
                return counts
    return counts


def _swap(
    incidence: np.ndarray,
    error: np.ndarray,
    cost: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Lower the weighted squared error in place, by greedy swaps in a random pool of households."""
    floor = np.floor(weights)
    fraction = weights - floor
    up = _draw(np.where(counts <= floor, fraction, 0), rng)
    down = _draw(np.where(counts > floor, 1 - fraction, 0), rng)
    swap_while_better(incidence, error, cost, counts, up, down, np.argmin)


def swap_while_better(
    incidence: np.ndarray,
    error: np.ndarray,
    cost: np.ndarray,
    counts: np.ndarray,
    up: np.ndarray,
    down: np.ndarray,
    choose: Callable[[np.ndarray], Any],
) -> bool:
    """Add households of `up` and remove those of `down`, each once at most; say if any moved.

    `choose` gets what each pair would do to the weighted squared `error`, flattened with a last
    row and column for nobody, and gives a position. The first choice that is no gain ends it.
    """
    nobody = np.zeros((1, len(error)))  # swapping with nobody adds or removes one household
    added, removed = np.vstack([incidence[up], nobody]), np.vstack([incidence[down], nobody])
    pairs = (added**2 @ cost)[:, None] + removed**2 @ cost - 2 * (added * cost) @ removed.T
    swapped = False
    while True:
        slope = 2 * cost * error
        change = pairs + (added @ slope)[:, None]
        change -= removed @ slope
        i, j = divmod(int(choose(change.ravel())), len(removed))
        if change[i, j] >= -LEAST_GAIN:
            return swapped
        error += added[i] - removed[j]
        swapped = True
        if i < len(up):
            counts[up[i]] += 1
            pairs[i] = np.inf
        if j < len(down):
            counts[down[j]] -= 1
            pairs[:, j] = np.inf


def _draw(chances: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    candidates = np.flatnonzero(chances > 1e-9)
    if len(candidates) <= _POOL:
        return candidates
    keys = rng.standard_exponential(len(candidates)) / chances[candidates]
    return candidates[np.sort(np.argpartition(keys, _POOL)[:_POOL])]


def _close(
    incidence: np.ndarray,
    targets: np.ndarray,
    columns: list[int],
    allowed: np.ndarray,
    counts: np.ndarray,
) -> bool:
    """Meet totals that no single swap reaches (1 more, from sizes 3 and 5), in the fewest moves."""
    gap = tuple(np.rint(targets[columns] - counts @ incidence[:, columns]).astype(int).tolist())
    if not any(gap):
        return True
    if not allowed.any():
        return False
    kinds, kind = np.unique(incidence[:, columns].astype(int), axis=0, return_inverse=True)
    moves = [(k, 1) for k in np.unique(kind[allowed]).tolist()]
    moves += [(k, -1) for k in range(len(kinds))]
    stock, steps = np.bincount(kind, counts), kinds.tolist()
    reach = max(map(abs, gap)) + 2 * int(kinds.max())
    paths: dict[tuple[int, ...], tuple[tuple[int, int], ...]] = {gap: ()}
    queue, done = deque([gap]), (0,) * len(gap)
    while queue and done not in paths:
        state = queue.popleft()
        for k, sign in moves:
            after = tuple(left - sign * step for left, step in zip(state, steps[k], strict=True))
            if after in paths or max(map(abs, after)) > reach:
                continue
            if sign > 0 or paths[state].count((k, -1)) < stock[k]:
                paths[after] = (*paths[state], (k, sign))
                queue.append(after)
    for k, sign in paths.get(done, ()):
        candidates = np.flatnonzero((kind == k) & (allowed if sign > 0 else counts > 0))
        after_move = counts @ incidence - targets + sign * incidence[candidates]
        counts[candidates[(after_move**2).sum(axis=1).argmin()]] += sign
    return done in paths
