"""Which polygon each point lies in."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from popweave.files.readers.shapes import project
from popweave.grids.claims import NOBODY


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
