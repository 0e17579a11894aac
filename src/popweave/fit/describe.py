"""How a fit went, as a region's files record it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from popweave.core.attributes import ATTRIBUTES
from popweave.core.controls import Controls
from popweave.core.seed import Seed
from popweave.fit.engine import Fit


def describe(
    seed: Seed,
    controls: Controls,
    fit: Fit,
    *,
    region: str,
    country: str = "",
    seed_origin: str = "own",
    marginals_origin: str = "published",
    note: str = "",
) -> dict[str, Any]:
    """A file's `summary`, which is its row of `regions.csv`, and its `controls` with results."""
    lodged = 0 if controls.group_quarters is None else int(fit.reached[-1])
    summary = {
        "region": region,
        "country": country,
        "status": fit.status,
        "persons": int(fit.counts @ seed.sizes),
        "households": int(fit.counts.sum()) - lodged,
        "target_persons": controls.persons,
        "max_error": round(fit.max_error, 2),
        "effective_households": round(fit.effective_households, 1),
        "seed_origin": seed_origin,
        "marginals_origin": marginals_origin,
        "note": "; ".join(filter(None, [fit.note, note])),
    }
    if controls.group_quarters is not None:
        summary["group_quarters"] = lodged
    rows = []
    for c, got in zip(controls.items, fit.reached.tolist(), strict=False):
        target, written = (
            (c.count * c.unit, round(got * c.unit, 2)) if c.unit else (c.count, int(got))
        )
        rows.append([c.level, c.attribute, c.label(seed), round(target, 2), written])
    return {"summary": summary, "controls": rows}


def tallies(seed: Seed, counts: np.ndarray, tables: Sequence[str]) -> dict[str, list[list[int]]]:
    """For each table, such as `AGE,GENDER`: rows of codes, then the persons and the heads with them.

    Only columns of persons can be crossed.
    """
    copies, found = counts.astype(float), {}
    names = {name for table in tables for name in table.split(",")}
    # All columns of persons are counted in one pass, as one table, of which each is a margin.
    personal = sorted(name for name in names if ATTRIBUTES[name].level == "person")
    widths = [int(seed.columns[name].max()) + 2 for name in personal]  # -1 is unavailable
    cell = np.zeros(int(seed.sizes.sum()), dtype=np.int16)
    for name, width in zip(personal, widths, strict=True):
        cell = cell * width + seed.columns[name] + 1
    joint = [
        np.bincount(cells, weights, int(np.prod(widths))).reshape(widths)
        for cells, weights in ((cell, np.repeat(copies, seed.sizes)), (cell[seed.starts], copies))
    ]
    for table in tables:
        if table in ATTRIBUTES and table not in personal:
            codes = seed.columns[table][seed.starts].astype(np.intp) + 1
            sums = [np.bincount(codes, weights) for weights in (copies * seed.sizes, copies)]
        else:
            axes = [personal.index(name) for name in table.split(",")]
            sums = [np.einsum(counted, list(range(len(personal))), axes) for counted in joint]
        shape, persons, heads = sums[0].shape, sums[0].ravel(), sums[1].ravel()
        filled = np.flatnonzero(persons)
        codes = np.column_stack(np.unravel_index(filled, shape)) - 1
        found[table] = np.column_stack([codes, persons[filled], heads[filled]]).astype(int).tolist()
    return found
