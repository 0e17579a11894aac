"""The user's index of wealth, as a raster, polygons or points, read at the centres of cells."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.spatial import KDTree

from popweave.config.place import Wealth
from popweave.core.errors import InputError, some
from popweave.files.readers.roles import describes_rows
from popweave.files.readers.shapes import holds_shapes, only_areas, read_shapes
from popweave.files.readers.tables import Table, read_table
from popweave.grids.claims import NOBODY
from popweave.grids.rasters import ENDINGS, Raster
from popweave.place.geometry import geocentric, transform
from popweave.place.polygons import Polygons

Index = Callable[[np.ndarray, CRS], np.ndarray]  # its values at rows of x and y; NaN if unknown
_NAMES = ("wealth", "rwi", "value")
_EAST, _NORTH = ("lon", "long", "longitude", "lng"), ("lat", "latitude")
_REACH = 3  # a point speaks for this many times the usual distance between points
_LEAST_REACH = 5000  # metres
_NO_DATA = (-999, -9999, -99999)  # any other negative number may be an index


def read_index(spec: Wealth) -> Index:
    suffixes = {suffix.lower() for suffix in Path(spec.file).suffixes}
    if suffixes & {*ENDINGS, ".vrt"}:
        return _raster(spec)
    if not holds_shapes(spec.file):
        table = read_table(spec.file, [*_EAST, *_NORTH, *_NAMES], records=True)
        east, north = table.column(*_EAST), table.column(*_NORTH)
        lon, lat = table.numbers(east), table.numbers(north)
        table.refuse(lon.abs() > 360, east, "is not a longitude in degrees")
        table.refuse(lat.abs() > 90, north, "is not a latitude in degrees")
        return _points(np.column_stack([lon, lat]), _values(table, spec))
    table, shapes = read_shapes(spec.file, spec.layer)
    values = _values(table, spec)
    if (shapes.geom_type == "Point").any():
        points = shapely.centroid(shapes.to_crs(4326).values)
        return _points(shapely.bounds(points)[:, :2], values)
    polygons = Polygons(only_areas(shapes, spec.file))

    def inside(points: np.ndarray, crs: CRS) -> np.ndarray:
        owner = polygons.owner(points, crs)
        return np.where(owner == NOBODY, np.nan, values[owner])

    return inside


def _values(table: Table, spec: Wealth) -> np.ndarray:
    others = [name for name in table.columns if name not in map(table.find, (*_EAST, *_NORTH))]
    column = table.column(str(spec.column)) if spec.column is not None else table.find(*_NAMES)
    if column is None and len(others) != 1:
        cause = f"has the columns {some(others)}; choose the index with `place.wealth.column`"
        raise InputError(table.source, cause)
    if column is None:
        column = others[0]
        if role := describes_rows(column, table.parsed(column)):
            cause = f"has only {column!r}, which is {role}; name the index as `place.wealth.column`"
            raise InputError(table.source, cause)
        table.say(f"took {column!r} as the index; to choose, set `place.wealth.column`")
    values: pd.Series = table.numbers(column, missing=True)
    values = values.mask(values.isin(_NO_DATA))
    if values.nunique() < 2:
        raise InputError(table.source, "has no two numbers that differ", f"column {column!r}")
    return values.to_numpy(float)


def _points(degrees: np.ndarray, values: np.ndarray) -> Index:
    """A place takes the value of the nearest point, if that is not far."""
    places = geocentric(degrees)
    known = np.isfinite(places).all(axis=1) & ~np.isnan(values)
    tree = KDTree(places[known])
    spacing = np.median(tree.query(tree.data[:: tree.n // 2000 + 1], k=2)[0][:, 1])
    reach, values = max(_REACH * spacing, _LEAST_REACH), np.append(values[known], np.nan)

    def nearest(points: np.ndarray, crs: CRS) -> np.ndarray:
        places = np.nan_to_num(geocentric(transform(points, crs)))
        return np.asarray(values[tree.query(places, distance_upper_bound=reach)[1]])

    return nearest


def _raster(spec: Wealth) -> Index:
    with Raster(spec.file, spec.column, "`place.wealth.column`") as raster:
        raster_crs = CRS(raster.crs)

    def sample(points: np.ndarray, crs: CRS) -> np.ndarray:
        with Raster(spec.file, spec.column, quiet=True) as raster:
            values = raster.sample(*transform(points, crs, raster_crs).T)
        return np.where(np.isin(values, _NO_DATA) | (np.abs(values) > 1e30), np.nan, values)

    return sample
