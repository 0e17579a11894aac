"""The exposed persons of each cell, gathered for a GeoTIFF or a map."""

from collections.abc import Sequence

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.windows import Window

from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic
from popweave.place.geometry import metres_per_unit
from popweave.results.exposure.counts import Hazard
from popweave.results.exposure.footprints import Footprints

_POINT_METRES = 100  # the cells in which households at points are counted
_TILE = 256


class Surface:
    """A piece is cells as columns and rows, and their values: all persons, then each layer's.

    A layer here is one threshold of one hazard. It is NaN in a cell that the hazard does not cover.
    """

    crs: CRS
    lattice: Affine

    def __init__(self, hazards: Sequence[Hazard]) -> None:
        self.titles: list[str] = []
        self.pieces: list[tuple[np.ndarray, np.ndarray]] = []
        self._covered: list[int] = []
        self._exposed: list[int] = []
        for position, hazard in enumerate(hazards):
            first = position + len(self.titles)
            for step, above in enumerate(hazard.above, 1):
                self.titles.append(hazard.name + f" above {above:g}" * (above == above))
                self._covered.append(first)
                self._exposed.append(first + step)

    def add(self, homes: Footprints, persons: np.ndarray, shares: np.ndarray) -> None:
        side = _POINT_METRES / metres_per_unit(homes.crs)
        self.crs, self.lattice = homes.crs, homes.lattice or Affine.scale(side, -side)
        cells = (
            (homes.x, homes.y) if homes.lattice else np.floor(~self.lattice @ (homes.x, homes.y))
        )
        exposed = np.where(shares[self._covered] > 0, shares[self._exposed] * persons, np.nan)
        values = np.vstack([persons, exposed], dtype=np.float32, casting="same_kind")
        self.pieces.append((np.array(cells, np.int32), values))

    def extent(self, out: PathLike) -> tuple[np.ndarray, np.ndarray]:
        """The first column and row that a hazard covers, and the numbers of columns and rows."""
        covered = (cells[:, np.isfinite(values[1:]).any(axis=0)] for cells, values in self.pieces)
        ends = [own(cells, axis=1) for cells in covered if cells.size for own in (np.min, np.max)]
        if not ends:
            raise InputError(out, "would be empty, as the hazard covers nobody")
        return np.min(ends, axis=0), np.ptp(ends, axis=0) + 1

    def write(self, path: PathLike) -> None:
        """A band per layer: exposed persons, 0 if all are dry, and nodata if unknown or unpeopled."""
        corner, size = self.extent(path)
        across = size[0] // _TILE + 1
        tiles: dict[int, list[tuple[int, np.ndarray]]] = {}
        for piece, (cells, values) in enumerate(self.pieces):
            covered = np.flatnonzero(np.isfinite(values[1:]).any(axis=0)).astype(np.int32)
            keys = [1, across] @ ((cells[:, covered] - corner[:, None]) // _TILE)
            order = np.argsort(keys, kind="stable")
            found, starts = np.unique(keys[order], return_index=True)
            for key, own in zip(found.tolist(), np.split(covered[order], starts[1:]), strict=False):
                tiles.setdefault(key, []).append((piece, own))
        profile = {
            "crs": self.crs.to_wkt(),
            "transform": self.lattice @ Affine.translation(*corner),
        }
        profile |= {"tiled": True, "compress": "deflate", "BIGTIFF": "IF_SAFER", "nodata": np.nan}
        shape = *size.tolist(), len(self.titles)
        with (
            atomic(path) as partial,
            rasterio.Env(GDAL_CACHEMAX=64 * 2**20, GDAL_PAM_ENABLED=False),
            rasterio.open(partial, "w", "GTiff", *shape, dtype="float32", **profile) as file,
        ):
            file.descriptions = self.titles
            for key in sorted(tiles):
                start = np.array([key % across, key // across]) * _TILE
                width, height = np.minimum(size - start, _TILE)
                sums, known = np.zeros((2, len(self.titles), height * width), np.float32)
                for piece, own in tiles[key]:
                    cells, values = (array[:, own] for array in self.pieces[piece])
                    at = [1, width] @ (cells - (corner + start)[:, None])
                    for layer, persons in enumerate(values[1:]):
                        sums[layer] += np.bincount(at, np.nan_to_num(persons), height * width)
                        known[layer, at[np.isfinite(persons)]] = 1
                tile = np.where(known, sums, np.nan).reshape(-1, height, width)
                file.write(tile, window=Window(*start, width, height))
