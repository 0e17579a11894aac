"""One band of a raster file, with all that the file says of itself applied."""

import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.crs import CRS
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import RasterioError
from rasterio.windows import Window

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.readers import archives

log = logging.getLogger(__name__)

Band = int | str | None
Bounds = tuple[float, float, float, float]
_ENDINGS = (".tif", ".tiff", ".nc", ".nc4", ".asc", ".img", ".bil", ".flt")
_SAMPLED = 1024  # the side of the windows that `sample` reads


class Raster(ExitStack):
    """`band` is a number from 1, or one of the names that `bands` gives. `key` is how to set it."""

    def __init__(self, path: PathLike, band: Band = None, key: str = "`band`") -> None:
        super().__init__()
        self.name = str(path)
        choices = _choices(path)
        self.band = _choose(path, list(choices), band, key)
        address, self.index = choices[self.band]
        with ExitStack() as stack:
            self.dataset = dataset = stack.enter_context(_opened(address, path))
            self.transform: Affine = dataset.transform
            self.width, self.height = dataset.width, dataset.height
            if self.transform.is_identity or self.transform.is_degenerate:
                raise InputError(path, "does not say where its cells lie; is a .tfw file missing?")
            self.bounds = outline(self.transform, self.width, self.height)
            self.crs = self._crs()
            self.push(stack.pop_all())
        at = self.index - 1
        self.scale, self.offset = dataset.scales[at], dataset.offsets[at]
        self.dtype = np.dtype(dataset.dtypes[at])
        tags = {k.lower(): v for k, v in (dataset.tags() | dataset.tags(self.index)).items()}
        self.unit: str = dataset.units[at] or tags.get("units", tags.get("unit", ""))
        flags, nodata = dataset.mask_flag_enums[at], dataset.nodatavals[at]
        self.nodata: float | None = nodata
        # A file made from NetCDF may have these only as tags. Floats have been unpacked already.
        with suppress(ValueError):
            if self.dtype.kind in "iu" and (self.scale, self.offset) == (1, 0):
                packing = tags.get("scale_factor", 1), tags.get("add_offset", 0)
                self.scale, self.offset = map(float, packing)
            if nodata is None and (fill := tags.get("_fillvalue", tags.get("missing_value"))):
                nodata = float(fill)
        # Comparing is faster than GDAL's mask, which alone allows for a rounded -3.4e38.
        plain = flags == [MaskFlags.nodata] and not abs(nodata) > 1e15
        plain |= MaskFlags.all_valid in flags
        self._nodata = nodata if plain else None
        self._masked = not plain and MaskFlags.all_valid not in flags

    def _crs(self) -> CRS:
        crs, (west, south, east, north) = self.dataset.crs, self.bounds
        slack = min(abs(self.transform.a), 2.5) + 0.01  # centres may lie on the poles
        fits = max(-south, north) <= 90 + slack and max(-west, east) <= 360 + slack
        if not crs or not (crs.is_geographic or crs.is_projected):
            if not fits:
                raise InputError(self.name, "has no CRS; set one")
            log.warning(f"{self.name} has no CRS; its coordinates fit degrees: WGS 84 is assumed")
            return CRS.from_epsg(4326)
        if crs.is_geographic and not fits:
            raise InputError(self.name, f"declares degrees, but reaches x={east:g}, y={north:g}")
        return crs

    @property
    def turns(self) -> list[int]:
        """The shifts in x that bring each part of the raster between -180 and 180 degrees."""
        if not self.crs.is_geographic:
            return [0]
        half = abs(self.transform.a) / 2
        first, last = self.bounds[0] + half, self.bounds[2] - half
        return [turn for turn in (0, -360, 360) if first + turn < 180 and last + turn >= -180]

    def read(self, window: Window | None = None) -> np.ndarray:
        """Values as floats, with NaN where the file has no data."""
        try:
            stored = self.dataset.read(self.index, window=window)
            values = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
            if self._nodata is not None:
                values[stored == self._nodata] = np.nan
            elif self._masked:
                values[self.dataset.read_masks(self.index, window=window) == 0] = np.nan
        except RasterioError as error:
            raise InputError(self.name, f"is damaged ({error.__cause__ or error})") from None
        if (self.scale, self.offset) != (1, 0):
            return (values.astype(float) * self.scale + self.offset).round(9)
        return values

    def as_stored(self, values: np.ndarray) -> np.ndarray:
        """What `read` gave, packed again."""
        if (self.scale, self.offset) == (1, 0):
            return values
        return ((values - self.offset) / self.scale).round(6)

    def sample(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The values at points of the raster's CRS; NaN outside it."""
        values = np.full(len(x), np.nan)
        for turn in self.turns:
            with np.errstate(invalid="ignore"):
                column, row = np.floor(~self.transform @ (x - turn, y))
            inside = (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)
            points = np.flatnonzero(inside)
            column, row = column[points].astype(int), row[points].astype(int)
            windows = row // _SAMPLED * self.width + column // _SAMPLED
            for own in (windows == window for window in np.unique(windows)):
                rows, columns = row[own], column[own]
                top, left = rows.min(), columns.min()
                part = self.read(Window(left, top, np.ptp(columns) + 1, np.ptp(rows) + 1))
                values[points[own]] = part[rows - top, columns - left]
        return values


def outline(transform: Affine, width: float, height: float) -> Bounds:
    """The box around a raster, whichever way its rows and columns run."""
    x, y = zip(
        *(transform @ (across, down) for across in (0, width) for down in (0, height)), strict=True
    )
    return min(x), min(y), max(x), max(y)


def bands(path: PathLike) -> list[str]:
    """The name of each band: its description, its NetCDF variable and time, or else its number."""
    return list(_choices(path))


def _choices(path: PathLike) -> dict[str, tuple[str, int]]:
    """By name, GDAL's address of each band's data set, and the band's number in it."""
    if not Path(path).exists():
        raise InputError(path, "does not exist")
    address = archives.gdal_path(path, _ENDINGS)
    if Path(path).suffix.lower() == ".gz":
        address = f"/vsigzip/{Path(path).resolve()}"
    found: list[tuple[str, str, int]] = []
    with _opened(address, path) as whole:
        variables = [] if whole.count else whole.subdatasets
        found += [(name, address, index) for name, index in _named(whole)]
    for part in variables:
        variable = part.rpartition(":")[2].strip("/")
        if not variable.endswith(("_bnds", "_bounds")):
            with _opened(part, path) as dataset:
                own = _named(dataset)
            found += [(f"{variable} {n}" if own[1:] else variable, part, i) for n, i in own]
    if not found:
        raise InputError(path, "holds no cells")
    distinct = len({name for name, _, _ in found}) == len(found)
    return {n if distinct else str(k): (a, i) for k, (n, a, i) in enumerate(found, 1)}


def _named(dataset: Any) -> list[tuple[str, int]]:
    names = []
    for index in dataset.indexes:
        if dataset.colorinterp[index - 1] != ColorInterp.alpha:
            tags = dataset.tags(index)
            steps = " ".join(v for k, v in tags.items() if k.startswith("NETCDF_DIM_"))
            variable = tags.get("NETCDF_VARNAME") if dataset.count == 1 else None
            names.append(
                (variable or dataset.descriptions[index - 1] or steps or str(index), index)
            )
    return names


def _choose(path: PathLike, names: list[str], band: Band, key: str) -> str:
    if band is None and len(names) > 1:
        raise InputError(path, f"has {len(names)} bands ({some(names)}); choose one with {key}")
    wanted = str(1 if band is None else band)
    if wanted in names:
        return wanted
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(path, f"has no band {wanted!r}; there are: {some(names)}")


@contextmanager
def _opened(address: str, path: PathLike) -> Iterator[Any]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of a missing transform, which is checked
            dataset = rasterio.open(address)
    except RasterioError as error:
        raise InputError(path, f"is not a readable raster ({error})") from None
    try:
        yield dataset
    finally:
        dataset.close()


def apart(a: Bounds, b: Bounds) -> bool:
    """Whether two boxes surely share no area."""
    known = all(map(math.isfinite, (*a, *b)))
    return known and (a[0] >= b[2] or b[0] >= a[2] or a[1] >= b[3] or b[1] >= a[3])
