"""Made-up schools and workplaces: of log-normal sizes, at the homes of some who attend them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.config.place import Schools, Workplaces
from popweave.core.attributes import COLUMNS, SCHOOL

_FEWEST_PUPILS = 10


@dataclass(frozen=True)
class SiteType:
    """`spread` is that of the logarithm of sizes. A site that is not `limited` takes all who come,
    so that nobody passes a full school or farm for one far away."""

    name: str
    mean_size: float
    spread: float
    limited: bool = False


def site_types(spec: Schools | Workplaces, sample: float) -> list[SiteType]:
    """By the `type` of attendees. Schools shrink with the sample, and so keep their distances."""
    given = None if isinstance(spec.fabricate, bool) else spec.fabricate
    if isinstance(spec, Workplaces):
        return [SiteType("", given or 15, 1.3, limited=True), SiteType("farming", given or 15, 0.5)]
    # Kenya had about 350 pupils to a primary school. The other sizes are assumptions.
    sizes = [
        max((given or size) * sample, min(given or size, _FEWEST_PUPILS))
        for size in (350, 60, 350, 400, 500, 3000)
    ]
    names = ["", *list(COLUMNS[SCHOOL].labels.values())[1:]]
    return [SiteType(name, size, 0.5) for name, size in zip(names, sizes, strict=True)]


def fabricate_sites(degrees: np.ndarray, like: SiteType, rng: np.random.Generator) -> pd.DataFrame:
    """`lon, lat, capacity`, with a place for each of those who live at these `degrees`."""
    count = int(np.ceil(len(degrees) / like.mean_size))
    shares = rng.lognormal(0, like.spread, count)
    sizes = 1 + rng.multinomial(len(degrees) - count, shares / shares.sum())
    lon, lat = degrees[rng.choice(len(degrees), count, replace=False)].T
    return pd.DataFrame({"lon": lon, "lat": lat, "capacity": sizes.astype(np.int32)})
