"""The polygons that a question names: a file, a GeoDataFrame, a GeoSeries or a geometry."""

import logging
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import shapely

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.readers.shapes import only_areas, read_shapes, tidied

log = logging.getLogger(__name__)

Shapes: TypeAlias = PathLike | gpd.GeoDataFrame | gpd.GeoSeries | shapely.Geometry


def given_polygons(
    given: Shapes, id_column: str | None = None, layer: str | None = None
) -> gpd.GeoSeries:
    """Indexed by `id_column`, if there is one. A bare geometry is in degrees."""
    source = "polygons"
    if isinstance(given, shapely.Geometry):
        given = gpd.GeoSeries([given], crs=4326)
    if isinstance(given, gpd.GeoSeries | gpd.GeoDataFrame):
        if given.crs is None:
            raise InputError(source, "have no CRS; set one")
        shapes = given.geometry.fillna(shapely.Polygon())
        if id_column:
            if id_column not in getattr(given, "columns", ()):
                raise InputError(source, f"have no column {id_column!r}")
            shapes = shapes.set_axis(given[id_column].astype(object).fillna(""))
        if shapes.crs.is_geographic and (np.abs(shapes.total_bounds) > [360, 90, 360, 90]).any():
            raise InputError(source, "are not in degrees; give a GeoSeries with its CRS")
        shapes = tidied(shapes.force_2d(), source)
    else:
        source, (table, shapes) = str(given), read_shapes(given, layer)
        shapes = shapes.set_axis(table.text(id_column, required=True)) if id_column else shapes
    if (shapes := only_areas(shapes, source)).is_empty.all():
        log.warning(f"{source}: no polygon has an area, so nobody is inside")
    return shapes
