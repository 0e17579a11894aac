"""One band of a raster, with all that its file says of itself applied."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from affine import Affine
from rasterio.crs import CRS
from rasterio.windows import Window

from popweave.core import limits
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.core.guesses import say_guess
from popweave.files.readers import archives
from popweave.grids.layers import Offer, gdal_offers

log = logging.getLogger(__name__)

Band = int | str | None
Bounds = tuple[float, float, float, float]
_NETCDF = (".nc", ".nc4", ".cdf", ".netcdf")
ENDINGS = (".tif", ".tiff", *_NETCDF, ".asc", ".img", ".bil", ".flt")
_SAMPLED = 1024  # the side of the windows that `sample` reads


class Raster(ExitStack):
    """`band` is a number from 1, or one of the names that `bands` gives. `key` is how to set it.

    `offered` are the bands to choose from, if they are known already or `path` is only a name.
    Unless `quiet`, a choice among several bands is said.
    """

    def __init__(
        self,
        path: PathLike,
        band: Band = None,
        key: str = "`band`",
        offered: Sequence[Offer] = (),
        quiet: bool = False,
    ) -> None:
        super().__init__()
        self.name = str(path)
        offered = offered or offers(path)
        chosen = choose_band(path, offered, band, key)
        self.band = chosen.name
        if offered[1:] and not quiet and str(band) not in (chosen.name, *chosen.aliases):
            say_guess(
                path, f"band {band} of {len(offered)} is {(chosen.name, *chosen.aliases)[-1]}"
            )
        with ExitStack() as stack:
            layer = stack.enter_context(chosen.open())
            self.transform: Affine = layer.transform
            self.width, self.height = layer.width, layer.height
            if self.transform.is_identity or self.transform.is_degenerate:
                raise InputError(path, "does not say where its cells lie; is a .tfw file missing?")
            self.bounds = outline(self.transform, self.width, self.height)
            self.crs = self._checked(layer.crs)
            self.push(stack.pop_all())
        self.read_stored, self.dtype, self.nodata = layer.read, layer.dtype, layer.nodata
        self.scale, self.offset, self.unit = _meant(layer.scale), _meant(layer.offset), layer.unit
        a, b, _, d, e, _ = self.transform[:6]
        self.resolution = math.hypot(a, d), math.hypot(b, e)

    def _checked(self, crs: CRS | None) -> CRS:
        west, south, east, north = self.bounds
        slack = min(abs(self.transform.a), 2.5) + 0.01  # centres may lie on the poles
        fits = max(-south, north) <= 90 + slack and max(-west, east) <= 540 + slack
        if not crs or not (crs.is_geographic or crs.is_projected):
            if not fits or max(-west, east) > 360 + slack:
                raise InputError(self.name, "has no CRS; set one")
            say_guess(self.name, "has no CRS; its coordinates fit degrees: WGS 84 is assumed")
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

    @property
    def packed(self) -> bool:
        return (self.scale, self.offset) != (1, 0)

    def read(self, window: Window | None = None) -> np.ndarray:
        """Values as floats, with NaN where the file has no data."""
        stored = self.read_stored(window or Window(0, 0, self.width, self.height))
        return stored.astype(float) * self.scale + self.offset if self.packed else stored

    def as_stored(self, values: np.ndarray) -> np.ndarray:
        """What `read` gave, packed again."""
        return ((values - self.offset) / self.scale).round(6) if self.packed else values

    def limit(self, threshold: float) -> float:
        """What a value from `read` must exceed to lie above a threshold, as the file stores both.

        A depth of 0.3 is a little more in single precision, and as 3 times 0.1. Where 0 is none of
        the values that the packing can give, dry land comes back as the nearest one.
        """
        if self.packed:
            zero, step = -self.offset / self.scale, abs(self.scale)
            return threshold + step * (1e-3 if abs(zero - round(zero)) < 1e-3 else 0.5)
        narrow = self.dtype.type if self.dtype == np.float16 else np.float32
        with np.errstate(over="ignore"):
            return max(threshold, float(narrow(threshold)))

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


def _meant(number: float) -> float:
    """0.1 for the 0.10000000149 that single precision makes of it."""
    with np.errstate(over="ignore"):
        single = np.float32(number)
    return float(str(single)) if math.isclose(single, number, rel_tol=1e-12) else number


def bands(path: PathLike) -> list[str]:
    """The name of each band: its description, its NetCDF variable and time, or else its number."""
    return [offer.name for offer in offers(path)]


def offers(path: PathLike) -> list[Offer]:
    """The bands of a file, which may be packed."""
    if not Path(path).exists():
        raise InputError(path, "does not exist")
    address = archives.gdal_path(path, ENDINGS)
    if Path(path).suffix.lower() == ".gz":
        address = f"/vsigzip/{Path(path).resolve()}"
    if not address.lower().removesuffix(".gz").endswith(_NETCDF) and not _starts_as_netcdf(path):
        return distinct(gdal_offers(address, path), path)

    from popweave.grids.netcdf import file_offers

    @contextmanager
    def on_disk() -> Iterator[Path]:
        with (
            archives.unpacked(path, _NETCDF) as member,
            archives.decompressed(member, limits.ARCHIVE_BYTES, path) as plain,
        ):
            yield plain

    return distinct(file_offers(on_disk, path), path)


def _starts_as_netcdf(path: PathLike) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        return file.read(4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
    return False


def distinct(offered: list[Offer], source: object) -> list[Offer]:
    """Bands whose names repeat go by their numbers."""
    if not offered:
        raise InputError(source, "holds no cells")
    if len({offer.name for offer in offered}) == len(offered):
        return offered
    return [replace(offer, name=str(number)) for number, offer in enumerate(offered, 1)]


def choose_band(source: object, offered: Sequence[Offer], band: Band, key: str) -> Offer:
    """By name or by number. `#2` is the second band, whatever the bands are called."""
    names = some(offer.aliases[-1] if offer.aliases else offer.name for offer in offered)
    if band is None and offered[1:]:
        raise InputError(source, f"has {len(offered)} bands ({names}); choose one with {key}")
    wanted = str(1 if band is None else band)
    named = next((offer for offer in offered if wanted in (offer.name, *offer.aliases)), None)
    number = int(wanted.lstrip("#")) if wanted.lstrip("#").isdecimal() else 0
    counted = offered[number - 1] if 1 <= number <= len(offered) else None
    if named and counted and named is not counted:
        exact = named.aliases[0] if named.aliases else f"#{offered.index(named) + 1}"
        raise InputError(
            source,
            f"band {wanted} may mean two things. Set {key} to '#{number}' for the band of that "
            f"number, or to '{exact}' for the band of that name",
        )
    if chosen := named or counted:
        return chosen
    raise InputError(source, f"has no band {wanted!r}; there are: {names}")


def apart(a: Bounds, b: Bounds) -> bool:
    """Whether two boxes surely share no area."""
    known = all(map(math.isfinite, (*a, *b)))
    return known and (a[0] >= b[2] or b[0] >= a[2] or a[1] >= b[3] or b[1] >= a[3])
