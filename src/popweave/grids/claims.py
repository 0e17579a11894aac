"""Whose people those of each cell are. Everybody is claimed once, or is left unclaimed."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine
from rasterio.features import rasterize
from rasterstats import zonal_stats

from popweave.grids.rasters import URBAN, Block, Grid
from popweave.readers.shapes import repair

NOBODY = -1
_SMALL = 100  # a region of more cells than this in area is taken to hold a cell's centre
_METRES_PER_DEGREE = 111_320


@dataclass(frozen=True)
class Claims:
    """Populated cells, by their centres. A cell that small regions share appears once for each."""

    x: np.ndarray
    y: np.ndarray
    owner: np.ndarray  # a position among the regions, or NOBODY
    people: np.ndarray
    urban: np.ndarray
    classified: np.ndarray  # cells without a settlement class count as rural


def project(shapes: gpd.GeoSeries, crs: object) -> np.ndarray:
    """Reproject boundaries. A long edge is straight in degrees only, so it gets more points."""
    if shapes.crs != crs:
        shapes = (shapes.segmentize(0.5) if shapes.crs.is_geographic else shapes).to_crs(crs)
    projected = np.array(shapes.values, dtype=object)
    # What lies outside the area of use of a local CRS has no coordinates in it.
    projected[~np.isfinite(shapely.bounds(projected)).all(axis=1)] = shapely.Polygon()
    invalid = ~shapely.is_valid(projected)
    projected[invalid] = repair(projected[invalid])
    return projected


def claims(
    grid: Grid, regions: gpd.GeoSeries, wanted: np.ndarray | None = None, snap_km: float = 0.0
) -> Iterator[Claims]:
    """The claims on each block of the grid, or on those that the `wanted` regions can reach.

    A cell belongs to the region that holds its centre; where regions overlap, to the smallest.
    Unclaimed cells go to the nearest region within `snap_km`.
    """
    shapes = project(regions, grid.crs)
    areas = shapely.area(shapes)
    parts, part_owner = shapely.get_parts(shapes, return_index=True)
    tree = shapely.STRtree(parts)
    unit = _METRES_PER_DEGREE if grid.crs.is_geographic else grid.crs.linear_units_factor[1]
    reach = snap_km * 1000 / unit
    tiny: dict[int, bool] = {}
    for block in grid.blocks():
        margin = reach + 2 * max(block.dataset.res)
        frame = np.add(block.bounds, [-margin, -margin, margin, margin])
        near = np.sort(tree.query(shapely.box(*frame), predicate="intersects"))
        if wanted is not None and not np.isin(part_owner[near], wanted).any():
            continue
        people = grid.people(block)
        rows, columns = np.nonzero(people)
        if not len(rows):
            continue
        near = near[np.argsort(-areas[part_owner[near]], kind="stable")]
        owners = np.full(people.shape, NOBODY, dtype=np.int32)
        if len(near):
            burned = zip(parts[near], part_owner[near].tolist(), strict=True)
            rasterize(burned, out=owners, transform=block.transform)
        owner, counts = owners[rows, columns], people[rows, columns]
        a, b, c, d, e, f = block.transform[:6]
        x, y = (
            a * (columns + 0.5) + b * (rows + 0.5) + c,
            d * (columns + 0.5) + e * (rows + 0.5) + f,
        )
        if reach and len(near):
            _snap(owner, x, y, parts[near], part_owner[near], reach)

        cell, left = [np.arange(len(rows))], np.ones(len(rows))
        all_owners, shares = [owner], [left]
        for region in np.unique(part_owner[near]).tolist():
            if areas[region] > _SMALL * grid.cell_area:
                continue
            if region not in tiny:
                tiny[region] = not _holds_a_centre(shapes[region], grid.transform)
            if tiny[region]:
                touched, share = _area_shares(shapes[region], block, x, y)
                share = np.minimum(share, left[touched])
                left[touched] -= share
                cell.append(touched)
                all_owners.append(np.full(len(touched), region, dtype=np.int32))
                shares.append(share)
        at = np.concatenate(cell)
        classes = grid.classes(block)[rows, columns][at]
        claimed = counts[at] * np.concatenate(shares)
        yield Claims(
            x[at], y[at], np.concatenate(all_owners), claimed, np.isin(classes, URBAN), classes > 0
        )


def _snap(
    owner: np.ndarray, x: np.ndarray, y: np.ndarray, parts: np.ndarray, of: np.ndarray, reach: float
) -> None:
    free = np.flatnonzero(owner == NOBODY)
    point, nearest = shapely.STRtree(parts).query_nearest(
        shapely.points(x[free], y[free]), max_distance=reach, all_matches=False
    )
    owner[free[point]] = of[nearest]


def _holds_a_centre(shape: shapely.Geometry, transform: Affine) -> bool:
    # One cell on the grid's lattice is enough: rasterstats extends a raster to the shape.
    lattice = transform if transform.e < 0 else transform @ Affine.scale(1, -1)
    options = {"affine": lattice, "nodata": -1, "stats": ["count", "nodata"]}
    with warnings.catch_warnings(action="ignore"):  # of its NaN for a shape without a cell
        found = zonal_stats(list(shapely.get_parts(shape)), np.zeros((1, 1)), **options)
    return any(part["count"] > 0 or part["nodata"] > 0 for part in found)


def _area_shares(
    shape: shapely.Geometry, block: Block, x: np.ndarray, y: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The cells that a shape touches, and the share of each that it covers."""
    half_x, half_y = (size / 2 for size in block.dataset.res)
    west, south, east, north = shape.bounds
    near = np.flatnonzero(
        (x > west - half_x) & (x < east + half_x) & (y > south - half_y) & (y < north + half_y)
    )
    cells = shapely.box(x[near] - half_x, y[near] - half_y, x[near] + half_x, y[near] + half_y)
    return near, shapely.area(shapely.intersection(cells, shape)) / shapely.area(cells)
