"""A population grid and its settlement classes, read block by block."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import Transformer
from rasterio.warp import transform_bounds
from rasterio.windows import Window, intersect, intersection
from scipy import ndimage

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.grids.mosaic import Mosaic, assemble, unit_of
from popweave.grids.rasters import Band, Bounds, Raster, apart, outline
from popweave.grids.urbanisation import cell_km, people_and_urban

log = logging.getLogger(__name__)

URBAN, RURAL = (21, 22, 23, 30), (10, 11, 12, 13)  # classes of GHS-SMOD
_COARSE_KM = 1.5


@dataclass(frozen=True)
class Block:
    """A window of the grid."""

    mosaic: Mosaic
    window: Window

    @property
    def transform(self) -> Affine:
        return self.mosaic.transform @ Affine.translation(self.window.col_off, self.window.row_off)

    @property
    def shape(self) -> tuple[int, int]:
        return self.window.height, self.window.width

    @property
    def bounds(self) -> Bounds:
        return outline(self.transform, self.window.width, self.window.height)

    def around(self, bounds: Sequence[float]) -> "Block | None":
        """The part of the block that a box touches."""
        west, south, east, north = bounds
        corners = np.array([west, west, east, east]), np.array([south, north, south, north])
        at = np.floor(~self.mosaic.transform @ corners).astype(int)
        box = Window(*at.min(axis=1).tolist(), *(np.ptp(at, axis=1) + 1).tolist())
        if not intersect(box, self.window):
            return None
        return Block(self.mosaic, intersection(box, self.window))


@dataclass(frozen=True)
class Peopled:
    """The cells of a block in which somebody lives. `x` and `y` are their centres."""

    rows: np.ndarray
    columns: np.ndarray
    x: np.ndarray
    y: np.ndarray
    people: np.ndarray
    urban: np.ndarray
    classified: np.ndarray  # cells without a settlement class count as rural


class Grid(ExitStack):
    """Population and settlement files, one each or in tiles.

    Without settlement files, the Degree of Urbanisation says which cells are urban.
    """

    def __init__(
        self,
        population: Sequence[PathLike],
        settlement: Sequence[PathLike] = (),
        band: Band = None,
        settlement_band: Band = None,
    ) -> None:
        super().__init__()
        self.enter_context(rasterio.Env(GDAL_CACHEMAX=128 * 2**20))
        try:
            self.population = self._open(population, band, "`band` (or --band)")
            key = "`settlement_band` (or --settlement-band)"
            self.settlement = self._open(settlement, settlement_band, key) if settlement else []
            self.mosaics = assemble(self.population)
        except BaseException:
            self.close()
            raise
        first = self.mosaics[0]
        self.crs, self.metres = first.crs, first.metres
        self.resolution = self.population[0].resolution
        self.cell_area = abs(first.transform.determinant)
        self.transform = first.transform
        if not first.transform.b and not first.transform.d:  # north up, however the file runs
            west, _, _, north = outline(first.transform, 1, 1)
            self.transform = Affine(self.resolution[0], 0, west, 0, -self.resolution[1], north)
        named = re.search(
            r"densit|_pd_", f"{Path(population[0]).name} {self.population[0].band}", re.I
        )
        if named and not unit_of(self.population[0])[1] and abs(np.prod(cell_km(first)) - 1) > 0.01:
            log.warning(
                f"{population[0]} is named like a density, but is read as people per cell; "
                "if it is one, declare its unit, such as `people/km2`"
            )
        if not settlement and (km := max(cell_km(first))) > _COARSE_KM:
            log.warning(
                f"{population[0]} has cells of {km:.0f} km. The Degree of Urbanisation is made "
                "for 1 km, so small towns will count as rural; `settlement` can give the classes"
            )

    def _open(self, paths: Sequence[PathLike], band: Band, key: str) -> list[Raster]:
        land = [p for p in paths if not Path(p).is_file() or Path(p).stat().st_size]
        if not land:  # an empty file is a tile of open sea
            raise InputError(next(iter(paths), "grid"), "holds no cells")
        return [self.enter_context(Raster(path, band, key)) for path in land]

    def blocks(self) -> Iterator[Block]:
        return (Block(mosaic, window) for mosaic in self.mosaics for window in mosaic.windows())

    def peopled(self, block: Block) -> Peopled:
        if self.settlement:
            people = block.mosaic.people(block.window)
        else:
            people, urban = people_and_urban(block.mosaic, block.window)
        rows, columns = np.divmod(np.flatnonzero(people > 0), people.shape[1])
        centres = columns + (block.window.col_off + 0.5), rows + (block.window.row_off + 0.5)
        x, y = block.mosaic.transform @ centres
        if len(self.mosaics) > 1 and len(x):
            self._refuse_overlap(block, rows, columns, x, y)
        if self.settlement:
            classes = self._classes(x, y)
            urban, classified = np.isin(classes, URBAN), classes > 0
        else:
            urban, classified = urban[rows, columns], np.ones(len(rows), bool)
        return Peopled(rows, columns, x, y, people[rows, columns], urban, classified)

    def _refuse_overlap(
        self, block: Block, rows: np.ndarray, columns: np.ndarray, x: np.ndarray, y: np.ndarray
    ) -> None:
        """Files whose cells do not line up may share a border, as countries do, but no area."""
        for other in (mosaic for mosaic in self.mosaics if mosaic is not block.mosaic):
            column, row = np.floor(~other.transform @ (x, y)).astype(int)
            left, top = int(column.min()), int(row.min())
            window = Window(left, top, int(np.ptp(column)) + 1, int(np.ptp(row)) + 1)
            twice = np.zeros(block.shape, bool)
            twice[rows, columns] = other.people(window)[row - top, column - left] > 0
            if ndimage.binary_erosion(twice, np.ones((2, 2))).any():
                own, theirs = (
                    next(tile.raster.name for tile in mosaic.tiles if intersect(tile.used, part))
                    for mosaic, part in ((block.mosaic, block.window), (other, window))
                )
                cause = f"overlaps {theirs}, and their cells do not line up; clip one of them"
                raise InputError(own, cause)

    def _classes(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The settlement class at each point, 0 where there is none."""
        classes = np.zeros(len(x))
        for raster in self.settlement if len(x) else ():
            if raster.crs != self.population[0].crs:
                move = Transformer.from_crs(self.crs, raster.crs, always_xy=True)
                found = raster.sample(*map(np.array, move.transform(x.tolist(), y.tolist())))
            elif raster.turns == [0] and not _reaches(raster.bounds, x, y):
                continue
            else:
                found = raster.sample(x, y)
            if len(unknown := found[(found > 0) & ~np.isin(found, URBAN + RURAL)]):
                cause = (
                    f"has the value {unknown[0]:g}, which is not a GHS-SMOD class {RURAL + URBAN}"
                )
                raise InputError(raster.name, cause)
            classes = np.where(found > 0, found, classes)
        return classes

    def check_overlap(self) -> None:
        """Refuse settlement classes that lie elsewhere: everybody would count as rural."""
        blocks = [block.bounds for block in self.blocks()]
        for raster in self.settlement:
            for turn in raster.turns:
                box = np.add(raster.bounds, [turn, 0, turn, 0])
                if raster.crs.is_geographic:
                    box = box.clip([-180, -90] * 2, [180, 90] * 2)
                covered = transform_bounds(raster.crs, self.population[0].crs, *box)
                if covered[0] > covered[2] or not all(apart(covered, own) for own in blocks):
                    return
        if self.settlement:
            raise InputError(self.settlement[0].name, f"does not overlap {self.population[0].name}")


def _reaches(bounds: Bounds, x: np.ndarray, y: np.ndarray) -> bool:
    west, south, east, north = bounds
    return bool(west <= x.max() and east >= x.min() and south <= y.max() and north >= y.min())
