"""As many boys as girls, in a region that has far more men than women, or the reverse.

Such a surplus is one of adults: migrant workers, or widows. Tables of age and of gender alone
would spread it over all ages.
"""

from dataclasses import replace

import numpy as np

from popweave.core.controls import Controls
from popweave.core.seed import Seed
from popweave.fit.entropy import entropy

_BOYS = 0.51  # of those under 15, nearly everywhere
_LOPSIDED = 0.025  # a share of men this far from a half
_SLACK = 0.02  # the share of boys is an aim, and gives way before the weights grow extreme


def even_out_children(seed: Seed, controls: Controls) -> Seed:
    """The seed with weights that meet the controls and, as far as they allow, that share of boys."""
    counts = {(c.attribute, c.category): c.count for c in controls.items}
    children = counts.get(("AGE", 1), 0) + counts.get(("AGE", 2), 0)
    people = controls.persons or 0
    if (
        not children
        or abs(counts.get(("GENDER", 1), people / 2) - people / 2) <= _LOPSIDED * people
    ):
        return seed
    boys = np.bincount(seed.household, (seed.columns["AGE"] <= 2) & (seed.columns["GENDER"] == 1))
    targets = np.append(controls.targets, _BOYS * children)
    slack = np.append(np.zeros(len(targets) - 1), _SLACK * children)
    prior = seed.weights * people / (seed.weights @ seed.sizes)
    solution = entropy(
        np.column_stack([controls.incidence(seed), boys]), targets, prior, slack=slack
    )
    return replace(seed, weights=solution.weights) if solution.converged else seed
