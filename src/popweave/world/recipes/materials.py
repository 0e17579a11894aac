"""Dwelling materials of a borrowed seed, graded anew for one region.

What counts as a rudimentary roof differs so much between countries that a borrowed seed may have
no rich household under one, while a region has little else. Weights alone would then rest on a
dozen templates. So the households keep their order from worst to best housed, and the region's
table says where one grade ends and the next begins. Farm land is graded
in the same way, from the least to the most likely to own some.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popweave.core.controls import Controls
from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.derive.cut import cut_weights
from popweave.fit.ipf import Margin, ipf

MATERIALS = ["FLOOR", "WALL", "ROOF", "AGRI_OWNERSHIP"]
_LEAST = 0.02  # the share of templates that a grade gets if anybody has it


def regrade(seed: Seed, controls: Controls, materials: Sequence[str]) -> Seed:
    head = {name: seed.columns[name][seed.starts] for name in ("WEALTH", "RURAL", *materials)}
    shares: dict[str, np.ndarray] = {name: np.zeros(6) for name in head}
    for control in controls.items:
        if control.attribute in shares:
            shares[control.attribute][control.category] = control.count
    # As rich and as rural as the region is.
    margins = [Margin(shares[n], head[n]) for n in ("WEALTH", "RURAL") if shares[n].any()]
    people = ipf(seed.weights * seed.sizes, margins, sweeps=3)
    people = people / (people.sum() + 1e-300) + 1e-3 / len(seed)
    # Within a grade, richer households and those with better other materials tend to come later.
    housed = 0.3 * head["WEALTH"] + 0.3 * sum(head[n] for n in materials if n != "AGRI_OWNERSHIP")
    farming = 1.0 * head["RURAL"] - 0.1 * head["WEALTH"]
    columns = {}
    for name in (name for name in materials if shares[name].any()):
        noise = generator(0, "regrade", name).normal(size=len(seed))
        standing = farming if name == "AGRI_OWNERSHIP" else housed
        order = np.argsort(standing + noise + 100.0 * head[name])
        grades = cut_weights(order, people, shares[name], _LEAST * (shares[name] > 0))
        columns[name] = grades[seed.household]
    return replace(seed, columns=seed.columns | columns)
