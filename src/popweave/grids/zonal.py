"""Step 4: urban and rural people per region."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.grids.claims import claims
from popweave.grids.rasters import Grid

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ZonalSums:
    """`regions` has `region, urban, rural, population`. The rest is of the blocks that were read."""

    regions: pd.DataFrame
    total: float
    unclaimed: float
    unclaimed_cells: int


def zonal_sums(
    regions: gpd.GeoSeries,
    population: Sequence[PathLike],
    settlement: Sequence[PathLike],
    *,
    only: Sequence[str] | None = None,
    snap_km: float = 0.0,
) -> ZonalSums:
    """Sum a grid over `regions`, which are indexed by their codes.

    With `only`, just the blocks near those regions are read; the others still hold their cells.
    """
    wanted = None if only is None else regions.index.get_indexer(only)
    sums = np.zeros((len(regions) + 1, 2))  # the first row is for NOBODY
    cells, unclassified = 0, 0.0
    with Grid(population, settlement) as grid:
        grid.check_overlap()
        for block in claims(grid, regions, wanted, snap_km):
            slot = 2 * (block.owner + 1) + ~block.urban
            sums += np.bincount(slot, block.people, minlength=sums.size).reshape(-1, 2)
            cells += int(((block.owner < 0) & (block.people > 0)).sum())
            ours = block.owner >= 0 if wanted is None else np.isin(block.owner, wanted)
            unclassified += block.people[ours & ~block.classified].sum()
    if only is None and not sums[1:].any() and sums.any():
        raise InputError(population[0], "has no people inside any region; do their CRSs agree?")
    if unclassified:
        log.warning(f"{unclassified:,.0f} people have no settlement class, and count as rural")
    table = pd.DataFrame({"region": regions.index, "urban": sums[1:, 0], "rural": sums[1:, 1]})
    table = table if wanted is None else table.iloc[wanted].reset_index(drop=True)
    table["population"] = table["urban"] + table["rural"]
    if len(nobody := table.loc[table["population"] == 0, "region"]):
        log.warning(f"{population[0]} has no people in {some(nobody)}")
    return ZonalSums(table.round(6), float(sums.sum()), float(sums[0].sum()), cells)


def describe_unclaimed(sums: ZonalSums) -> str:
    return (
        f"{sums.unclaimed:,.0f} of the grid's {sums.total:,.0f} people live in "
        f"{sums.unclaimed_cells:,} cells that no region claims"
    )
