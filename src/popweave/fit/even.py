"""Keeping one template from standing for percents of a region.

Each member multiplies a household's weight by a factor, so the weights of large households run to
extremes. They are therefore made slower to move, and a template that is still heavy is cut back.
"""

import numpy as np

from popweave.fit.entropy import entropy

HEAVY = 0.018  # of the persons
_CUT_TO = 0.006  # far lower, as the controls that made a template heavy will raise it again
_ROUNDS = 4
_FEWEST = 1000  # templates; a smaller seed cannot but have heavy ones
_POWER = 0.7  # at 1, the weights of those who live alone would run to extremes instead


def inertia_of(sizes: np.ndarray | None) -> np.ndarray | None:
    """The `inertia` of households of these sizes, for `entropy`."""
    return None if sizes is None else sizes**_POWER


def lighten(incidence: np.ndarray, weights: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Weights that reach the same counts, and of which none is HEAVY if others can take its place."""
    persons = weights @ sizes
    for _ in range(_ROUNDS if len(weights) >= _FEWEST else 0):
        if (weights * sizes).max() <= HEAVY * persons:
            break
        cut = np.minimum(weights, _CUT_TO * persons / sizes)
        solution = entropy(incidence, weights @ incidence, cut, inertia=inertia_of(sizes))
        if not solution.converged:
            break
        weights = solution.weights
    return weights
