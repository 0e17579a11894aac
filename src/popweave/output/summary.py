"""How each region went: stored in its population file, and gathered in `regions.csv`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from popweave.core.controls import Controls
from popweave.core.csvfile import write_rows
from popweave.core.files import PathLike
from popweave.core.seed import Seed
from popweave.fit.engine import Fit

COLUMNS = [
    "region",
    "country",
    "status",
    "persons",
    "households",
    "target_persons",
    "max_error",
    "effective_households",
    "seed_origin",
    "marginals_origin",
    "note",
]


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
    row = [
        region,
        country,
        fit.status,
        int(fit.counts @ seed.sizes),
        int(fit.counts.sum()),
        controls.persons,
        round(fit.max_error, 2),
        round(fit.effective_households, 1),
        seed_origin,
        marginals_origin,
        "; ".join(filter(None, [fit.note, note])),
    ]
    return {
        "summary": dict(zip(COLUMNS, row, strict=True)),
        "controls": [
            [c.level, c.attribute, seed.value(c.attribute, c.category), round(c.count, 2), int(got)]
            for c, got in zip(controls.items, fit.reached, strict=False)
        ],
    }


def tally(seed: Seed, counts: np.ndarray, *attributes: str) -> list[list[int]]:
    """Rows of the attributes' codes, then the persons and the heads who have those codes."""
    columns = [seed.columns[name].astype(np.int64) for name in attributes]
    lowest = np.array([column.min() for column in columns])
    shape = [int(column.max() - low + 1) for column, low in zip(columns, lowest, strict=True)]
    cell = np.ravel_multi_index(tuple(np.array(columns) - lowest[:, None]), shape)
    persons = np.bincount(cell, counts[seed.household])
    heads = np.bincount(cell[seed.starts], counts, minlength=len(persons))
    filled = np.flatnonzero(persons)
    codes = np.column_stack(np.unravel_index(filled, shape)) + lowest
    return np.column_stack([codes, persons[filled], heads[filled]]).astype(np.int64).tolist()


def write_regions(path: PathLike, summaries: Iterable[dict[str, Any]]) -> None:
    write_rows(path, COLUMNS, ([summary[name] for name in COLUMNS] for summary in summaries))
