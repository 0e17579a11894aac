"""Quintiles of a borrowed seed, drawn anew for a region that would rest on few templates.

A quintile is a rank within a nation. Nearly all of Dar es Salaam is in Tanzania's top fifth, and the
top fifth of a borrowed seed has few households like its own. So the households keep their order
from poor to rich, and the region's table says where one quintile ends and the next begins.
"""

from dataclasses import replace

import numpy as np

from popweave.core.attributes import ECONOMIC
from popweave.core.controls import Controls
from popweave.core.randomness import generator
from popweave.derive.cut import cut_weights
from popweave.fit.kinds import Templates

THIN = 150  # effective households; above this, the seed's own quintiles serve
_LEAST = 0.03  # the share of the seed that a quintile gets in any case


def reranked(templates: Templates, controls: Controls) -> Templates:
    """The templates as they are, if no table of quintiles is among the controls."""
    seed, coded, columns = templates.written, templates.coded, {}
    for name in ECONOMIC.values():
        counts = np.array([c.count for c in controls.items if c.attribute == name])
        in_joint_table = any(name in table and name != table for table in coded.columns)
        if len(counts) != 5 or not counts.any() or in_joint_table:
            continue
        rank = seed.columns[name][seed.starts] + generator(0, "rerank").normal(0, 0.7, len(seed))
        quintiles = 1 + cut_weights(np.argsort(rank), coded.weights * seed.sizes, counts, _LEAST)
        columns[name] = quintiles[seed.household]
    if not columns:
        return templates
    written = replace(seed, columns=seed.columns | columns)
    return replace(
        templates, written=written, coded=replace(coded, columns=coded.columns | columns)
    )
