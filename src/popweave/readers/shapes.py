"""Vector files, with a known CRS and valid geometries."""

import logging
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import shapely.affinity
from pyproj import CRS

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.readers import archives
from popweave.readers.tables import Table, read_table

log = logging.getLogger(__name__)

_JUMP = 270  # a step of more degrees than this goes the short way, across the 180th meridian


def read_shapes(path: PathLike) -> tuple[Table, gpd.GeoSeries]:
    """A file's attribute table and its geometries, with one index. Invalid ones are repaired."""
    frame = _open(Path(path))
    if frame.empty:
        raise InputError(path, "holds no shapes")
    table = read_table(pd.DataFrame(frame.drop(columns=frame.geometry.name)), name=str(path))
    shapes = np.array(frame.geometry.force_2d().values, dtype=object)
    shapes[shapely.is_missing(shapes)] = shapely.Polygon()
    crs = frame.crs
    west, south, east, north = shapely.total_bounds(shapes)
    fits_degrees = not (west < -180.01 or east > 360.01 or south < -90.01 or north > 90.01)
    if crs is None:
        if not fits_degrees:
            raise InputError(path, "has no CRS, and its coordinates are not degrees; set one")
        log.warning(f"{path} has no CRS; its coordinates fit degrees, so WGS 84 is assumed")
        crs = CRS.from_epsg(4326)
    if crs.is_geographic:
        if not fits_degrees:
            raise InputError(path, f"declares degrees, but reaches x={east:.0f}, y={north:.0f}")
        bounds = shapely.bounds(shapes)
        for i in np.flatnonzero((bounds[:, 2] - bounds[:, 0] > _JUMP) | (bounds[:, 2] > 180)):
            if shapely.get_dimensions(shapes[i]) == 2:
                shapes[i] = _cut_at_antimeridian(shapes[i])
    invalid = ~shapely.is_valid(shapes)
    if invalid.any():
        log.warning(f"{path}: repaired {invalid.sum()} invalid geometries")
        shapes[invalid] = repair(shapes[invalid])
    return table, gpd.GeoSeries(shapes, index=table.frame.index, crs=crs)


def repair(shapes: np.ndarray) -> np.ndarray:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def _open(path: Path) -> gpd.GeoDataFrame:
    if not path.exists():
        raise InputError(path, "does not exist")
    name = str(path)
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        member = archives.only_member(path, (".shp", ".gpkg", ".geojson"))
        name = f"/vsizip/{path.resolve()}/{member}"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if path.suffix.lower().endswith("parquet"):
                return gpd.read_parquet(name)
            frame = gpd.read_file(name, on_invalid="fix")
    except Exception as error:  # GDAL's errors have no common base
        raise InputError(path, f"is not a readable vector file ({error})") from None
    if not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(path, "is a table without geometries")
    return frame


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    pieces = []
    for part in shapely.get_parts(shape):
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(part)]
        if not rings:
            continue
        unwrapped = [ring.copy() for ring in rings]
        for ring in unwrapped:
            ring[:, 0] = np.unwrap(ring[:, 0], discont=_JUMP, period=360)
            ring[:, 0] += 360 * round((unwrapped[0][:, 0].mean() - ring[:, 0].mean()) / 360)
        whole = shapely.Polygon(unwrapped[0], unwrapped[1:])
        # A ring around a pole does not close, and one around the whole map collapses.
        if abs(unwrapped[0][0, 0] - unwrapped[0][-1, 0]) > 1 or whole.area == 0:
            whole = part
        whole = repair(np.array([whole]))[0]
        for shift in (-360, 0, 360):
            piece = whole.intersection(shapely.box(-180 - shift, -91, 180 - shift, 91))
            moved = shapely.get_parts(shapely.affinity.translate(piece, shift))
            pieces += [polygon for polygon in moved if polygon.area > 0]
    return shapely.MultiPolygon(pieces)
