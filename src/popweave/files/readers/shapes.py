"""Vector files, with a known CRS and valid geometries."""

import json
import logging
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely
import shapely.affinity
from pyproj import CRS

from popweave.core.errors import InputError, PopweaveError, some
from popweave.core.files import PathLike
from popweave.files.readers import archives
from popweave.files.readers.tables import Table, read_table

log = logging.getLogger(__name__)

_JUMP = 270  # a step of more degrees than this goes the short way, across the 180th meridian
_ENDINGS = (".shp", ".gpkg", ".geojson", ".topojson", ".fgb", ".gdbtable", ".kml", ".gml", ".json")
_KINDS = ("points", "lines", "polygons")  # by dimension


def read_shapes(path: PathLike, layer: str | None = None) -> tuple[Table, gpd.GeoSeries]:
    """A file's attribute table and its geometries, with one index. Invalid ones are repaired."""
    frame = _open(Path(path), layer)
    if frame.empty:
        raise InputError(path, "holds no shapes")
    plain = pd.DataFrame(frame.drop(columns=frame.columns[frame.dtypes == "geometry"]))
    table = read_table(plain, name=str(path), records=True)
    shapes = np.array(frame.geometry.force_2d().values, dtype=object)
    shapes[shapely.is_missing(shapes)] = shapely.Polygon()
    crs = frame.crs
    west, south, east, north = shapely.total_bounds(shapes)
    fits_degrees = not (west < -360.01 or east > 360.01 or south < -90.01 or north > 90.01)
    # A GeoPackage has a stand-in where the CRS is unknown.
    if crs is None or crs.is_engineering or crs.name.lower().startswith("undefined"):
        if not fits_degrees:
            raise InputError(path, "has no CRS, and its coordinates are not degrees; set one")
        log.warning(f"{path} has no CRS; its coordinates fit degrees, so WGS 84 is assumed")
        crs = CRS.from_epsg(4326)
    if crs.is_geographic and not fits_degrees:
        raise InputError(path, f"declares degrees, but reaches x={east:.0f}, y={north:.0f}")
    return table, tidied(gpd.GeoSeries(shapes, index=table.frame.index, crs=crs), path)


def tidied(given: gpd.GeoSeries, source: object) -> gpd.GeoSeries:
    """Valid shapes, whose longitudes lie within 180 degrees. Others lose parts when projected."""
    shapes = np.array(given.values, dtype=object)
    shapes = within_180(shapes) if given.crs.is_geographic else shapes
    invalid = ~shapely.is_valid(shapes)
    if invalid.any():
        log.warning(f"{source}: repaired {invalid.sum()} invalid geometries")
        shapes[invalid] = repair(shapes[invalid])
    return gpd.GeoSeries(shapes, index=given.index, crs=given.crs)


def only_areas(shapes: gpd.GeoSeries, source: object, what: str = "the shapes") -> gpd.GeoSeries:
    return only_of(2, shapes, source, what)


def only_of(dimension: int, shapes: gpd.GeoSeries, source: object, what: str) -> gpd.GeoSeries:
    """The polygons (2) or lines (1) of each shape; a shape that has none becomes empty.

    Clipping leaves stray lines in collections, and OpenStreetMap adds the points of labels.
    """
    kept = np.array(shapes.values, dtype=object)
    for i in np.flatnonzero(shapely.get_type_id(kept) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = _simple_parts(kept[i])
        if len(own := parts[shapely.get_dimensions(parts) == dimension]):
            kept[i] = shapely.union_all(own)
    given = ~shapely.is_empty(kept)
    other = given & (shapely.get_dimensions(kept) != dimension)
    other |= given & (shapely.get_type_id(kept) == shapely.GeometryType.GEOMETRYCOLLECTION)
    if other.any():
        found = " or ".join(_KINDS[n] for n in np.unique(shapely.get_dimensions(kept[other])))
        if not (given & ~other).any():
            raise InputError(source, f"{what} must be {_KINDS[dimension]}, not {found}")
        log.warning(
            f"{source}: left out {other.sum():,} {found}, as {what} are {_KINDS[dimension]}"
        )
    kept[other | ~given] = shapely.Polygon()
    return gpd.GeoSeries(kept, index=shapes.index, crs=shapes.crs)


def repair(shapes: np.ndarray) -> np.ndarray:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def project(shapes: gpd.GeoSeries, crs: object) -> np.ndarray:
    """Reproject shapes. A long edge is straight on its own map only, so it gets more points."""
    if shapes.crs != crs and not shapes.crs.is_geographic:
        shapes = shapes.segmentize(50_000)
        degrees = shapes.to_crs(4326)
        west, _, east, _ = shapely.bounds(degrees.values).T
        with np.errstate(invalid="ignore"):
            across = np.isfinite(east - west) & (east - west > _JUMP)
        if across.any():  # a map of the Pacific has no edge at the 180th meridian, but others do
            degrees[across] = within_180(np.array(degrees.values[across], dtype=object))
            shapes = degrees
    if shapes.crs != crs:
        shapes = (shapes.segmentize(0.5) if shapes.crs.is_geographic else shapes).to_crs(crs)
    projected = np.array(shapes.values, dtype=object)
    # What lies outside the area of use of a local CRS has no coordinates in it.
    projected[~np.isfinite(shapely.bounds(projected)).all(axis=1)] = shapely.Polygon()
    invalid = ~shapely.is_valid(projected)
    projected[invalid] = repair(projected[invalid])
    return projected


def layers(path: PathLike) -> list[str]:
    """The names of a file's layers of shapes. Those of a zip archive are its shapefiles."""
    with _reading(Path(path)):
        return [Path(path).stem] if _is_parquet(path) else list(_layers(Path(path)))


def holds_shapes(path: PathLike) -> bool:
    """Whether this is a vector file, and not a plain table."""
    suffix = Path(str(path).lower().removesuffix(".gz")).suffix
    with suppress(OSError, pa.ArrowException, InputError):
        if _is_parquet(path):
            with open(path, "rb") as file:
                return b"geo" in (pq.read_metadata(file).metadata or {})
        if suffix == ".zip":
            return bool(archives.members(path, _ENDINGS[:-1]))
    return suffix in (*_ENDINGS, ".kmz", ".gdb", ".geojsonl", ".osm", ".pbf", ".sqlite", ".tab")


def _is_parquet(path: PathLike) -> bool:
    return Path(path).suffix.lower().endswith(("parquet", ".pq"))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    if not path.exists():
        raise InputError(path, "does not exist")
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except PopweaveError:
        raise
    except Exception as error:  # GDAL's errors have no common base
        raise InputError(path, f"is not a readable vector file ({error})") from None


def _layers(path: Path) -> dict[str, tuple[str, str]]:
    """By name, GDAL's address of each layer's file and the layer's name there."""
    addresses = {"": f"/vsigzip/{path.resolve()}" if path.suffix.lower() == ".gz" else str(path)}
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        members = [PurePosixPath(name) for name in archives.members(path, [*_ENDINGS, ".zip"])]
        members = [m.parent if m.suffix == ".gdbtable" else m for m in members]
        addresses = {str(m): f"/vsizip/{{{path.resolve()}}}/{m}" for m in members}
        if members[0].suffix.lower() == ".zip":
            addresses = {"": archives.gdal_path(path, _ENDINGS)}
    found = [
        (member, address, name)
        for member, address in addresses.items()
        for name, kind in pyogrio.list_layers(address)
        if kind is not None  # not a table of styles or metadata
    ]
    if not found:
        raise InputError(path, "is a table without geometries")
    distinct = len({name for _, _, name in found}) == len(found)
    return {name if distinct else f"{m}/{name}": (address, name) for m, address, name in found}


def _open(path: Path, layer: str | None) -> gpd.GeoDataFrame:
    with _reading(path):
        if _is_parquet(path):
            with path.open("rb") as file:
                frame = gpd.read_parquet(file)
            return frame.reset_index(drop=not any(frame.index.names))
        known = _layers(path)
        if layer is None and len(known) > 1:
            cause = f"has {len(known)} layers ({some(known)}); choose one with `layer` (or --layer)"
            raise InputError(path, cause)
        if layer is not None and layer not in known:
            raise InputError(path, f"has no layer {layer!r}; there are: {some(known)}")
        address, name = known[layer or next(iter(known))]
        options = {"layer": name, "on_invalid": "fix"}
        if address.lower().endswith("json"):  # or a code such as 01-02-03 becomes a date
            frame = gpd.read_file(address, DATE_AS_STRING="YES", **options)
            _refuse_skipped_features(path, len(frame))
            return frame
        if address.lower().endswith(".shp"):
            # Other encodings are next to never valid as UTF-8, whatever the file declares.
            with suppress(UnicodeDecodeError):
                return gpd.read_file(address, encoding="UTF-8", **options)
            with suppress(UnicodeDecodeError):
                if pyogrio.read_info(address)["encoding"].upper() != "ISO-8859-1":
                    return gpd.read_file(address, **options)
            options["encoding"] = "CP1252"
        return gpd.read_file(address, **options)


def _refuse_skipped_features(path: Path, read: int) -> None:
    """GDAL leaves out a feature of GeoJSON whose `type` is misspelt, and does not say so."""
    content = b"" if path.suffix.lower() == ".zip" else path.read_bytes()
    if content.count(b'"geometry"') <= read:  # nearly always, and so nothing is parsed twice
        return
    features = []
    with suppress(ValueError):  # GDAL takes more than strict JSON
        features = json.loads(content).get("features", [])
    for number, feature in enumerate(features, 1):
        if (kind := feature.get("type")) != "Feature":
            raise InputError(path, f"has the type {kind!r}, and not 'Feature'", f"feature {number}")


def _simple_parts(shape: shapely.Geometry) -> np.ndarray:
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return parts[~shapely.is_empty(parts)]


def within_180(shapes: np.ndarray) -> np.ndarray:
    """Shapes in degrees, with longitudes from -180 to 180, and cut where they cross that meridian."""
    west, _, east, _ = shapely.bounds(shapes).T
    for i in np.flatnonzero((east - west > _JUMP) | (east > 180) | (west < -180)):
        if shapely.get_dimensions(shapes[i]) == 2:
            shapes[i] = _cut_at_antimeridian(shapes[i])
        elif west[i] >= 180 or east[i] <= -180:
            shapes[i] = shapely.affinity.translate(shapes[i], -360 * np.sign(west[i]))
    return shapes


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    pieces = []
    for part in _simple_parts(shape):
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
