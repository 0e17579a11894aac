"""A population grid and its settlement classes, read block by block."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.errors import RasterioError
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds
from rasterio.windows import Window, bounds

from popweave.core.errors import InputError
from popweave.core.files import PathLike

URBAN, RURAL = (21, 22, 23, 30), (10, 11, 12, 13)  # classes of GHS-SMOD
BLOCK = 1000  # cells; GHSL's tiles have this size, so tiles and the global grid split alike
Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Block:
    """A window of one population file."""

    dataset: Any
    window: Window

    @property
    def transform(self) -> Affine:
        return self.dataset.window_transform(self.window)

    @property
    def bounds(self) -> Bounds:
        left, bottom, right, top = bounds(self.window, self.dataset.transform)
        return min(left, right), min(bottom, top), max(left, right), max(bottom, top)


class Grid(ExitStack):
    """Population and settlement files, one each or in tiles. Counts are never resampled."""

    def __init__(self, population: Sequence[PathLike], settlement: Sequence[PathLike]) -> None:
        super().__init__()
        self.enter_context(rasterio.Env(GDAL_CACHEMAX=128 * 2**20))
        try:
            self.population, self.settlement = self._open(population), self._open(settlement)
        except BaseException:
            self.close()
            raise
        self.crs, self.transform = self.population[0].crs, self.population[0].transform
        self.cell_area = abs(self.transform.determinant)

    def _open(self, paths: Sequence[PathLike]) -> list[Any]:
        datasets: list[Any] = []
        for path in paths:
            if not Path(path).is_file():
                raise InputError(path, "does not exist")
            if not Path(path).stat().st_size:  # a tile of open sea
                continue
            try:
                dataset = self.enter_context(rasterio.open(path))
            except RasterioError as error:
                raise InputError(path, f"is not a readable raster ({error})") from None
            if dataset.crs is None:
                raise InputError(path, "has no CRS; set one")
            if datasets and (dataset.crs, dataset.res) != (datasets[0].crs, datasets[0].res):
                raise InputError(path, f"has another CRS or cell size than {datasets[0].name}")
            datasets.append(dataset)
        if not datasets:
            raise InputError(next(iter(paths), "grid"), "holds no cells")
        return datasets

    def blocks(self) -> Iterator[Block]:
        for dataset in self.population:
            for row in range(0, dataset.height, BLOCK):
                for column in range(0, dataset.width, BLOCK):
                    size = min(BLOCK, dataset.width - column), min(BLOCK, dataset.height - row)
                    yield Block(dataset, Window(column, row, *size))

    def people(self, block: Block) -> np.ndarray:
        """People per cell, 0 where there is no data."""
        try:
            people = block.dataset.read(1, window=block.window, masked=True).filled(0)
        except RasterioError as error:
            raise InputError(block.dataset.name, f"is damaged ({error.__cause__})") from None
        people = np.where(np.isnan(people), 0, people).astype(float)
        faulty = (people < 0) | (people > 1e12)
        if faulty.any():
            row, column = np.argwhere(faulty)[0]
            place = f"row {row + block.window.row_off}, column {column + block.window.col_off}"
            cause = f"{people[row, column]:g} is no count of people; declare it as the nodata value"
            raise InputError(block.dataset.name, cause, place)
        return people

    def classes(self, block: Block) -> np.ndarray:
        """The settlement class at the centre of each population cell, 0 where there is none."""
        height, width = int(block.window.height), int(block.window.width)
        classes = np.zeros((height, width), dtype=np.int16)
        for dataset in self.settlement:
            if dataset.crs == self.crs and _apart(dataset.bounds, block.bounds):
                continue
            onto = {"crs": self.crs, "transform": block.transform, "width": width, "height": height}
            try:
                with WarpedVRT(dataset, **onto, tolerance=1e-6) as warped:
                    part = np.nan_to_num(warped.read(1, masked=True).filled(0))
            except RasterioError as error:
                raise InputError(dataset.name, f"cannot be read ({error.__cause__})") from None
            unknown = part[(part > 0) & ~np.isin(part, URBAN + RURAL)]
            if unknown.size:
                cause = (
                    f"has the value {unknown[0]:g}, which is not a GHS-SMOD class {RURAL + URBAN}"
                )
                raise InputError(dataset.name, cause)
            classes[part > 0] = part[part > 0]
        return classes

    def check_overlap(self) -> None:
        """Refuse settlement classes that lie elsewhere: everybody would count as rural."""
        for dataset in self.settlement:
            covered = transform_bounds(dataset.crs, self.crs, *dataset.bounds)
            if not all(map(math.isfinite, covered)) or not all(
                _apart(covered, counts.bounds) for counts in self.population
            ):
                return
        raise InputError(self.settlement[0].name, f"does not overlap {self.population[0].name}")


def _apart(a: Bounds, b: Bounds) -> bool:
    ay, by = sorted((a[1], a[3])), sorted((b[1], b[3]))
    return a[0] >= b[2] or b[0] >= a[2] or ay[0] >= by[1] or by[0] >= ay[1]
