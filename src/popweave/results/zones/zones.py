"""The user's zones: their names, their shapes, and the cells and points that lie in them."""

import logging
import os
from collections.abc import Sequence
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from popweave.core.errors import InputError, some
from popweave.files.readers.shapes import layers
from popweave.place.cell_lists import Cells
from popweave.place.cover import Overlaps
from popweave.place.polygons import Polygons, without_overlaps
from popweave.results.polygons import Shapes, given_polygons
from popweave.results.question import ZONE

log = logging.getLogger(__name__)

OUTSIDE = ""
_GAP = 1e-4  # of a cell; neighbours' common edge parts by less when it is projected
_SLIVER = 1e-3  # of a polygon; a smaller overlap is a flaw in the drawing, and not worth a word
GivenZones: TypeAlias = "Shapes | Zones | None"


class Zones:
    """Zones are numbered in the order of their file. The number `outside` is for all the rest.

    Polygons with one name are one zone. Where polygons overlap, the smallest has the place.
    """

    def __init__(self, given: Shapes, id_column: str | None = None, layer: str | None = None):
        is_file = isinstance(given, str | os.PathLike)
        self.source = str(given) if is_file else "zones"
        if is_file and layer is None and len(known := layers(self.source)) > 1:
            cause = f"has {len(known)} layers ({some(known)}); choose one with --zones-layer"
            raise InputError(self.source, f"{cause}, or in Python give a GeoDataFrame")
        self._given = given_polygons(given, id_column, layer)
        ids = self._given.index.to_numpy(object)
        if unnamed := sum(name == OUTSIDE for name in ids):
            raise InputError(self.source, f"{unnamed:,} have no name", f"column {id_column!r}")
        self._zone_of_polygon, self.names = pd.factorize(np.append(ids, [OUTSIDE]))
        self.outside = len(self.names) - 1
        if len(repeated := self._given.index[self._given.index.duplicated()].unique()):
            log.warning(
                f"{self.source}: polygons with one name count as one zone: {some(repeated)}"
            )
        self._polygons = Polygons(_smallest_first(self._given, self.source))

    @staticmethod
    def of(given: GivenZones, id_column: str | None = None) -> "Zones | None":
        if given is None and id_column:
            raise InputError("id_column", "names the zones, so it needs `zones` (or --zones)")
        return given if given is None or isinstance(given, Zones) else Zones(given, id_column)

    @property
    def shapes(self) -> gpd.GeoSeries:
        """As they were given, with one for each name."""
        if self._given.index.is_unique:
            return self._given
        frame = self._given.to_frame("geometry")
        joined = frame.dissolve(self._zone_of_polygon[:-1]).geometry
        return joined.set_axis(self.names[:-1])

    def listed(self, table: pd.DataFrame, zeros: Sequence[str] = ()) -> pd.DataFrame:
        """An answer with names in place of the numbers in ZONE.

        Given the columns for `zeros`, it has one row per zone, also for those where nobody lives.
        """
        if zeros:
            every = np.union1d(table[ZONE], np.arange(self.outside))
            types = table.dtypes[list(zeros)].to_dict()
            table = table.set_index(ZONE).reindex(pd.Index(every, name=ZONE)).reset_index()
            table = table.fillna(dict.fromkeys(zeros, 0)).astype(types)
        names = pd.Series(self.names[table[ZONE].to_numpy(int)]).infer_objects()
        return table.reset_index(drop=True).assign(**{ZONE: names})

    def with_shapes(self, table: pd.DataFrame) -> gpd.GeoDataFrame:
        """The rows of an answer that have a zone, each with the zone's shape."""
        table, shapes = table[table[ZONE] != OUTSIDE].infer_objects(), self.shapes
        return gpd.GeoDataFrame(table, geometry=shapes.loc[table[ZONE]].values)

    def touch(self, bounds: list[float], crs: CRS) -> bool:
        return bool(bounds) and self._polygons.touch(bounds, crs)

    def of_points(self, points: np.ndarray, crs: CRS) -> np.ndarray:
        zones: np.ndarray = self._zone_of_polygon[self._polygons.owner(points, crs)]
        return zones

    def of_cells(self, cells: Cells, crs: CRS) -> Overlaps:
        """Every cell is shared by area among the zones and the outside, in the order of the cells."""
        cell, polygon, share = self._polygons.overlaps(crs, cells.lattice, cells.row, cells.column)
        covered = np.bincount(cell, share, len(cells.row))
        whole = covered > 1 - _GAP
        share = share / np.where(whole, covered, 1)[cell]
        rest = np.flatnonzero(~whole)
        cell = np.concatenate([cell, rest])
        zone = np.concatenate([self._zone_of_polygon[polygon], np.full(len(rest), self.outside)])
        share = np.concatenate([share, 1 - covered[rest]])
        order = np.argsort(cell, kind="stable")
        return Overlaps(cell[order], zone[order], share[order])


def _smallest_first(given: gpd.GeoSeries, source: str) -> gpd.GeoSeries:
    areas = shapely.area(given.values)
    cut = without_overlaps(given, areas)
    if len(reduced := given.index[shapely.area(cut.values) < areas * (1 - _SLIVER)]):
        log.warning(
            f"{source}: zones overlap, and people count once, in the smallest. "
            f"These lose a part: {some(reduced)}"
        )
    return cut
