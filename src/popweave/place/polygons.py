"""Which polygon each point lies in, and how much of each cell each polygon covers."""

from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS

from popweave.files.readers.shapes import project
from popweave.grids.claims import NOBODY
from popweave.grids.rasters import outline
from popweave.place.cover import Overlaps, overlaps

_INTRICATE = 200  # vertices
_NOISE = 1e-9  # of the largest coordinate


class Polygons:
    """A point on a shared edge, or where polygons overlap, belongs to the smallest."""

    def __init__(self, shapes: gpd.GeoSeries) -> None:
        self._shapes = shapes
        self._projected: dict[CRS, tuple[np.ndarray, np.ndarray, shapely.STRtree]] = {}

    def _in(self, crs: CRS) -> tuple[np.ndarray, np.ndarray, shapely.STRtree]:
        """The polygons' parts, the largest polygon's first, with their owners and an index."""
        if crs not in self._projected:
            shapes = self._shapes
            if shapes.crs != crs:  # an edge that is straight on one map bends on another
                step = 0.01 if shapes.crs.is_geographic else 1000
                shapes = shapes.segmentize(np.maximum(step, shapely.length(shapes.values) / 1e4))
            whole = project(shapes, crs)
            order = np.argsort(-shapely.area(whole), kind="stable")
            parts, of = shapely.get_parts(whole[order], return_index=True)
            shapely.prepare(parts)
            self._projected[crs] = parts, order[of], shapely.STRtree(parts)
        return self._projected[crs]

    def parts(self, crs: CRS) -> np.ndarray:
        return self._in(crs)[0]

    def touch(self, bounds: list[float], crs: CRS) -> bool:
        return bool(len(self._in(crs)[2].query(shapely.box(*bounds))))

    def overlaps(self, crs: CRS, lattice: Affine, row: np.ndarray, column: np.ndarray) -> Overlaps:
        """The shares of these cells, by the positions of the polygons. A pair may come several times.

        Here a place counts for all polygons that hold it; see `without_overlaps`.
        """
        parts, of, tree = self._in(crs)
        corner = lattice @ Affine.translation(int(column.min()), int(row.min()))
        bounds = outline(corner, int(np.ptp(column)) + 1, int(np.ptp(row)) + 1)
        near = tree.query(shapely.box(*bounds))
        found = overlaps(parts[near], lattice, row, column)
        return found._replace(owner=of[near[found.owner]])

    def owner(self, points: np.ndarray, crs: CRS) -> np.ndarray:
        """The position of each point's polygon, or NOBODY."""
        parts, of, tree = self._in(crs)
        owner = np.full(len(points), NOBODY)
        order = np.flatnonzero(np.isfinite(points).all(axis=1))
        if not len(order):
            return owner
        order = order[np.argsort(points[order, 0])]
        x, y = points[order].T.copy()
        for part in np.sort(tree.query(shapely.box(x[0], y.min(), x[-1], y.max()))):
            west, south, east, north = parts[part].bounds
            first, last = np.searchsorted(x, west), np.searchsorted(x, east, "right")
            near = first + np.flatnonzero((y[first:last] >= south) & (y[first:last] <= north))
            owner[order[near[shapely.intersects_xy(parts[part], x[near], y[near])]]] = of[part]
        return owner


def without_overlaps(given: gpd.GeoSeries, precedence: np.ndarray) -> gpd.GeoSeries:
    """Each polygon less those with a lower number in `precedence`, or with the same and before it."""
    shapes = np.array(given.values, dtype=object)
    if _fit_together(shapes):
        return given
    rank = np.argsort(np.argsort(precedence, kind="stable"))
    pairs = shapely.STRtree(shapes).query(shapes)
    loser, winner = pairs[:, rank[pairs[0]] > rank[pairs[1]]]
    # The more intricate of a pair is indexed, or an island would cost as much as its continent.
    vertices = shapely.get_num_coordinates(shapes)
    first, second = np.where(vertices[loser] > vertices[winner], [loser, winner], [winner, loser])
    shapely.prepare(shapes[vertices > _INTRICATE])
    overlap = shapely.relate_pattern(shapes[first], shapes[second], "2********")
    cut = shapes.copy()
    for position, winners in pd.Series(winner[overlap]).groupby(loser[overlap]):
        cut[position] = shapes[position].difference(shapely.union_all(shapes[winners.to_numpy()]))
    return gpd.GeoSeries(cut, index=given.index, crs=given.crs)


def _fit_together(shapes: np.ndarray) -> bool:
    """Whether neighbours share their edges and none overlap, which is quick to prove."""
    # A corner that each neighbour computed for itself differs in its last digits.
    step = _NOISE * np.nan_to_num(np.abs(shapely.total_bounds(shapes)).max()) or 1
    shapes = shapely.transform(shapes, lambda points: np.round(points / step))
    with suppress(shapely.errors.GEOSException):
        whole = shapely.coverage_union_all(shapes)
        return bool(whole.is_valid and whole.area >= shapely.area(shapes).sum() * (1 - 1e-12))
    return False
