"""The seed weighted to its nation, from which each region's fit starts.

A region's own controls then undo nothing but what they speak of. So the nation's relations and
heads carry over to it, without being controls that it could fail to meet.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from popweave.controls.scheme import classified
from popweave.core.attributes import ATTRIBUTES
from popweave.core.seed import Seed
from popweave.fit.entropy import entropy
from popweave.fit.even import inertia_of
from popweave.world.anchors.schemes import AIMS, BY_SIZE, HEADS, OLD_HEADS, PYRAMID, RELATIONS, SIZE

# A count may miss by this share of itself per unit of its multiplier: an aim gives way before the
# weights grow extreme.
_SLACK = 1e-3
_AIM_SLACK = {BY_SIZE.name: 0.01, HEADS.name: 0.01, OLD_HEADS.name: 0.1, RELATIONS.name: 0.1}
_PERSONS = 1000  # a fit ends within a hundredth of a person, and a start needs no more than that


def lean_to_nation(seed: Seed, coded: Seed, shares: Mapping[str, Sequence[float]]) -> Seed:
    """`coded` with new weights. `shares` are per person, by attribute, scheme or aim."""
    if PYRAMID.name in shares:  # these two add nothing to it but time
        shares = {name: table for name, table in shares.items() if name not in ("AGE", "GENDER")}
    seed = replace(seed, columns=seed.columns | {SIZE: seed.sizes[seed.household]})
    aims = classified(seed, [AIMS[name] for name in shares if name in AIMS])
    parts, slack = [], []
    for name, table in shares.items():
        plain = name in ATTRIBUTES and name not in AIMS
        codes = ATTRIBUTES[name].codes if plain else list(range(len(table)))
        parts.append((aims if name in AIMS else coded).contributions("person", name, codes))
        slack += [_AIM_SLACK.get(name, _SLACK)] * len(table)
    targets = _PERSONS * np.concatenate(list(shares.values()))
    columns = [column for part in parts for column in part.T]
    held = (targets > 0) & [column.any() for column in columns]
    incidence = np.array(list(compress(columns, held)), float).reshape(-1, len(seed)).T
    prior = coded.weights * _PERSONS / (coded.weights @ coded.sizes)
    give, inertia = (slack * targets)[held], inertia_of(seed.sizes)
    fitted = entropy(incidence, targets[held], prior, slack=give, inertia=inertia)
    # A region unlike its nation may need the templates that the nation has no use for.
    return replace(coded, weights=fitted.weights + 1e-4 * prior) if fitted.converged else coded
