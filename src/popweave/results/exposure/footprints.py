"""Where people live, as cells or points, and the same places in a hazard's coordinates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from pyproj import CRS, Transformer

from popweave.place.geometry import metres_per_unit, transform

# Within a square of this side a change of CRS is taken as linear, which errs by a few metres.
# Projecting every cell of the planet would take longer than all the rest.
_LINEAR_METRES = 9_000
_STEP = 0.01  # of a cell, for derivatives
_TORN_METRES = 1e8  # no cell is so wide, unless that step crossed the 180th meridian
WORLD = (-180.0, -90.0, 180.0, 90.0)


@dataclass(frozen=True)
class Parallelograms:
    """Footprints among a raster's pixels. `left` and `top` are those of the box around each.

    Neighbours share a `shape`, which is a column of `sides`: x and y of one side and of the other.
    """

    left: np.ndarray
    top: np.ndarray
    shape: np.ndarray
    sides: np.ndarray

    def take(self, chosen: np.ndarray | slice, shift: float = 0) -> "Parallelograms":
        left = self.left[chosen] + shift if shift else self.left[chosen]
        return Parallelograms(left, self.top[chosen], self.shape[chosen], self.sides)

    @cached_property
    def sizes(self) -> np.ndarray:
        """The width and the height of each shape's box."""
        sizes: np.ndarray = np.abs(self.sides[:2]) + np.abs(self.sides[2:])
        return sizes


@dataclass(frozen=True)
class Footprints:
    """Cells by their column `x` and row `y` on a `lattice`. Without one, points of the CRS."""

    x: np.ndarray
    y: np.ndarray
    crs: CRS
    lattice: Affine | None = None

    def __len__(self) -> int:
        return len(self.x)

    def centres(self) -> np.ndarray:
        place = self.lattice @ (self.x + 0.5, self.y + 0.5) if self.lattice else (self.x, self.y)
        return np.column_stack(place)

    def in_pixels(self, crs: CRS, pixels: Affine) -> Parallelograms:
        """Points have sides of no length. What the CRS cannot show is not finite."""
        with np.errstate(invalid="ignore"):
            if self.lattice is None:
                left, top = ~pixels @ tuple(transform(self.centres(), self.crs, crs).T)
                return Parallelograms(left, top, np.zeros(len(self), int), np.zeros((4, 1)))
            metres = abs(self.lattice.determinant) ** 0.5 * metres_per_unit(self.crs)
            found = self._linear(crs, pixels, int(_LINEAR_METRES / metres) | 1, _STEP)
            if np.isfinite(found.sides).all():
                return found
            # Their square's middle lies off the map, or on its seam.
            lost = np.flatnonzero(~np.isfinite(found.left + found.top))
            edge = Footprints(self.x[lost], self.y[lost], self.crs, self.lattice)
            alone = edge._linear(crs, pixels, 1, -_STEP)
        found.left[lost], found.top[lost] = alone.left, alone.top
        found.shape[lost] = alone.shape + found.sides.shape[1]
        sides = np.nan_to_num(np.hstack([found.sides, alone.sides]), posinf=0, neginf=0)
        return Parallelograms(found.left, found.top, found.shape, sides)

    def _linear(self, crs: CRS, pixels: Affine, side: int, step: float) -> Parallelograms:
        """Project the middle cell of each square of `side` cells, and step from it to the others."""
        lattice = self.lattice
        assert lattice
        across, down = self.x // side, self.y // side
        left, top = int(across.min()), int(down.min())
        width = int(across.max()) - left + 1
        squares, square = _distinct((down - top).astype(np.int64) * width + (across - left))
        middle = (np.array([squares % width + left, squares // width + top]) + 0.5) * side

        steps = np.hstack([middle + np.vstack(own) for own in ((0, 0), (step, 0), (0, step))])
        points = transform(np.column_stack(lattice @ tuple(steps)), self.crs, crs)
        centre, *ends = np.hsplit(np.array(~pixels @ tuple(points.T)), 3)
        u, v = ((end - centre) / step for end in ends)
        sizes = np.abs(u) + np.abs(v)
        torn = ~(sizes[0] * abs(pixels.a) * metres_per_unit(crs) < _TORN_METRES)
        u[:, torn] = v[:, torn] = np.nan
        origin = centre - sizes / 2 - u * (middle[0] - 0.5) - v * (middle[1] - 0.5)
        x, y, edges = self.x.astype(float), self.y.astype(float), []
        for start, along, downward in zip(origin, u, v, strict=True):
            edges.append(start.take(square) + downward.take(square) * y)
            if along.any():  # between Mollweide and degrees, rows stay level
                edges[-1] += along.take(square) * x
        return Parallelograms(edges[0], edges[1], square, np.vstack([u, v]))


def _distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `np.unique` with its inverse, and without a sort where the keys lie close."""
    if keys.max() > 8 * len(keys):
        return np.unique(keys, return_inverse=True)
    seen = np.zeros(keys.max() + 1, dtype=bool)
    seen[keys] = True
    found, places = np.flatnonzero(seen), np.empty(len(seen), dtype=np.int64)
    places[found] = np.arange(len(found))
    return found, places.take(keys)


class DegreeBoxes:
    """Boxes of one CRS as west, south, east and north in degrees, with east past 180 if need be."""

    def __init__(self, crs: CRS) -> None:
        self._move = Transformer.from_crs(crs, 4326, always_xy=True)

    def __call__(self, bounds: tuple[float, ...] | list[float]) -> tuple[float, ...]:
        left, bottom, right, top = bounds
        corners = self._move.transform([left, left, right, right], [bottom, top, bottom, top])
        if not np.isfinite(corners).all():  # the box reaches off the map
            return WORLD
        west, south, east, north = self._move.transform_bounds(left, bottom, right, top)
        return west, south, east + 360 * (east < west), north


def boxes_meet(a: tuple[float, ...], b: tuple[float, ...], slack: float = 0.05) -> bool:
    """`slack` is for edges that bulge between the points at which they were projected."""
    along = any(a[0] - slack <= b[2] + t and b[0] + t <= a[2] + slack for t in (0, -360, 360))
    return along and a[1] - slack <= b[3] and b[1] <= a[3] + slack
