"""Step 4: urban and rural people per region."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.grids.claims import claims, surroundings
from popweave.grids.grid import Grid
from popweave.grids.rasters import Band

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ZonalSums:
    """`regions` has `region, urban, rural, population`. The rest is of the cells that were read.

    `missed` are those of the unclaimed who live just outside a region, with nobody behind them.
    """

    regions: pd.DataFrame
    total: float
    unclaimed: float
    unclaimed_cells: int
    missed: float
    missed_cells: int


def zonal_sums(
    regions: gpd.GeoSeries,
    population: Sequence[PathLike],
    settlement: Sequence[PathLike] = (),
    *,
    only: Sequence[str] | None = None,
    snap_km: float = 0.0,
    band: Band = None,
    settlement_band: Band = None,
    shores_of: Sequence[str] | None = None,
) -> ZonalSums:
    """Sum a grid over `regions`, which are indexed by their codes.

    With `only`, just the blocks near those regions are read; the others still hold their cells.
    Missed people are looked for beside the regions `shores_of`, by default all, and not with `only`.
    If `shores_of` is given, only the surroundings of those regions are read.
    """
    wanted = None if only is None else regions.index.get_indexer(only)
    sums = np.zeros((len(regions) + 1, 2))  # the first row is for NOBODY
    shores = regions.index.get_indexer(regions.index if shores_of is None else shores_of)
    cells, missed_cells, missed, unclassified = 0, 0, 0.0, 0.0
    with Grid(population, settlement, band, settlement_band) as grid:
        grid.check_overlap()
        inside = None if shores_of is None else surroundings(grid, regions.iloc[shores], snap_km)
        inside = inside if inside is None or np.isfinite(inside).all() else None
        looked_for = shores if only is None else None
        for block in claims(grid, regions, wanted, snap_km, looked_for, inside):
            slot = 2 * (block.owner + 1) + ~block.urban
            sums += np.bincount(slot, block.people, minlength=sums.size).reshape(-1, 2)
            cells += int(((block.owner < 0) & (block.people > 0)).sum())
            missed += block.people[block.missed].sum()
            missed_cells += int((block.missed & (block.people > 0)).sum())
            ours = block.owner >= 0 if wanted is None else np.isin(block.owner, wanted)
            unclassified += block.people[ours & ~block.classified].sum()
    if only is None and not sums[1:].any() and (sums.any() or inside is not None):
        raise InputError(population[0], "has no people inside any region; do their CRSs agree?")
    if unclassified:
        log.warning(f"{unclassified:,.0f} people have no settlement class, and count as rural")
    table = pd.DataFrame({"region": regions.index, "urban": sums[1:, 0], "rural": sums[1:, 1]})
    table = table if wanted is None else table.iloc[wanted].reset_index(drop=True)
    table["population"] = table["urban"] + table["rural"]
    if len(nobody := table.loc[table["population"] == 0, "region"]):
        log.warning(f"{population[0]} has no people in {some(nobody)}")
    total, unclaimed = float(sums.sum()), float(sums[0].sum())
    return ZonalSums(table.round(6), total, unclaimed, cells, float(missed), missed_cells)


def describe_missed(sums: ZonalSums) -> str:
    return (
        f"{sums.missed:,.0f} people live in {sums.missed_cells:,} cells that no region claims, "
        "just outside the boundaries"
    )
