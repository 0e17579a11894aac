"""GeoTIFFs, written whole or not at all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.io import DatasetWriter
from rasterio.windows import Window

from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic

Piece = tuple[np.ndarray, np.ndarray]  # cells as a row of columns and one of rows; values by band
_TILE = 256
_OTHER_FORMATS = (
    ".asc .csv .geojson .gpkg .img .jpg .json .nc .parquet .pdf .png .shp .svg .xlsx .zarr .zip"
)


def check_geotiff_name(path: PathLike) -> None:
    if Path(path).suffix.lower() in _OTHER_FORMATS.split():
        raise InputError(path, "is written as a GeoTIFF, so it must end in .tif")


@contextmanager
def open_geotiff(path: PathLike, **profile: Any) -> Iterator[DatasetWriter]:
    """GDAL passes over a full disk in silence. So it compresses into memory, and Python writes."""
    with (
        rasterio.Env(GDAL_CACHEMAX=64 * 2**20, GDAL_PAM_ENABLED=False),
        rasterio.MemoryFile() as memory,
    ):
        with memory.open(driver="GTiff", **profile) as raster:
            yield raster
        with atomic(path) as partial:
            partial.write_bytes(memory.getbuffer())


def write_cells(
    path: PathLike,
    crs: CRS,
    lattice: Affine,
    pieces: Sequence[Piece],
    nodata: float,
    rim: int = 0,
    names: Sequence[str] = (),
) -> None:
    """A raster around some cells of a lattice, with `nodata` in the rest and in a `rim` around them.

    The values of a cell that comes twice are added up, and NaN is no value. Only tiles with values
    are made, as a region across the 180th meridian is as wide as the map.
    """
    bands, dtype = len(pieces[0][1]), pieces[0][1].dtype
    valued = [
        np.flatnonzero(np.isfinite(values).any(axis=0)).astype(np.int32) for _, values in pieces
    ]
    ends = [
        end(cells[:, positions], axis=1)
        for (cells, _), positions in zip(pieces, valued, strict=True)
        for end in (np.min, np.max)
        if len(positions)
    ] or [np.zeros(2, int)]
    corner, size = np.min(ends, axis=0) - rim, np.ptp(ends, axis=0) + 1 + 2 * rim
    across = int(size[0]) // _TILE + 1
    tiles: dict[int, list[tuple[Piece, np.ndarray]]] = {}
    for piece, positions in zip(pieces, valued, strict=True):
        keys = [1, across] @ ((piece[0][:, positions] - corner[:, None]) // _TILE)
        order = np.argsort(keys, kind="stable")
        found, starts = np.unique(keys[order], return_index=True)
        for key, part in zip(found.tolist(), np.split(positions[order], starts[1:]), strict=False):
            tiles.setdefault(key, []).append((piece, part))
    profile = {"crs": crs.to_wkt(), "transform": lattice @ Affine.translation(*corner)}
    profile |= {"width": int(size[0]), "height": int(size[1]), "count": bands, "dtype": dtype}
    profile |= {"tiled": True, "compress": "deflate", "BIGTIFF": "IF_SAFER", "nodata": nodata}
    with open_geotiff(path, **profile) as raster:
        if names:
            raster.descriptions = names
        for key in sorted(tiles):
            start = np.array([key % across, key // across]) * _TILE
            width, height = np.minimum(size - start, _TILE).tolist()
            parts = [(cells[:, part], values[:, part]) for (cells, values), part in tiles[key]]
            sums = add_up_cells(parts, corner + start, width, height)
            tile = np.where(np.isnan(sums), nodata, sums).astype(dtype)
            raster.write(tile, window=Window(*start.tolist(), width, height))


def add_up_cells(
    pieces: Sequence[Piece], corner: np.ndarray, width: int, height: int, step: int = 1
) -> np.ndarray:
    """By band, row and column, the sums in squares of `step` cells from a `corner`; NaN without any."""
    sums = np.zeros((len(pieces[0][1]), height * width))
    known = np.zeros(sums.shape, bool)
    for cells, values in pieces:
        column, row = (cells - corner[:, None]) // step
        shown = (column >= 0) & (column < width) & (row >= 0) & (row < height)
        at = (row * width + column)[shown]
        for band, numbers in enumerate(values[:, shown]):
            np.add.at(sums[band], at, np.nan_to_num(numbers.astype(float)))
            known[band, at[np.isfinite(numbers)]] = True
    return np.where(known, sums, np.nan).reshape(-1, height, width)
