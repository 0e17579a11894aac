"""Households that men share, for a country with far more men than women.

Such men are migrant workers who live together. A borrowed seed has hardly any such household, and
a few templates would have to stand for half of Qatar.
"""

from dataclasses import replace

import numpy as np

from popweave.core.attributes import AGE_YEARS, HEAD, NON_RELATIVE, roster_columns
from popweave.core.randomness import generator
from popweave.core.seed import Seed, pool

_TEMPLATES = 3000
_PERSONAL = ["AGE", AGE_YEARS, "GENDER", "EDUC"]


def with_workers(seed: Seed, share: float) -> Seed:
    """The seed with this `share` of households more, whose members are its men of working age."""
    columns, rng = seed.columns, generator(0, "workers")
    men = np.flatnonzero((columns["GENDER"] == 1) & np.isin(columns[AGE_YEARS], range(18, 65)))
    homes = np.flatnonzero(seed.sizes > 1)
    if not (len(men) and len(homes)):
        return seed
    # Drawn by their members, so that large households are among them.
    chosen = rng.choice(homes, _TEMPLATES, p=seed.sizes[homes] / seed.sizes[homes].sum())
    shared = seed.take(chosen)
    members = rng.choice(men, shared.sizes.sum())
    relation = np.full(len(members), NON_RELATIVE, np.int8)
    relation[shared.starts] = HEAD
    changed = {name: columns[name][members] for name in _PERSONAL} | {"RELATE_HEAD": relation}
    changed |= roster_columns(relation, shared.sizes)
    shared = replace(shared, columns=shared.columns | changed, weights=1 / shared.sizes)
    return pool([seed, shared], [1 - share, share])
