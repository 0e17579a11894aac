"""From the claims on a grid to a list of cells for each region."""

import logging
from collections.abc import Iterator, Mapping, Sequence

import geopandas as gpd
import numpy as np
import shapely

from popweave.core.errors import some
from popweave.files.readers.shapes import project
from popweave.grids.claims import claims
from popweave.grids.grid import Grid
from popweave.grids.rasters import outline
from popweave.place.locations import Locations

log = logging.getLogger(__name__)

Part = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # row, column, people, rural


def cell_locations(
    grid: Grid, shapes: gpd.GeoSeries, regions: Mapping[str, Sequence[str]], snap_km: float
) -> Iterator[tuple[str, Locations]]:
    """The cells that each region's shapes claim, as in the zonal sums. Other shapes keep theirs."""
    owners = {code: shapes.index.get_indexer(own).tolist() for code, own in regions.items() if own}
    wanted = np.unique(np.concatenate(list(owners.values())))
    found: dict[int, list[Part]] = {}
    for block in claims(grid, shapes, wanted, snap_km):
        ours = np.flatnonzero(np.isin(block.owner, wanted) & (block.people > 0))
        ours = ours[np.argsort(block.owner[ours], kind="stable")]
        for own in np.split(ours, np.flatnonzero(np.diff(block.owner[ours])) + 1):
            if len(own):
                part = _part(grid, block.x[own], block.y[own], block.people[own], ~block.urban[own])
                found.setdefault(int(block.owner[own[0]]), []).append(part)
    empty = []
    for code, positions in owners.items():
        parts, note = [part for owner in positions for part in found.get(owner, ())], ""
        if not parts:  # a census can give people to a region in which the grid has none
            shape = shapely.union_all(project(shapes.iloc[positions], grid.crs))
            if shape.is_empty:
                continue
            x, y = shapely.get_coordinates(shape.point_on_surface()).T
            parts = [_part(grid, x, y, np.ones(1), np.ones(1))]
            note = "the grid has nobody here, so all are in one cell"
            empty.append(code)
        yield code, _joined(grid, parts, note)
    if empty:
        log.warning(f"the grid has nobody in {some(empty)}, so each gets one cell in its middle")


def _part(grid: Grid, x: np.ndarray, y: np.ndarray, people: np.ndarray, rural: np.ndarray) -> Part:
    # The nudge settles the centres of a tile that is off the lattice by exactly half a cell.
    column, row = np.floor(np.add(~grid.transform @ (x, y), 1e-3)).astype(np.int32)
    short = people.astype(np.float32)
    return row, column, short if (short == people).all() else people, rural.astype(np.int8)


def _joined(grid: Grid, parts: Sequence[Part], note: str) -> Locations:
    row, column, people, rural = map(np.concatenate, zip(*parts, strict=True))
    position = (row.astype(np.int64) << 32) + column
    order = np.argsort(position, kind="stable")
    # A cell comes twice if two of the region's shapes share it.
    starts = np.flatnonzero(np.concatenate([[True], np.diff(position[order]) > 0]))
    first = order[starts]
    arrays = {"row": row[first], "column": column[first], "rural": rural[first]}
    arrays["people"] = np.add.reduceat(people[order], starts)
    corner = grid.transform @ grid.transform.translation(int(column.min()), int(row.min()))
    bounds = outline(corner, int(np.ptp(column)) + 1, int(np.ptp(row)) + 1)
    return Locations("cells", arrays, note, bounds=list(bounds))
