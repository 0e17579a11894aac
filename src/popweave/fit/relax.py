"""Fitting when the seed cannot meet all controls: the important ones hold, the others give way."""

import numpy as np

from popweave.fit.entropy import Bounds, entropy

# A table that gives way misses by this share of a count per unit of its multiplier. It ends near
# its best without driving all weight onto the few templates that would bring it nearest.
_SLACK = 1e-3


def relax(
    incidence: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    tiers: list[list[int]],
    bounds: Bounds | None = None,
) -> np.ndarray:
    """Add tiers of controls in order. One that cannot be met is held at the nearest it can get."""
    targets = targets.copy()
    held: list[int] = []
    fitted, multipliers = weights, np.zeros(0)
    for tier in tiers:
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
