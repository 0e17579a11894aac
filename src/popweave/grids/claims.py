"""The region that each peopled cell belongs to. Everybody is claimed once, or is left unclaimed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine
from rasterio.features import rasterize
from scipy import ndimage

from popweave.files.readers.shapes import project
from popweave.grids.grid import Grid

NOBODY = -1
_SMALL = 100  # a region of more cells than this in area is taken to hold a cell's centre
_SHORE_KM = 5  # how far beyond `snap_km` a boundary may miss its own coast
_AROUND_KM = 50  # so that a grid that was cut for these regions is read whole


@dataclass(frozen=True)
class Claims:
    """Populated cells, by their centres. A cell that small regions share appears once for each."""

    x: np.ndarray
    y: np.ndarray
    owner: np.ndarray  # a position among the regions, or NOBODY
    people: np.ndarray
    urban: np.ndarray
    classified: np.ndarray  # cells without a settlement class count as rural
    missed: np.ndarray  # unclaimed, and yet likely a region's: see `_missed`


def claims(
    grid: Grid,
    regions: gpd.GeoSeries,
    wanted: np.ndarray | None = None,
    snap_km: float = 0.0,
    shores_of: np.ndarray | None = None,
    inside: np.ndarray | None = None,
) -> Iterator[Claims]:
    """The claims on each block of the grid, or on the parts that the `wanted` regions can reach.

    A cell belongs to the region that holds its centre; where regions overlap, to the smallest.
    Unclaimed cells go to the nearest region within `snap_km`. Cells that were missed are looked
    for beside the regions `shores_of`. Nothing is read outside the box `inside`, in the grid's CRS.
    """
    shapes = project(regions, grid.crs)
    areas = shapely.area(shapes)
    parts, part_owner = shapely.get_parts(shapes, return_index=True)
    tree = shapely.STRtree(parts)
    reach = snap_km * 1000 / grid.metres
    margin = np.array([-1, -1, 1, 1]) * (reach + 2 * max(grid.resolution))
    ours = np.ones(len(parts), bool) if wanted is None else np.isin(part_owner, wanted)
    tiny: dict[tuple[int, Affine], bool] = {}
    for block in grid.blocks():
        read = block if inside is None else block.around(inside.tolist())
        if read is None:
            continue
        near = np.sort(tree.query(shapely.box(*(block.bounds + margin)), predicate="intersects"))
        if wanted is not None:
            own = parts[near[ours[near]]]
            read = block.around(shapely.total_bounds(own) + margin) if len(own) else None
        if read is None or not len((cells := grid.peopled(read)).people):
            continue
        near = near[np.argsort(-areas[part_owner[near]], kind="stable")]
        # Always the whole block, so that a centre on an edge goes the same way in every job.
        owners = np.full(block.shape, NOBODY, dtype=np.int32)
        if len(near):
            burned = zip(parts[near], part_owner[near].tolist(), strict=True)
            rasterize(burned, out=owners, transform=block.transform)
        rows = cells.rows + (read.window.row_off - block.window.row_off)
        columns = cells.columns + (read.window.col_off - block.window.col_off)
        owner, x, y = owners[rows, columns], cells.x, cells.y
        if reach and len(near):
            _snap(owner, x, y, parts[near], part_owner[near], reach)

        cell, left = [np.arange(len(rows))], np.ones(len(rows))
        all_owners, shares = [owner], [left]
        for region in np.unique(part_owner[near]).tolist():
            if areas[region] > _SMALL * grid.cell_area:
                continue
            if (key := (region, block.mosaic.transform)) not in tiny:
                tiny[key] = not _holds_a_centre(shapes[region], block.mosaic.transform)
            if tiny[key]:
                touched, share = _area_shares(shapes[region], grid.resolution, x, y)
                share = np.minimum(share, left[touched])
                left[touched] -= share
                cell.append(touched)
                all_owners.append(np.full(len(touched), region, dtype=np.int32))
                shares.append(share)
        at, owner = np.concatenate(cell), np.concatenate(all_owners)
        missed = np.zeros(len(at), bool)
        if shores_of is not None and (free := owner == NOBODY).any():
            width = math.ceil((snap_km + _SHORE_KM) * 1000 / grid.metres / min(grid.resolution))
            missed[free] = _missed(owners, shores_of, rows[at[free]], columns[at[free]], width)
        claimed = cells.people[at] * np.concatenate(shares)
        yield Claims(x[at], y[at], owner, claimed, cells.urban[at], cells.classified[at], missed)


def surroundings(grid: Grid, regions: gpd.GeoSeries, snap_km: float) -> np.ndarray:
    """The box around these regions that holds all the cells by which `_missed` judges."""
    reach = (4 * (snap_km + _SHORE_KM) + _AROUND_KM) * 1000 / grid.metres + 4 * max(grid.resolution)
    return shapely.total_bounds(project(regions, grid.crs)) + np.array([-1, -1, 1, 1]) * reach


def _missed(
    owners: np.ndarray, regions: np.ndarray, rows: np.ndarray, columns: np.ndarray, width: int
) -> np.ndarray:
    """Which unclaimed cells lie within `width` cells of these regions, with empty land or sea behind.

    Where more unclaimed people live behind them, they are a neighbour's, and nobody misses them.
    """

    def within(marked: np.ndarray, cells: int) -> np.ndarray:
        return ndimage.maximum_filter(marked, 2 * cells + 1, mode="constant")[rows, columns]

    abroad = np.zeros(owners.shape, bool)
    abroad[rows, columns] = ~within(owners != NOBODY, width)
    return within(np.isin(owners, regions), width) & ~within(abroad, 3 * width)


def _snap(
    owner: np.ndarray, x: np.ndarray, y: np.ndarray, parts: np.ndarray, of: np.ndarray, reach: float
) -> None:
    free = np.flatnonzero(owner == NOBODY)
    point, nearest = shapely.STRtree(parts).query_nearest(
        shapely.points(x[free], y[free]), max_distance=reach, all_matches=False
    )
    owner[free[point]] = of[nearest]


def _holds_a_centre(shape: shapely.Geometry, transform: Affine) -> bool:
    for part in shapely.get_parts(shape):
        at = np.floor(~transform @ tuple(shapely.get_coordinates(part).T)).astype(int)
        width, height = np.ptp(at, axis=1) + 1
        corner = transform @ Affine.translation(*at.min(axis=1))
        if rasterize([part], (height, width), transform=corner, dtype="uint8").any():
            return True
    return False


def _area_shares(
    shape: shapely.Geometry, resolution: tuple[float, float], x: np.ndarray, y: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The cells that a shape touches, and the share of each that it covers."""
    half_x, half_y = (size / 2 for size in resolution)
    west, south, east, north = shape.bounds
    near = np.flatnonzero(
        (x > west - half_x) & (x < east + half_x) & (y > south - half_y) & (y < north + half_y)
    )
    cells = shapely.box(x[near] - half_x, y[near] - half_y, x[near] + half_x, y[near] + half_y)
    return near, shapely.area(shapely.intersection(cells, shape)) / shapely.area(cells)
