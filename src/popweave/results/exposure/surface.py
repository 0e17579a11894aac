"""The exposed persons of each cell, gathered for a GeoTIFF or a map."""

from collections.abc import Sequence

import numpy as np
from affine import Affine
from pyproj import CRS

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.grids.geotiff import Piece, write_cells
from popweave.place.geometry import metres_per_unit
from popweave.results.exposure.footprints import Footprints
from popweave.results.exposure.layers import Layer

_POINT_METRES = 100  # the cells in which households at points are counted


class Surface:
    """The values of the `pieces` are all persons, and then the exposed of each layer.

    Those are NaN in a cell that the layer's hazard does not cover.
    """

    crs: CRS
    lattice: Affine

    def __init__(self, layers: Sequence[Layer]) -> None:
        self.layers = layers
        self.pieces: list[Piece] = []

    def add(self, homes: Footprints, persons: np.ndarray, measures: np.ndarray) -> None:
        if not self.pieces:
            side = _POINT_METRES / metres_per_unit(homes.crs)
            self.crs, self.lattice = homes.crs, homes.lattice or Affine.scale(side, -side)
        cells = homes.x, homes.y
        if homes.lattice != self.lattice:
            cells = np.floor(~self.lattice @ tuple(homes.centres().T))
        covered = measures[[layer.covered for layer in self.layers]] > 0
        exposed = measures[[layer.exposed for layer in self.layers]] * persons
        rows = [persons, np.where(covered, exposed, np.nan)]
        values = np.vstack(rows, dtype=np.float32, casting="same_kind")
        self.pieces.append((np.array(cells, np.int32), values))

    def extent(self, out: PathLike) -> tuple[np.ndarray, np.ndarray]:
        """The first column and row that a hazard covers, and the numbers of columns and rows."""
        covered = (cells[:, np.isfinite(values[1:]).any(axis=0)] for cells, values in self.pieces)
        ends = [end(cells, axis=1) for cells in covered if cells.size for end in (np.min, np.max)]
        if not ends:
            raise InputError(out, "would be empty, as the hazard covers nobody")
        return np.min(ends, axis=0), np.ptp(ends, axis=0) + 1

    def write(self, path: PathLike) -> None:
        """A band per layer: exposed persons, 0 if all are dry, and nodata if unknown or unpeopled."""
        self.extent(path)
        exposed = [(cells, values[1:]) for cells, values in self.pieces]
        titles = [layer.title for layer in self.layers]
        write_cells(path, self.crs, self.lattice, exposed, np.nan, names=titles)
