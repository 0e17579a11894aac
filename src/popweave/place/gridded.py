"""The gridded format of GLOPOP-SG, with the grid's own cells."""

import json
from collections.abc import Iterator

import numpy as np
from affine import Affine
from pyproj import CRS

from popweave.core.files import PathLike
from popweave.files.output.glopop import export_glopop
from popweave.files.output.parquet import read_batches
from popweave.grids.geotiff import write_cells
from popweave.place.files import read_facts, read_persons, read_points
from popweave.place.geometry import metres_per_unit, transform
from popweave.place.homes import NO_CELL


def export_persons(population: PathLike, places: PathLike, out: PathLike) -> None:
    """The 15 columns of GLOPOP-S, and GRID_CELL."""

    def cells() -> Iterator[np.ndarray]:
        groups = zip(read_persons(population), read_batches(places, ["GRID_CELL"]), strict=True)
        for (_, _, sizes), placed in groups:
            yield np.repeat(placed["GRID_CELL"], sizes)

    export_glopop(population, out, extra=cells())


def export_raster(cells: PathLike, out: PathLike, degrees: bool = False) -> None:
    """Each cell's number in exactly one pixel: GEB joins on it, and would count persons twice."""
    facts = read_facts(cells)
    crs = CRS(json.dumps(facts["crs"]))
    centres = np.concatenate([np.zeros((0, 2)), *read_points(cells)])
    lattice = Affine(*facts["lattice"]) if facts["lattice"] else Affine(1, 0, -1, 0, -1, 0)
    if degrees and not crs.is_geographic:
        metres = abs(lattice.a) * metres_per_unit(crs)
        centres, crs = transform(centres, crs), CRS(4326)
        lattice = _lattice_in_degrees(centres, metres / metres_per_unit(crs))
    write_numbers(out, crs, lattice, pixels_of(lattice, centres), np.arange(1, len(centres) + 1))


def write_numbers(
    out: PathLike, crs: CRS, lattice: Affine, pixels: np.ndarray, numbers: np.ndarray, rim: int = 0
) -> None:
    """A raster with `numbers` in the `pixels`, and NO_CELL in the rest and in a `rim` around them."""
    write_cells(out, crs, lattice, [(pixels.T, numbers.astype(np.int32)[None])], NO_CELL, rim)


def pixels_of(lattice: Affine, points: np.ndarray) -> np.ndarray:
    return np.floor(np.column_stack(~lattice @ tuple(points.T))).astype(np.int64)


def _lattice_in_degrees(centres: np.ndarray, step: float) -> Affine:
    """Pixels a little smaller than the cells, so that no two centres share one."""
    while True:
        lattice = Affine(step, 0, -180, 0, -step, 90)
        if len(np.unique(pixels_of(lattice, centres) @ [2**32, 1])) == len(centres):
            return lattice
        step *= 0.85
