"""The exact share of each cell of a lattice that each of many polygons covers.

As in the drawing of fonts, only the outlines are walked. Each stretch of an outline adds its signed
height to the cells on its right, so a sum along a row gives the shares. The cost follows the
polygons' perimeter and not their area, and no geometry is cut.
"""

from typing import NamedTuple

import numpy as np
import shapely
from affine import Affine

_STRETCHES = 300_000  # of outlines at a time
_ROW = 2**32  # the positions in one row of the lattice
_DIGITS = 8  # of a share; those beyond are the noise of the sums


class Overlaps(NamedTuple):
    """Pairs of a cell and the `owner` of a part of it, with the share of the cell that it covers."""

    cell: np.ndarray
    owner: np.ndarray
    share: np.ndarray


def overlaps(
    polygons: np.ndarray, lattice: Affine, row: np.ndarray, column: np.ndarray
) -> Overlaps:
    """Those of some cells with `polygons`, which have one part each and are in the lattice's CRS."""
    window = np.array([[column.min(), column.max()], [row.min(), row.max()]])
    cells = _positions(row, column)
    order = np.argsort(cells, kind="stable")
    cells, side = cells[order], abs(lattice.determinant) ** 0.5
    work = shapely.get_num_coordinates(polygons) + 2 * shapely.length(polygons) / side
    breaks = np.flatnonzero(np.diff(np.cumsum(work) // _STRETCHES)) + 1
    found = []
    for batch in np.split(np.arange(len(polygons)), breaks):
        starts, ends, polygon, share = _runs(polygons[batch], lattice, window)
        low, high = np.searchsorted(cells, starts), np.searchsorted(cells, ends)
        run, cell = _ranges(low, high - low)
        found.append((order[cell], batch[polygon[run]], share[run]))
    return Overlaps(*map(np.concatenate, zip(*found, strict=True)))


def _runs(polygons: np.ndarray, lattice: Affine, window: np.ndarray) -> tuple[np.ndarray, ...]:
    """Runs of cells in a row, of which a polygon has one share: start, end, polygon and share.

    `window` has the first and last column that matter, and the same for rows.
    """
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points = np.array(~lattice @ tuple(points.T))
    edges = np.flatnonzero((ring[:-1] == ring[1:]) & (points[1, :-1] != points[1, 1:]))
    ends, ring = np.array([points[:, edges], points[:, edges + 1]]), ring[edges]
    # Whichever way a ring runs, a shell adds its area and a hole takes its own away.
    signed_areas = ends[:, 0].mean(axis=0) * (ends[0, 1] - ends[1, 1])
    turn = np.sign(np.bincount(ring, signed_areas, len(rings)))
    sign = np.where(np.diff(polygon, prepend=-1) > 0, turn, -turn)
    (left, right), (top, bottom) = window
    ends, edge, row = _split(ends, 1, top - 1, bottom + 1)
    inside = (row >= top) & (row <= bottom)
    ends, ring, row = ends[:, :, inside], ring[edge[inside]], row[inside]
    ends, edge, column = _split(ends, 0, left - 1, right + 1)
    ring, row = ring[edge], row[edge]
    # A stretch covers the part of its own cell that lies to its right, and all the next cells.
    height = (ends[1, 1] - ends[0, 1]) * sign[ring]
    across = (ends[:, 0].mean(axis=0) - column).clip(0, 1)
    steps = np.concatenate([height * (1 - across), height * across])
    at = np.concatenate([_positions(row, column), _positions(row, column + 1)])
    polygon = np.tile(polygon[ring], 2)
    order = np.lexsort((at, polygon))
    at, polygon = at[order], polygon[order]
    share = np.cumsum(steps[order]).round(_DIGITS)[:-1]  # back at 0 by the end of each row
    runs = np.flatnonzero((share > 0) & (at[:-1] < at[1:]))
    return at[runs], at[runs + 1], polygon[runs], share[runs]


def _split(ends: np.ndarray, axis: int, first: int, last: int) -> tuple[np.ndarray, ...]:
    """Cut edges into stretches that lie in one strip each, which is a row or a column.

    `ends` are by end, axis and edge. The strips `first` and `last` take all that lies beyond them.
    Gives the stretches, and the edge and the strip of each.
    """
    low, high = np.floor(np.sort(ends[:, axis], axis=0)).clip(first, last).astype(np.int64)
    edge, strip = _ranges(low, high - low + 1)
    stretches = ends[:, :, edge]
    cut = np.flatnonzero((high > low)[edge])
    start, end = stretches[:, :, cut]
    reached = stretches[:, axis, cut].clip(
        np.where(strip[cut] == first, -np.inf, strip[cut]),
        np.where(strip[cut] == last, np.inf, strip[cut] + 1),
    )
    along = (reached - start[axis]) / (end[axis] - start[axis])
    stretches[:, axis, cut] = reached
    stretches[:, 1 - axis, cut] = start[1 - axis] + along * (end[1 - axis] - start[1 - axis])
    return stretches, edge, strip


def _ranges(firsts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Several ranges of whole numbers end to end: which range each is of, and the numbers."""
    which = np.repeat(np.arange(len(firsts)), lengths)
    return which, np.arange(len(which)) + (firsts - np.cumsum(lengths) + lengths)[which]


def _positions(row: np.ndarray, column: np.ndarray) -> np.ndarray:
    return row.astype(np.int64) * _ROW + column
