"""A raster as a hazard: the share of each cell in which it exceeds each threshold."""

import logging
import threading
from collections.abc import Iterator, Sequence

import numpy as np
from pyproj import CRS
from rasterio.windows import Window

from popweave.core.errors import InputError
from popweave.core.limits import Limit
from popweave.grids.rasters import Raster
from popweave.results.exposure.damage import Curve
from popweave.results.exposure.footprints import DegreeBoxes, Footprints, Parallelograms
from popweave.results.exposure.marks import Marks, spelled
from popweave.results.exposure.overlap import pixel_shares
from popweave.results.exposure.water import NO_LAND

log = logging.getLogger(__name__)

PIXELS_PER_CELL = Limit("pixels of the hazard under one cell of the grid", 20_000_000)
_TILE = 1024  # pixels; cells are grouped by such squares, and each group is one read
_PAIRS = 1 << 19  # of a cell and a pixel at a time, which stay in the processor's cache
_DIGITS = 5  # of a share; those beyond are noise, and would wet a dry cell
_WATER, _UNKNOWN, _DRY = range(3)  # the levels of a pixel; each threshold that it exceeds adds one
_WATER_DEPTH = -np.inf  # stands for water among the values, and exceeds no threshold


class RasterHazard:
    """`ignore` are stored values that mean no hazard, with NaN for the declared nodata.

    `uncovered` are those that mean unknown, `accept` those that only look like marks, and `water`
    those on which nobody lives. A `curve` gives the damage at each pixel's depth.
    """

    def __init__(
        self,
        name: str,
        raster: Raster,
        above: Sequence[float],
        ignore: Sequence[float] = (),
        uncovered: Sequence[float] = (),
        accept: Sequence[float] = (),
        water: Sequence[float] = (),
        curve: Curve | None = None,
    ) -> None:
        self.name, self.above, self._raster = name, list(above), raster
        self._ignore, self._uncovered, self._accept = ignore, uncovered, accept
        self._water, self._curve = water, curve
        self._crs, self._marks = CRS(raster.crs.to_wkt()), Marks()
        self.box = DegreeBoxes(self._crs)(raster.bounds)
        self._reading = threading.Lock()  # a GDAL data set serves one thread at a time
        declared = np.array([np.nan if raster.nodata is None else raster.nodata])
        self._nodata_is_dry = np.isnan(ignore).any() or _among(declared, ignore).any()
        self._nodata_is_water = np.isnan(water).any() or _among(declared, water).any()
        # The rows that are measured: water, covered, each threshold, and each threshold's damage.
        self._areas = 2 + len(self.above)
        self._rows = self._areas + (len(self.above) if curve else 0)
        self._width, self._turns = raster.width, [0.0]
        if self._crs.is_geographic and not raster.transform.b:
            around = 360 / abs(raster.transform.a)
            self._width = min(raster.width, round(around))  # some repeat their first column
            self._turns = [0.0, -around, around]

    def shares(self, homes: Footprints) -> np.ndarray:
        """With `water`, they are shares of each footprint's land. One without land is not covered."""
        cells = homes.in_pixels(self._crs, self._raster.transform)
        shares = np.zeros((self._rows, len(homes)))
        width, height = cells.sizes.max(axis=1)
        level = (cells.top >= -height) & (cells.top < self._raster.height)
        for turn in self._turns:
            near = level & (cells.left >= -width - turn) & (cells.left < self._width - turn)
            if not near.any():
                continue
            # Most often all lie in one window, and nothing needs to be picked out.
            chosen = slice(None) if near.all() else np.flatnonzero(near)
            moved = cells.take(chosen, turn)
            for tile in _tiles(moved):
                at = tile if isinstance(chosen, slice) else chosen[tile]
                shares[:, at] += self._in_window(moved.take(tile))
        if len(self._water):
            land = 1 - shares[0]
            shares[1:] /= np.where(land > NO_LAND, land, np.inf)
        shares[: self._areas].clip(0, 1, out=shares[: self._areas])
        return shares[1:]

    def _in_window(self, cells: Parallelograms) -> np.ndarray:
        """A cell has the level of its first pixel, but for the area of those that differ from it."""
        column, row = np.floor(cells.left), np.floor(cells.top)
        # Within a cell's own box, single precision is enough, and twice as fast.
        x, y = (cells.left - column).astype(np.float32), (cells.top - row).astype(np.float32)
        sizes, sides = cells.sizes.astype(np.float32), cells.sides.astype(np.float32)
        right, bottom = x + sizes[0].take(cells.shape), y + sizes[1].take(cells.shape)
        width, height = int(right.max()) + 1, int(bottom.max()) + 1
        PIXELS_PER_CELL.check(width * height, self._raster.name)
        left, top = int(column.min()), int(row.min())
        values = self._read(left, top, int(column.max()) + width, int(row.max()) + height)
        firsts = ((row - top) * values.shape[1] + (column - left)).astype(np.int64)
        offsets = np.add.outer(np.arange(height) * values.shape[1], np.arange(width)).ravel()
        down, across = np.indices((height, width), np.float32)
        corners = -np.minimum(sides[:2], 0) - np.minimum(sides[2:], 0)
        shares, step = np.zeros((self._rows, len(x))), max(_PAIRS // len(offsets), 1)
        for start in range(0, len(x), step):
            some = slice(start, start + step)
            under = (down[:, :1, None] <= bottom[some]) & (across[0, :, None] <= right[some])
            under = under.reshape(len(offsets), -1)
            depths = _gather(values, firsts[some], offsets)
            levels = self._levels(depths, under)
            differs = levels != levels[0]
            if self._curve:
                differs |= (levels > _DRY) & (depths != depths[0])
            pairs = np.flatnonzero(differs & under)
            pixel = pairs // levels.shape[1]
            cell = pairs - pixel * levels.shape[1]
            shape = cells.shape[some].take(cell)
            areas = pixel_shares(
                x[some].take(cell) + corners[0].take(shape) - across.take(pixel),
                y[some].take(cell) + corners[1].take(shape) - down.take(pixel),
                sides.take(shape, axis=1),
            )
            first, other = levels[0].take(cell), levels.take(pairs)
            for level, row in enumerate(shares[: self._areas, some]):
                if level == _WATER and not len(self._water):
                    continue
                reaches = np.equal if level == _WATER else np.greater
                row[:] = reaches(levels[0], level)
                change = reaches(other, level).view(np.int8) - reaches(first, level).view(np.int8)
                if change.any():
                    row += np.bincount(cell, areas * change, len(row)).round(_DIGITS)
            if curve := self._curve:
                base, damage = (
                    curve(np.nan_to_num(depths[0])),
                    curve(np.nan_to_num(depths.take(pairs))),
                )
                for level, row in enumerate(shares[self._areas :, some], _DRY):
                    row[:] = base * (levels[0] > level)
                    change = damage * (other > level) - row.take(cell)
                    row += np.bincount(cell, areas * change, len(row))
                    row *= shares[level, some] > 0  # or the noise of the areas would do damage
        return shares

    def _read(self, left: int, top: int, right: int, bottom: int) -> np.ndarray:
        """NaN where the map says nothing, also beyond its edges."""
        rows = max(top, 0), min(bottom, self._raster.height)
        columns = max(left, 0), min(right, self._width)
        with self._reading:
            values = self._raster.read(Window.from_slices(rows, columns))
        if self._nodata_is_dry:
            values[np.isnan(values)] = self._no_hazard
        if self._nodata_is_water:
            values[np.isnan(values)] = _WATER_DEPTH
        margins = (rows[0] - top, bottom - rows[1]), (columns[0] - left, right - columns[1])
        return np.pad(values, margins, constant_values=np.nan) if np.any(margins) else values

    @property
    def _no_hazard(self) -> float:
        return min(self.above[0], 0)

    def _levels(self, values: np.ndarray, peopled: np.ndarray) -> np.ndarray:
        """_WATER, _UNKNOWN, or _DRY plus the number of thresholds exceeded. Marks leave `values`."""
        stored = self._raster.as_stored(values)
        for marks, meaning in (
            (self._water, _WATER_DEPTH),
            (self._ignore, self._no_hazard),
            (self._uncovered, np.nan),
        ):
            if len(marks):
                marked = _among(stored, marks)
                stored[marked], values[marked] = 0, meaning
        levels = (~np.isnan(values)).view(np.uint8) + np.uint8(_UNKNOWN)
        if len(self._water):
            water = values == _WATER_DEPTH
            levels[water], peopled = _WATER, peopled & ~water
        self._marks.look_at(stored, peopled)
        for threshold in self.above:
            levels += (values > self._raster.limit(threshold)).view(np.uint8)
        return levels

    def check(self) -> None:
        """Refuse the answer if a mark was counted as a hazard."""
        found = np.array(self._marks.found())
        if not len(found := found[~_among(found, self._accept)]):
            return
        listed = ",".join(map(spelled, found))
        cause = f"holds {listed.replace(',', ' and ')} where people live, which may be marks"
        choices = (
            f"Say what they mean: --ignore={listed} for no hazard (dry land), "
            "--water=... for permanent water, --uncovered=... for unknown, or --accept=... for true values"
        )
        if (found * self._raster.scale + self._raster.offset > self.above[0]).any():
            raise InputError(self._raster.name, f"{cause}. {choices}")
        log.warning(f"{self._raster.name} {cause}, and are taken as dry. {choices}")


def _among(values: np.ndarray, marks: Sequence[float]) -> np.ndarray:
    """A huge mark, such as the least float, is seldom typed with all its digits."""
    found = np.zeros(values.shape, dtype=bool)
    with np.errstate(over="ignore", invalid="ignore"):
        for mark in marks:
            huge = 1e15 < abs(mark) < np.inf
            found |= np.abs(values / mark - 1) < 0.01 if huge else values == values.dtype.type(mark)
    return found


def _gather(values: np.ndarray, firsts: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The values at each offset (rows) from each first position (columns)."""
    if len(firsts) < 1000:
        return values.take(offsets[:, None] + firsts)
    flat, found = values.ravel(), np.empty((len(offsets), len(firsts)), values.dtype)
    for offset, row in zip(offsets.tolist(), found, strict=True):  # twice as fast, for long rows
        flat[offset:].take(firsts, out=row, mode="wrap")
    return found


def _tiles(cells: Parallelograms) -> Iterator[np.ndarray | slice]:
    """The positions of the cells that start in each square of the raster, row by row."""
    if (np.ptp(cells.left) + 1) * (np.ptp(cells.top) + 1) <= 2 * _TILE**2:
        yield slice(None)
        return
    across, down = (((at - at.min()) / _TILE).astype(int) for at in (cells.left, cells.top))
    keys = down * (across.max() + 1) + across
    order = np.argsort(keys.astype(np.min_scalar_type(keys.max())), kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
