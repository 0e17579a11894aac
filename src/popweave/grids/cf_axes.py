"""Where the cells of an xarray variable lie, from its coordinates and its grid mapping."""

import warnings
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import cf_xarray  # noqa: F401  (it adds the accessor `cf`)
import numpy as np
import pyproj
import xarray as xr
from affine import Affine
from rasterio.crs import CRS

from popweave.core.errors import InputError, some

_UNEVEN = 0.1  # of a cell: how far a centre may lie from a regular lattice, as a Gaussian grid's do
_PLAIN_NAMES = {
    "X": ("x", "easting", "rlon", "xc"),
    "Y": ("y", "northing", "rlat", "yc"),
    "longitude": ("lon", "long", "longitude", "xlong", "nav_lon"),
    "latitude": ("lat", "latitude", "xlat", "nav_lat"),
}
_METRES = {"m": 1.0, "met": 1.0, "km": 1000.0, "kil": 1000.0}  # by the start of a unit's name
_CRS_KEYS = (
    "crs_wkt",
    "spatial_ref",
    "crs",
    "epsg_code",
    "epsg",
    "proj4_params",
    "proj4",
    "proj4text",
)
Pair = tuple[xr.DataArray, xr.DataArray]


def map_dimensions(dataset: xr.Dataset, source: object) -> dict[Hashable, set[Hashable]]:
    """The variables that are maps, each with its two dimensions of space."""
    pairs, maps = _coordinate_pairs(dataset), {}
    placing = {axis.name for pair in pairs for axis in pair}
    edges = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    for name, variable in dataset.data_vars.items():
        pair = _pair_of(variable, pairs)
        if pair and name not in placing | edges and variable.dtype.kind in "iufb":
            maps[name] = {*pair[0].dims, *pair[1].dims}
    if not maps:
        listed = some(f"{name}{variable.dims}" for name, variable in dataset.data_vars.items())
        raise InputError(
            source,
            "has no variable on two dimensions with coordinates x and y, or longitude and "
            f"latitude; a mesh or a list of points must be put on a regular grid first ({listed})",
        )
    return maps


def _coordinate_pairs(dataset: xr.Dataset) -> list[Pair]:
    """Each x with each y. Those of one dimension come first, as they are a lattice's own axes."""
    everything = dataset.set_coords(list(dataset.data_vars))
    with warnings.catch_warnings(action="ignore"):
        declared = everything.cf.axes | everything.cf.coordinates

    def coordinates(kind: str) -> list[xr.DataArray]:
        plain = [name for name in everything.coords if str(name).lower() in _PLAIN_NAMES[kind]]
        other = {
            "X": "Y latitude",
            "Y": "X longitude",
            "longitude": "Y latitude",
            "latitude": "X longitude",
        }
        contradicted = {name for key in other[kind].split() for name in declared.get(key, [])}
        names = dict.fromkeys(
            [*declared.get(kind, []), *(n for n in plain if n not in contradicted)]
        )
        found = [everything[name].reset_coords(drop=True) for name in names]
        # WRF repeats its coordinates for each time, which comes first.
        return [axis[(0,) * (axis.ndim - 2)] if axis.ndim > 2 else axis for axis in found]

    pairs = [
        (x, y)
        for across, down in (("X", "Y"), ("longitude", "latitude"))
        for x in coordinates(across)
        for y in coordinates(down)
        if x.ndim == y.ndim and len({*x.dims, *y.dims}) == 2
    ]
    return sorted(pairs, key=lambda pair: pair[0].ndim)


def _pair_of(variable: xr.DataArray, pairs: list[Pair]) -> Pair | None:
    return next(iter(_pairs_of(variable, pairs)), None)


def _pairs_of(variable: xr.DataArray, pairs: list[Pair]) -> list[Pair]:
    return [(x, y) for x, y in pairs if {*x.dims, *y.dims} <= set(variable.dims)]


def georeference(
    dataset: xr.Dataset, name: Hashable, source: object
) -> tuple[tuple[Hashable, Hashable], Affine, CRS | None]:
    """The variable's dimensions of rows and of columns, its lattice, and its CRS if it names one."""
    pairs, crs = _pairs_of(dataset[name], _coordinate_pairs(dataset)), _crs(dataset, name, source)
    in_degrees = [pair for pair in pairs if _is_longitude(pair[0])]
    if crs is None or (crs.is_geographic and not crs.is_derived):
        pairs = in_degrees or pairs
    x, y = pairs[0]
    if _is_longitude(x) and (
        crs is None or not crs.is_geographic or (crs.is_derived and x.ndim > 1)
    ):
        crs = pyproj.CRS(4326)
    if crs is None and _is_rotated(x):
        raise InputError(
            source, "lies on a rotated pole, but has no `grid_mapping` that says which"
        )
    if crs is None and _metres(x):
        raise InputError(source, f"has coordinates in {x.attrs['units']}, but no CRS; set one")
    factor = 1.0
    if crs is not None and crs.is_projected and (metres := _metres(x)):
        factor = metres / crs.axis_info[0].unit_conversion_factor
    dimensions = (y.dims[0], x.dims[0]) if x.ndim == 1 else (x.dims[0], x.dims[1])
    east, north = (
        x.to_numpy() * factor,
        y.transpose(*x.dims if x.ndim > 1 else y.dims).to_numpy() * factor,
    )
    east, north = east.astype(float), north.astype(float)
    if crs is None or crs.is_geographic:
        for axis in range(east.ndim):  # 359 may be followed by 0
            east = np.unwrap(east, axis=axis, period=360) if np.abs(east).max() <= 360 else east
    if east.ndim == 1:
        east, north = np.broadcast_arrays(east[None, :], north[:, None])
    elif np.ptp(east[:, 0]) > np.ptp(east[0]):  # rows should run from west to east
        dimensions, east, north = dimensions[::-1], east.T, north.T
    lattice = _lattice(east, north, one_dimensional=x.ndim == 1)
    if lattice is None:
        shape = "unevenly spaced" if x.ndim == 1 else "curvilinear, with a pair for each cell"
        cause = f"its coordinates {x.name} and {y.name} are {shape}"
        cause = "it has a single row or column" if min(east.shape) < 2 else cause
        raise InputError(source, f"{cause}; put it on a regular grid first, as `gdalwarp` does")
    return dimensions, lattice, None if crs is None else CRS.from_wkt(crs.to_wkt())


def _lattice(east: np.ndarray, north: np.ndarray, one_dimensional: bool) -> Affine | None:
    """The lattice whose cells have these centres, if there is one. It may be turned."""
    height, width = east.shape
    if min(height, width) < 2:
        return None
    steps = [
        [
            (axis[0, -1] - axis[0, 0]) / (width - 1),
            (axis[-1, 0] - axis[0, 0]) / (height - 1),
            axis[0, 0],
        ]
        for axis in (east, north)
    ]
    centres = Affine(*steps[0], *steps[1])
    if centres.is_degenerate or not np.isfinite(steps).all():
        return None
    # One row and one column tell all of axes that have one dimension.
    samples = [np.s_[:1, :], np.s_[:, :1]] if one_dimensional else [np.s_[:, :]]
    for sample in samples:
        columns, rows = ~centres @ (east[sample], north[sample])
        down, across = np.indices(columns.shape)
        if not np.hypot(columns - across, rows - down).max() <= _UNEVEN:
            return None
    return centres @ Affine.translation(-0.5, -0.5)


def _is_rotated(x: xr.DataArray) -> bool:
    return x.attrs.get("standard_name") == "grid_longitude" or str(x.name).lower() == "rlon"


def _is_longitude(x: xr.DataArray) -> bool:
    unit = str(x.attrs.get("units", "")).lower()
    declared = (
        unit.startswith("degree") and unit.endswith(("east", "_e", "se", "ee")) and unit != "degree"
    )
    named = (
        x.attrs.get("standard_name") == "longitude"
        or str(x.name).lower() in _PLAIN_NAMES["longitude"]
    )
    return (
        (declared or named)
        and not _is_rotated(x)
        and not _metres(x)
        and bool(np.abs(x).max() <= 540)
    )


def _metres(x: xr.DataArray) -> float | None:
    unit = str(x.attrs.get("units", "")).lower()
    return _METRES.get(unit) or _METRES.get(unit[:3])


def _crs(dataset: xr.Dataset, name: Hashable, source: object) -> pyproj.CRS | None:
    """From the grid mapping, or from the attributes in which rioxarray and others note it."""
    variable = dataset[name]
    named = str((variable.attrs | variable.encoding).get("grid_mapping", "")).split(":")[0]
    mappings = [
        dataset[key].attrs for key in (named, "spatial_ref", "crs") if key in dataset.variables
    ]
    if named and named not in dataset.variables and not mappings:
        return None
    for attributes in [*mappings, variable.attrs, dataset.attrs]:
        if crs := _written_crs(attributes):
            return crs
        if "grid_mapping_name" in attributes:
            try:
                return pyproj.CRS.from_cf({key: _plain(value) for key, value in attributes.items()})
            except (pyproj.exceptions.CRSError, KeyError) as error:
                cause = f"has a grid mapping that cannot be read ({error})"
                raise InputError(source, cause) from None
    return None


def _written_crs(attributes: dict[Hashable, Any]) -> pyproj.CRS | None:
    lowered = {str(key).lower(): value for key, value in attributes.items()}
    for key in (key for key in _CRS_KEYS if key in lowered):
        with suppress(pyproj.exceptions.CRSError), warnings.catch_warnings(action="ignore"):
            return pyproj.CRS.from_user_input(_plain(lowered[key]))
    return None


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
