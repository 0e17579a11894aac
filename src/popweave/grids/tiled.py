"""A folder of tiles as one band of measurements. `mosaic.py` does the same for counts of people."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from affine import Affine
from rasterio.windows import Window, intersect, intersection, union

from popweave.core.errors import InputError
from popweave.core.limits import Limit
from popweave.grids.layers import Layer, Offer
from popweave.grids.mosaic import Tile, assemble, within
from popweave.grids.rasters import ENDINGS, Raster, bands

TILES = Limit("tiles in a folder", 20_000)
_SHARED = 0.5  # of a file's area: more than a tile's rim, so the two are maps of their own


def tile_files(folder: Path) -> list[Path]:
    """The rasters in a folder and in its subfolders."""
    found = [path for path in folder.rglob("*") if path.suffix.lower() in ENDINGS]
    return sorted(path for path in found if not path.name.startswith("."))


def tile_offers(folder: Path) -> list[Offer]:
    """Each band that the first tile has, across all tiles."""
    files = tile_files(folder)
    TILES.check(len(files), folder)
    names = bands(files[0])
    return [Offer(name, partial(_joined, files, name if names[1:] else None)) for name in names]


@contextmanager
def _joined(files: list[Path], band: str | None) -> Iterator[Layer]:
    """A tile is open only while it is read, as there may be more than a process can hold open."""
    rasters = []
    for file in files:
        with Raster(file, band, "--band", quiet=True) as raster:
            rasters.append(raster)
    first = rasters[0]
    for raster in rasters:
        if (raster.scale, raster.offset, raster.unit) != (first.scale, first.offset, first.unit):
            raise InputError(raster.name, f"has another unit or scale than {first.name}")
    mosaic, *others = assemble(rasters)
    if others:
        cause = f"its cells do not line up with those of {first.name}; name the two as two hazards"
        raise InputError(others[0].tiles[0].raster.name, cause)
    _refuse_stacked(mosaic.tiles)
    whole = union(*(tile.used for tile in mosaic.tiles))
    dtype = np.result_type(*(raster.dtype for raster in rasters))

    def read(window: Window) -> np.ndarray:
        left, top = window.col_off + whole.col_off, window.row_off + whole.row_off
        wanted = Window(left, top, window.width, window.height)
        values = np.full((window.height, window.width), np.nan, np.result_type(dtype, np.float32))
        for tile in (tile for tile in mosaic.tiles if intersect(wanted, tile.used)):
            part = intersection(wanted, tile.used)
            with Raster(tile.raster.name, band, quiet=True) as raster:
                stored = raster.read_stored(within(part, tile.whole))
            known = values[within(part, wanted).toslices()]
            np.fmax(known, stored, out=known)
        return values

    corner = mosaic.transform @ Affine.translation(whole.col_off, whole.row_off)
    packing = first.nodata, first.scale, first.offset, first.unit
    yield Layer(read, corner, int(whole.width), int(whole.height), first.crs, dtype, *packing)


def _refuse_stacked(tiles: list[Tile]) -> None:
    """A folder of return periods would otherwise pass for tiles, and give the worst of them."""
    (top, bottom), (left, right) = np.array([tile.used.toranges() for tile in tiles]).transpose(
        1, 2, 0
    )
    areas = (bottom - top) * (right - left)
    for at, tile in enumerate(tiles[:-1]):
        later = np.s_[at + 1 :]
        down = np.minimum(bottom[later], bottom[at]) - np.maximum(top[later], top[at])
        across = np.minimum(right[later], right[at]) - np.maximum(left[later], left[at])
        shared = down.clip(0) * across.clip(0) / np.minimum(areas[later], areas[at])
        if shared.max() > _SHARED:
            other = tiles[at + 1 + int(shared.argmax())].raster.name
            cause = f"covers the same land as {other}, so they are no tiles of one map"
            raise InputError(tile.raster.name, f"{cause}; name each as a hazard of its own")
