"""From fractional weights to whole households, with exact totals."""

from collections import deque

import numpy as np

_POOL = 192  # households on each side of a search for swaps
_ROUNDS = 40
_PATIENCE = 3  # pools in a row that bring little
_LOCKED = 1e7  # the cost of missing a total, against 1 for a category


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
    # Locking the totals at once would reach them with the largest households alone.
    _swap(incidence, targets, cost, weights, counts, rng)
    cost[list(totals)] = _LOCKED
    _swap(incidence, targets, cost, weights, counts, rng)
    for kept in range(len(totals), 0, -1):
        columns = list(totals)[:kept]
        for allowed in (weights > 0, np.ones(len(weights), dtype=bool)):
            if _close(incidence, targets, columns, allowed, counts):
                return counts
    return counts


def _swap(
    incidence: np.ndarray,
    targets: np.ndarray,
    cost: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Greedy descent on the weighted squared error, among random pools of households."""
    floor = np.floor(weights)
    fraction, root = weights - floor, np.sqrt(cost)
    error = (counts @ incidence - targets) * root
    nobody = np.zeros((1, len(targets)))  # swapping with nobody adds or removes one household
    idle = 0
    for _ in range(_ROUNDS):
        if np.abs(error).max(initial=0) <= 0.5 or idle == _PATIENCE:
            return
        before = error @ error
        up = _draw(np.where(counts <= floor, fraction, 0), rng)
        down = _draw(np.where(counts > floor, 1 - fraction, 0), rng)
        added = np.vstack([incidence[up] * root, nobody])
        removed = np.vstack([incidence[down] * root, nobody])
        pairs = (added**2).sum(axis=1)[:, None] + (removed**2).sum(axis=1) - 2 * added @ removed.T
        while True:
            change = pairs + 2 * (added @ error)[:, None]
            change -= 2 * (removed @ error)
            i, j = divmod(int(change.argmin()), len(removed))
            if change[i, j] > -1e-4:
                break
            error += added[i] - removed[j]
            if i < len(up):
                counts[up[i]] += 1
                pairs[i] = np.inf
            if j < len(down):
                counts[down[j]] -= 1
                pairs[:, j] = np.inf
        idle = idle + 1 if error @ error > 0.95 * before else 0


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
