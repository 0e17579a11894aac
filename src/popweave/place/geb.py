"""The gridded format as the GEB model reads it (github.com/GEB-model/GEB).

GEB clips the raster by longitude and latitude, and gives each building the households of the
nearest pixel. It joins persons to pixels by number, so a number in two pixels would double them.
The cells must therefore be the pixels themselves: a household of a projected grid goes to the
pixel that holds its point within its cell.
"""

import math
from collections.abc import Iterator
from itertools import chain, product

import numpy as np
from affine import Affine
from pyproj import CRS

from popweave.core.files import PathLike
from popweave.core.limits import Limit
from popweave.files.output.glopop import export_glopop
from popweave.place.files import read_persons, read_points
from popweave.place.geometry import metres_per_unit, transform
from popweave.place.gridded import pixels_of, write_numbers
from popweave.place.homes import NO_CELL
from popweave.place.placed import Placed

PIXELS = Limit("pixels in the box around one region, for GEB", 2**31 - 2)
# For a code that contains one of these, GEB reads 17 columns and drops the 16th.
_WIDE = ("COD", "IRN", "KWT", "MKD", "THA")
_DEGREES = CRS(4326)
_ACROSS = (-0.49, 0, 0.49)  # the points of a cell that tell which pixels it covers


def export_region(region: Placed, persons: PathLike, raster: PathLike) -> None:
    """A region without cells gets NO_CELL throughout."""
    centres = np.concatenate([np.zeros((0, 2)), *read_points(region.cells)])
    lattice, covered = Affine(1, 0, -1, 0, -1, 0), np.zeros((0, 2), dtype=np.int64)
    if len(centres):
        lattice, covered = _pixels(centres, Affine(*region.facts["lattice"]), region.crs)
    # Pixels are numbered row by row, so that persons can be written before all are known.
    corner = covered.min(axis=0) - 1 if len(covered) else np.zeros(2, dtype=np.int64)
    width, height = covered.max(axis=0) + 2 - corner if len(covered) else (1, 1)
    PIXELS.check(int(width * height), region.cells)
    used = [np.unique((covered - corner) @ [1, width] + 1)]

    def numbers() -> Iterator[np.ndarray]:
        for group in region.groups(spread=True):
            degrees = transform(group.points[group.at], region.crs)
            known = np.isfinite(degrees).all(axis=1)
            pixels = (pixels_of(lattice, degrees[known]) - corner).clip(0, [width - 1, height - 1])
            own = np.full(len(known), NO_CELL)
            own[known] = pixels @ [1, width] + 1
            used[0] = np.union1d(used[0], own[known])
            yield np.repeat(own, group.sizes)

    wide = any(code in region.region for code in _WIDE)
    batches = read_persons(region.population) if wide else ()
    filler = (np.full(sizes.sum(), -1) for _, _, sizes in batches)
    export_glopop(region.population, persons, extra=chain(filler, numbers()))
    pixels = np.column_stack(np.divmod(used[0] - 1, width)[::-1]) + corner
    # GEB leaves out the buildings beyond the centres of the outermost pixels, hence the rim.
    write_numbers(raster, _DEGREES, lattice, pixels, used[0], rim=1)


def _pixels(centres: np.ndarray, cells: Affine, crs: CRS) -> tuple[Affine, np.ndarray]:
    """A lattice in degrees with pixels of the cells' size, and the pixels that the cells cover."""
    if crs.equals(_DEGREES, ignore_axis_order=True) and not cells.b and not cells.d:
        return cells, pixels_of(cells, centres)
    latitudes = transform(centres, crs)[:, 1]
    latitude = float(np.median(latitudes[np.isfinite(latitudes)]))
    step = math.sqrt(abs(cells.determinant)) * metres_per_unit(crs) / metres_per_unit(_DEGREES)
    lattice = Affine(step / max(math.cos(math.radians(latitude)), 0.1), 0, -180, 0, -step, 90)
    sides, covered = np.array([[cells.a, cells.d], [cells.b, cells.e]]), []
    for offset in product(_ACROSS, repeat=2):
        degrees = transform(centres + np.array(offset) @ sides, crs)
        covered.append(pixels_of(lattice, degrees[np.isfinite(degrees).all(axis=1)]))
    return lattice, np.concatenate(covered)
