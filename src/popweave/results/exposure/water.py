"""A mask of permanent water, on which nobody lives."""

import numpy as np

from popweave.results.exposure.footprints import Footprints
from popweave.results.exposure.layers import Hazard

NO_LAND = 1e-4  # of a cell
_POINTS = 40  # along each side of a cell on the shore; it has halves, quarters, fifths and eighths
_CELLS = 200  # of those at a time


class OnLand:
    """A hazard over the land of each cell. A cell without land is not covered.

    `water` is a hazard too, which is exceeded where there is water. The two maps need not line up,
    so a cell that has both land and water is sampled at many points.
    """

    def __init__(self, hazard: Hazard, water: Hazard) -> None:
        self.name, self.above, self.box = hazard.name, hazard.above, hazard.box
        self._hazard, self._water = hazard, water

    def shares(self, homes: Footprints) -> np.ndarray:
        shares, land = self._hazard.shares(homes), 1 - self._water.shares(homes)[1]
        shares[:, land <= NO_LAND] = 0
        # Land that is all covered and all dry stays so, however much of it there is.
        varies = (shares[0] > 0) & ((shares[0] < 1) | shares[1:].any(axis=0))
        shore = np.flatnonzero((land < 1) & varies)
        for start in range(0, len(shore), _CELLS):
            cells = shore[start : start + _CELLS]
            shares[:, cells] = self._sampled(homes, cells)
        return shares

    def _sampled(self, homes: Footprints, cells: np.ndarray) -> np.ndarray:
        assert homes.lattice, "a point is on land or in water"
        across, down = (np.indices((_POINTS, _POINTS)).reshape(2, -1) + 0.5) / _POINTS
        x, y = homes.lattice @ (homes.x[cells, None] + across, homes.y[cells, None] + down)
        points = Footprints(x.ravel(), y.ravel(), homes.crs)
        land = 1 - self._water.shares(points)[1].reshape(x.shape)
        shares = self._hazard.shares(points).reshape(-1, *x.shape)
        means: np.ndarray = (shares * land).sum(axis=2) / np.maximum(land.sum(axis=1), 1)
        return means

    def check(self) -> None:
        self._hazard.check()
