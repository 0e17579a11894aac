"""Polygons as a hazard: the share of each cell that lies in any of them."""

import threading
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from popweave.place.geometry import metres_per_unit, small_pieces
from popweave.place.polygons import Polygons
from popweave.results.exposure.footprints import DegreeBoxes, Footprints

_CORNERS = (0, 0), (1, 0), (1, 1), (0, 1)
_PIECE_METRES = 100_000


class PolygonHazard:
    """Polygons do not say what was surveyed, so all that is outside them is dry.

    With a number for each in `values`, a threshold takes the polygons that exceed it.
    """

    def __init__(
        self,
        name: str,
        shapes: gpd.GeoSeries,
        values: np.ndarray | None = None,
        above: Sequence[float] = (),
    ) -> None:
        self.name, self.above = name, [float("nan")]
        self._areas = [_Area(shapes)]
        if values is not None:
            self.above = list(above)
            # The values may have been stored in single precision, where 0.3 is a little more.
            limits = np.maximum(self.above, np.float32(self.above))
            self._areas = [_Area(shapes[values > limit]) for limit in limits]
        self._querying = threading.Lock()  # prepared geometries serve one thread at a time
        self.box = DegreeBoxes(shapes.crs)(tuple(shapes.total_bounds))

    def shares(self, homes: Footprints) -> np.ndarray:
        """Rows: the share of each footprint that is covered, then that inside for each threshold."""
        with self._querying:
            return np.vstack([np.ones(len(homes)), *(area.share(homes) for area in self._areas)])

    def check(self) -> None:
        """Polygons hold no marks."""


class _Area:
    """The union of some polygons."""

    def __init__(self, shapes: gpd.GeoSeries) -> None:
        self._empty, self._polygons = bool(shapes.is_empty.all()), Polygons(shapes)
        self._trees: dict[CRS, shapely.STRtree] = {}

    def share(self, homes: Footprints) -> np.ndarray:
        if self._empty:
            return np.zeros(len(homes))
        if homes.lattice is None:
            return self._polygons.owner(homes.centres(), homes.crs) >= 0
        tree = self._tree(homes.crs)
        corners = [np.column_stack(homes.lattice @ (homes.x + x, homes.y + y)) for x, y in _CORNERS]
        cells = shapely.polygons(np.stack(corners, axis=1))
        cell, piece = tree.query(cells)
        pieces, cells = tree.geometries[piece], cells[cell]
        inside = shapely.contains_properly(pieces, cells).astype(float)
        cut = (inside == 0) & shapely.intersects(pieces, cells)
        shared = shapely.area(shapely.intersection(pieces[cut], cells[cut]))
        inside[cut] = shared / abs(homes.lattice.determinant)
        return np.bincount(cell, inside, len(homes)).round(7).clip(0, 1)

    def _tree(self, crs: CRS) -> shapely.STRtree:
        """The union, so that overlaps count once, in pieces that are quick to cut."""
        if crs not in self._trees:
            union = shapely.union_all(self._polygons.parts(crs))
            pieces = small_pieces(union, _PIECE_METRES / metres_per_unit(crs))
            shapely.prepare(pieces)
            self._trees[crs] = shapely.STRtree(pieces)
        return self._trees[crs]
