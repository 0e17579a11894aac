"""The files of a population grid as one raster of counts, which are never resampled."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyproj
from affine import Affine
from rasterio.windows import Window, intersect, intersection

from popweave.core.errors import InputError
from popweave.files.readers.units import scale
from popweave.grids.rasters import Raster

BLOCK = 1000  # cells; GHSL's tiles have this size, so tiles and the global grid split alike
METRES_PER_DEGREE = 111_320
_NOISE = 0.05  # of a cell: files clipped from one grid differ by the digits that were stored
_MOST_PER_KM2 = 1e7  # the densest cells of real grids have a tenth of this
_NINES = (9999, 99999, 999999)
_PER = r"(?:(?:/|\bper)\s*(?:sq\w*\.?\s*)?(?:{0})|\b(?:{0})\s*(?:\^|\*\*)?\(?[-⁻][12¹²])"
_AREAS = {  # how many of each make a km²
    re.compile(_PER.format(words), re.I): factor
    for words, factor in (
        ("km|kilom", 1.0),
        (r"ha\b|hectare", 100.0),
        (r"mi\b|mi2|mile", 0.386102),
        (r"m\b|m2|m²|met[er]{2}", 1e6),
    )
}


@dataclass(frozen=True)
class Tile:
    """A file, or its part on one side of the 180th meridian. Both windows are the mosaic's."""

    raster: Raster
    whole: Window
    used: Window


@dataclass
class Mosaic:
    """Tiles whose cells line up. Rows and columns count from the first, and may be negative."""

    transform: Affine
    crs: pyproj.CRS
    tiles: list[Tile] = field(default_factory=list)

    def windows(self) -> Iterator[Window]:
        """Blocks that cover all tiles and do not overlap."""
        corners = {
            (row, column)
            for (top, bottom), (left, right) in (tile.used.toranges() for tile in self.tiles)
            for row in range(top // BLOCK * BLOCK, bottom, BLOCK)
            for column in range(left // BLOCK * BLOCK, right, BLOCK)
        }
        for row, column in sorted(corners):
            yield self.trimmed(Window(column, row, BLOCK, BLOCK))

    def trimmed(self, window: Window) -> Window:
        parts = [intersection(window, t.used) for t in self.tiles if intersect(window, t.used)]
        ranges = np.array([part.toranges() for part in parts])
        (top, left), (bottom, right) = ranges[..., 0].min(0), ranges[..., 1].max(0)
        return Window(int(left), int(top), int(right - left), int(bottom - top))

    def people(self, window: Window) -> np.ndarray:
        """People per cell, 0 where there is no data. A cell that two tiles have counts once."""
        people = np.zeros((window.height, window.width))
        earlier: list[Tile] = []
        for tile in (tile for tile in self.tiles if intersect(window, tile.used)):
            part = intersection(window, tile.used)
            counts, known = self._counts(tile, part), people[within(part, window).toslices()]
            if others := [t.raster.name for t in earlier if intersect(part, t.used)]:
                differ = (known > 0) & (counts > 0) & ~np.isclose(known, counts, rtol=1e-4)
                cause = f"overlaps {others[0]} with other counts; give one grid, or tiles of it"
                _refuse(differ, tile, part, cause)
            np.maximum(known, counts, out=known)
            earlier.append(tile)
        return people

    def _counts(self, tile: Tile, part: Window) -> np.ndarray:
        raster = tile.raster
        counts = raster.read(within(part, tile.whole))
        counts[np.isnan(counts)] = 0
        if raster.offset:  # a packed 0 comes back a little above or below
            counts[np.abs(counts) <= abs(raster.scale) / 2] = 0
        km2 = self.square_km(part.row_off + np.arange(part.height) + 0.5)[:, None]
        factor, density = unit_of(raster)
        stored = counts
        if density or factor != 1:
            counts = stored * (factor * km2 if density else factor)
        most = _MOST_PER_KM2 * max(km2.max(), 0.1)
        faulty = (counts < 0) | (counts > min(most, 2e9))
        # The usual marks for no data, if the file declares none.
        if raster.dtype.kind in "iu":
            full = stored == np.iinfo(raster.dtype).max * raster.scale + raster.offset
            if not raster.offset and (raster.dtype.itemsize > 1 or full.mean() > 0.05):
                faulty |= full
        if (top := stored.max()) in _NINES:  # a true count has others near it
            nines = stored == top
            faulty |= nines & (nines.sum() > 2 + (stored[~nines] > top / 2).sum())
        if faulty.any():
            cause = f"{stored[faulty][0]:g} is no count of people; declare it as the nodata value"
            _refuse(faulty, tile, part, cause)
        return counts

    def square_km(self, rows: np.ndarray) -> np.ndarray:
        """The area of a cell in each of these rows."""
        area = np.full(len(rows), abs(self.transform.determinant) * (self.metres / 1000) ** 2)
        y = self.transform.f + self.transform.e * rows
        if self.crs.is_geographic:
            sine = np.sin(np.radians(y))  # with the flattening of WGS 84
            return area * np.sqrt(1 - sine**2) * 0.993306 / (1 - 0.006694 * sine**2) ** 2
        method = getattr(self.crs.coordinate_operation, "method_name", "")
        if method.startswith(("Mercator", "Popular Visualisation")):
            return area / np.cosh(y * self.metres / 6_378_137) ** 2
        return area  # other maps that grids come in keep areas, or nearly

    @property
    def metres(self) -> float:
        """Per unit of the CRS."""
        if self.crs.is_geographic:
            return METRES_PER_DEGREE
        return float(self.crs.axis_info[0].unit_conversion_factor)


def unit_of(raster: Raster) -> tuple[float, bool]:
    """By the file's unit, the factor that gives people, and whether they are per km² and not per cell."""
    per_km2 = next((factor for words, factor in _AREAS.items() if words.search(raster.unit)), None)
    return scale(re.split(r"/| per ", raster.unit)[0].strip()) * (per_km2 or 1), bool(per_km2)


def assemble(rasters: Sequence[Raster]) -> list[Mosaic]:
    """One mosaic, or several if the files were cut at different fractions of a cell."""
    first, mosaics = rasters[0], list[Mosaic]()
    crs = pyproj.CRS(first.crs.to_wkt())
    for raster in rasters:
        sized = np.allclose(raster.resolution, first.resolution, rtol=1e-5, atol=0)
        if not sized or not (raster.crs == first.crs or same_crs(raster.crs, crs)):
            raise InputError(raster.name, f"has another CRS or cell size than {first.name}")
        turns = raster.turns
        for turn in turns:
            own = Affine.translation(turn, 0) @ raster.transform
            mosaic = next((m for m in mosaics if _lines_up(~m.transform @ own)), None)
            if mosaic is None:
                mosaics.append(mosaic := Mosaic(own, crs))
            left, top = map(round, ~mosaic.transform @ (own.c, own.f))
            used = whole = Window(left, top, raster.width, raster.height)
            if turns != [0]:
                x = own.c + own.a * (np.arange(raster.width) + 0.5)
                kept = np.flatnonzero((x >= -180) & (x < 180))
                if not len(kept):
                    continue
                used = Window(left + int(kept[0]), top, len(kept), raster.height)
            mosaic.tiles.append(Tile(raster, whole, used))
    return mosaics


def same_crs(a: object, b: object) -> bool:
    return pyproj.CRS(a).equals(pyproj.CRS(b), ignore_axis_order=True)


def _lines_up(step: Affine) -> bool:
    shift = np.array([step.c, step.f])
    parallel = np.allclose([step.a, step.b, step.d, step.e], [1, 0, 0, 1], atol=1e-4)
    return parallel and bool((np.abs(shift - shift.round()) < _NOISE).all())


def within(part: Window, whole: Window) -> Window:
    return Window(
        part.col_off - whole.col_off, part.row_off - whole.row_off, part.width, part.height
    )


def _refuse(faulty: np.ndarray, tile: Tile, part: Window, cause: str) -> None:
    if faulty.any():
        own = within(part, tile.whole)
        row, column = np.argwhere(faulty)[0] + (own.row_off, own.col_off)
        raise InputError(tile.raster.name, cause, f"row {row}, column {column}")
