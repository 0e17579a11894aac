"""From fractional weights to whole households, with exact totals."""

from collections import deque

import numpy as np

_REOPENED = 1 / 8  # the share of households that `steer` rounds anew
_LAST = 4  # households for each control, among which it can shift no more


def trs(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Truncate, replicate, sample (Lovelace and Ballas 2013).

    The sample is systematic, so each household is rounded up with the chance of its fraction.
    """
    counts = np.floor(weights).astype(np.int64)
    order = rng.permutation(len(weights))
    passed = np.floor(np.cumsum((weights - counts)[order]) + rng.random())
    counts[order] += np.diff(passed, prepend=0).astype(np.int64)
    return counts


def apportion(shares: np.ndarray, total: int) -> np.ndarray:
    """Whole numbers with this total, by largest remainders. Shares that are all 0 get nothing."""
    if not shares.any():
        return np.zeros(len(shares), dtype=np.int64)
    exact = shares * (total / shares.sum())
    counts = np.floor(exact + 1e-9).astype(np.int64)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def steer(
    incidence: np.ndarray,
    aim: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
    rng: np.random.Generator,
    narrow: np.ndarray | None = None,
) -> np.ndarray:
    """Round some households anew, so that they make up for the others. Returns the gaps left.

    Their fractions shift by least squares until the gaps close. Most are then rounded, and the rest
    shift again. So the gaps end as those of a few hundred roundings, and not of all.
    `narrow` is the incidence in bytes, from which rows are picked much faster.
    """
    floor = np.floor(weights)
    spread = (weights - floor) * (1 - weights + floor)
    # Those of rare categories come first, as no other household can make up for them.
    need = spread * np.abs(incidence @ (1 / (np.abs(spread @ incidence) + 1)))
    keys = rng.standard_exponential(len(weights)) / (need + 1e-300)
    last = _LAST * len(aim)
    most = min(max(int(_REOPENED * len(weights)), 3 * last), int((need > 1e-9).sum()))
    chosen = np.argpartition(keys, most - 1)[:most]
    chosen = chosen[np.argsort(keys[chosen])]
    reopened = (incidence if narrow is None else narrow)[chosen]
    rows, fractions = reopened.astype(np.float32), (weights - floor)[chosen]
    counts[chosen] = floor[chosen]
    settled = counts @ incidence - aim
    while most:
        part, own, most = rows[:most], fractions[:most], most // 4 * (most > last)
        give = (own * (1 - own)).astype(np.float32)
        scaled = part * np.sqrt(give)[:, None]
        gaps = settled + fractions.astype(np.float32) @ rows
        shift = np.linalg.solve(scaled.T @ scaled + np.eye(len(aim)), gaps)
        own[:] = (own - give * (part @ shift.astype(np.float32))).clip(0, 1)
        own[most:] = trs(own[most:], rng) if most else own > 0.5
    counts[chosen] += fractions.astype(np.int64)
    return np.asarray(settled + np.floor(fractions) @ reopened)


def close_totals(
    incidence: np.ndarray,
    targets: np.ndarray,
    totals: list[int],
    weights: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Change `counts` until the columns `totals` are exact, or as many of the first as can be."""
    for kept in range(len(totals), 0, -1):
        for allowed in (weights > 0, np.ones(len(weights), dtype=bool)):
            if _close(incidence, targets, totals[:kept], allowed, counts):
                return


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
