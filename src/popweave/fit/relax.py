"""Fitting when the seed cannot meet all controls: the important ones hold, the others give way."""

import numpy as np

from popweave.fit.entropy import Bounds, entropy, tolerance

# A table that gives way misses by this share of a count per unit of its multiplier. It ends near
# its best without driving all weight onto the few templates that would bring it nearest.
_SLACK = 1e-3


def relax(
    incidence: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    totals: list[int],
    tables: list[list[int]],
    bounds: Bounds | None = None,
) -> np.ndarray:
    """Hold the `totals`, then the `tables` in their order. Both are columns of `incidence`."""
    supported = weights @ incidence > 0
    first = [[column] for column in totals]
    possible = [[column for column in table if supported[column]] for table in tables]
    lacking = [
        targets[table].sum() - targets[rest].sum()
        for table, rest in zip(tables, possible, strict=True)
    ]
    if any(lacking):
        # A table with a category that the seed lacks gives way in any case. Fitted last, it takes
        # no other table with it; that stands if it then misses by no more than it must.
        order = np.argsort(np.array(lacking) > 0, kind="stable")
        fitted = _in_order(
            incidence, targets, weights, first + [possible[i] for i in order], bounds
        )
        gaps = np.abs(fitted @ incidence - targets)
        allowed = 1.05 * np.array(lacking) + 10 * tolerance(targets)
        if all(gaps[rest].sum() <= most for rest, most in zip(possible, allowed, strict=True)):
            return fitted
    return _in_order(incidence, targets, weights, first + possible, bounds)


def _in_order(
    incidence: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    tiers: list[list[int]],
    bounds: Bounds | None,
) -> np.ndarray:
    """Add tiers of controls in order. One that cannot be met is held at the nearest it can get."""
    targets = targets.copy()
    held: list[int] = []
    fitted, multipliers = weights, np.zeros(0)
    for tier in filter(None, tiers):
        columns = held + tier
        problem = (incidence[:, columns], targets[columns], weights)
        start = np.concatenate([multipliers, np.zeros(len(tier))])
        solution = entropy(*problem, bounds=bounds, start=start)
        if not solution.converged:
            scale = np.maximum(targets[tier], 1e-3 * max(targets.max(), 1.0))
            slack = np.concatenate([np.zeros(len(held)), _SLACK * scale])
            solution = entropy(*problem, bounds=bounds, start=start, slack=slack)
            if not solution.converged:
                continue  # the tiers before it stay as they are
            targets[tier] = solution.weights @ incidence[:, tier]
        held, fitted, multipliers = columns, solution.weights, solution.multipliers
    return fitted
