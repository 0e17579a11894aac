"""A harmonised survey, whatever format it came in."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from popweave.core.attributes import SURVEYED
from popweave.core.seed import Seed

COUNT_COLUMNS = ["place", "attribute", "category", "count"]


@dataclass(frozen=True)
class Survey:
    """`seed` is what regions are fitted from. It is None if the survey cannot tell urban from rural.

    `places` has the `label`, `lon` and `lat` of each survey region or cluster, and `counts` the
    weighted persons by place (a position there), attribute and category. Where the records
    themselves are at hand, they are the `sample`, and `place` has each household's place.
    A survey that could not be read has an `error`, and nothing else.

    It is `official` if it is one of DHS or LIS. Its `proxies` only resemble their attributes.
    """

    name: str
    family: str = ""
    country: str | None = None
    open: bool = False
    generated: bool = False
    seed: Seed | None = None
    sample: Seed | None = None
    place: np.ndarray | None = None
    places: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["label", "lon", "lat"])
    )
    counts: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COUNT_COLUMNS))
    notes: tuple[str, ...] = ()
    error: str = ""
    official: bool = True
    weighted: bool = True
    seed_only: bool = False
    proxies: tuple[str, ...] = ()


def weighted_counts(sample: Seed, place: np.ndarray) -> pd.DataFrame:
    """Steps 5 and 6: weighted persons by place, attribute and category."""
    where, weights = place[sample.household], sample.weights[sample.household]
    parts = []
    for name in filter(sample.has, SURVEYED):
        width = int(sample.columns[name].max()) + 1
        sums = np.bincount(where * width + sample.columns[name], weights)
        cells = np.flatnonzero(sums)
        columns = [cells // width, name, cells % width, sums[cells]]
        parts.append(pd.DataFrame(dict(zip(COUNT_COLUMNS, columns, strict=True))))
    return pd.concat(parts, ignore_index=True)
