"""Polygons as a hazard: the share of each cell that lies in any of them."""

import threading
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from popweave.grids.claims import NOBODY
from popweave.place.polygons import Polygons, without_overlaps
from popweave.results.exposure.damage import Curve
from popweave.results.exposure.footprints import DegreeBoxes, Footprints


class PolygonHazard:
    """Polygons do not say what was surveyed, so all that is outside them is dry.

    With a number for each in `values`, a threshold takes the polygons that exceed it, and a `curve`
    gives their damage. Where they overlap, the highest value holds.
    """

    def __init__(
        self,
        name: str,
        shapes: gpd.GeoSeries,
        values: np.ndarray | None = None,
        above: Sequence[float] = (),
        curve: Curve | None = None,
    ) -> None:
        self.name, self.above = name, [float("nan")]
        self.box = DegreeBoxes(shapes.crs)(tuple(shapes.total_bounds))
        # What a place inside each polygon (columns) adds to each row of `shares` but the first.
        self._effects, precedence = np.ones((1, len(shapes))), -shapely.area(shapes.values)
        if values is not None:
            self.above, precedence = list(above), -values
            # The values may have been stored in single precision, where 0.3 is a little more.
            limits = np.maximum(self.above, np.array(self.above, np.float32))
            exceeds = values > limits[:, None]
            self._effects = exceeds.astype(float)
            if curve:
                self._effects = np.vstack([exceeds, np.where(exceeds, curve(values), 0)])
        self._polygons = Polygons(without_overlaps(shapes, precedence))
        self._querying = threading.Lock()  # prepared geometries serve one thread at a time

    def shares(self, homes: Footprints) -> np.ndarray:
        with self._querying:
            if homes.lattice:
                found = self._polygons.overlaps(homes.crs, homes.lattice, homes.y, homes.x)
                home, polygon, share = found
            else:
                owner = self._polygons.owner(homes.centres(), homes.crs)
                home = np.flatnonzero(owner != NOBODY)
                polygon, share = owner[home], np.ones(len(home))
        # Neighbours' common edge can overlap a little once it is projected.
        share = share / np.maximum(np.bincount(home, share), 1)[home]
        sums = [np.bincount(home, share * row[polygon], len(homes)) for row in self._effects]
        return np.vstack([np.ones(len(homes)), *sums])

    def check(self) -> None:
        """Polygons hold no marks."""
