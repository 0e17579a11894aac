"""Fitting when the seed cannot meet all controls: the important ones hold, the others give way."""

import numpy as np

from popweave.fit.entropy import Bounds, entropy, tolerance

# A table that gives way misses by this share of a count per unit of its multiplier. It ends near
# its best without driving all weight onto the few templates that would bring it nearest.
_SLACK = 1e-3
_SHORT = 0.01  # of the way to the best of least squares, which weights only a few templates
_HELD = 1e5  # the weight in least squares of a count that must stay


def relax(
    incidence: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    totals: list[int],
    tables: list[list[int]],
) -> np.ndarray:
    """Hold the `totals`, then the `tables` in their order. Both are columns of `incidence`."""
    supported = weights @ incidence != 0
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
        fitted = _in_order(incidence, targets, weights, first + [possible[i] for i in order])
        gaps = np.abs(fitted @ incidence - targets)
        allowed = 1.05 * np.array(lacking) + 10 * tolerance(targets)
        if all(gaps[rest].sum() <= most for rest, most in zip(possible, allowed, strict=True)):
            return fitted
    return _in_order(incidence, targets, weights, first + possible)


def _in_order(
    incidence: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    tiers: list[list[int]],
) -> np.ndarray:
    """Add tiers of controls in order. One that cannot be met is held at the nearest it can get."""
    targets, tiers = targets.copy(), list(filter(None, tiers))
    held: list[int] = []
    fitted, multipliers = weights, np.zeros(0)
    # Mostly one of the last tiers is in the way, and all before it can be met in one go.
    for first in (len(tiers) - last for last in (2, 4) if len(tiers) > last + 1):
        columns = [column for tier in tiers[:first] for column in tier]
        solution = entropy(incidence[:, columns], targets[columns], weights)
        if solution.converged:
            held, fitted, multipliers = columns, solution.weights, solution.multipliers
            tiers = tiers[first:]
            break
    for tier in tiers:
        columns = held + tier
        problem = (incidence[:, columns], targets[columns], weights)
        start = np.concatenate([multipliers, np.zeros(len(tier))])
        solution = entropy(*problem, start=start)
        if not solution.converged:
            scale = np.maximum(targets[tier], 1e-3 * max(targets.max(), 1.0))
            slack = np.concatenate([np.zeros(len(held)), _SLACK * scale])
            solution = entropy(*problem, start=start, slack=slack)
            if not solution.converged:
                nearest = _nearest(*problem[:2], fitted, scale)
                solution = entropy(problem[0], nearest @ problem[0], weights)
            if not solution.converged:
                continue  # the tiers before it stay as they are
            targets[tier] = solution.weights @ incidence[:, tier]
        held, fitted, multipliers = columns, solution.weights, solution.multipliers
    return fitted


def _nearest(
    incidence: np.ndarray, targets: np.ndarray, fitted: np.ndarray, scale: np.ndarray
) -> np.ndarray:
    """Weights that bring the last columns, which have a `scale`, near their targets by least
    squares. The others stay as `fitted` has them.

    Far from its targets, a tier needs multipliers too large for Newton's method to find.
    """
    from scipy.optimize import nnls

    held = np.full(len(targets) - len(scale), _HELD / np.sqrt(scale.min()))
    factors, live = np.append(held, 1 / np.sqrt(scale)), fitted > 0
    best = np.zeros(len(fitted))
    try:
        best[live] = nnls((incidence[live] * factors).T, targets * factors)[0]
    except RuntimeError:  # too many steps
        return fitted
    return best + _SHORT * (fitted - best)


def relax_within(
    incidence: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    tiers: list[list[int]],
    bounds: Bounds,
) -> np.ndarray:
    """Tier after tier, the least summed gap that the bounds and the tiers before it allow.

    A linear programme finds it. That puts nearly every weight at a bound, so entropy then finds the
    evenest weights that reach as much.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    live = weights > 0
    inner, rows = np.clip(weights, *bounds) * live, len(targets)
    best, free = inner, int(live.sum())
    # The unknowns are the weights, and by how much each target is missed and exceeded.
    equal = sparse.hstack(
        [sparse.csr_array(incidence[live].T), sparse.eye(rows), -sparse.eye(rows)]
    )
    limits = np.vstack([np.column_stack(bounds)[live], np.tile([0, np.inf], (2 * rows, 1))])
    costs, least = list[np.ndarray](), list[float]()
    for tier in tiers:
        cost = np.concatenate([np.zeros(free), np.tile(np.isin(np.arange(rows), tier), 2)])
        found = linprog(cost, costs or None, least or None, equal, targets, limits)
        if found.success:
            costs.append(cost)
            least.append(found.fun + 1e-7 + 1e-10 * targets.max())
            best = np.zeros(len(weights))
            best[live] = found.x[:free]
    solution = entropy(incidence, best @ incidence, inner, bounds=bounds)
    return solution.weights if solution.converged else np.clip(best, *bounds) * live
