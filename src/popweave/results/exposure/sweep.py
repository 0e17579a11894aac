"""The cells of many regions, in bands across the grid, so that a hazard is decoded once, in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from popweave.place.cell_lists import CellList, Cells
from popweave.results.exposure.footprints import Footprints
from popweave.results.exposure.layers import Layers

T = TypeVar("T")
U = TypeVar("U")
_BAND, _STRIP = 256, 256  # rows and columns of the grid
_BLOCK = 80_000  # cells: few enough for the processor's cache, and enough for two threads to gain


class Piece(NamedTuple):
    """Those of a region's cells that lie in one band. `region` is its position in the sweep."""

    region: int
    chosen: slice
    cells: Cells


def sweep(
    lists: Sequence[CellList], load: Callable[[int], Cells], layers: Layers
) -> Iterator[tuple[Piece, np.ndarray]]:
    """Each piece with its measures. The `lists` share one lattice.

    A region is loaded, by its position, when the bands reach it.
    """
    crs, lattice = lists[0].crs, lists[0].lattice
    edges = np.array([listed.bounds for listed in lists]).T
    tops = np.min([(~lattice @ (x, y))[1] for x in edges[::2] for y in edges[1::2]], axis=0)
    order = np.argsort(tops, kind="stable").tolist()

    def in_blocks(pieces: list[Piece]) -> tuple[list[Piece], list[tuple[np.ndarray, Footprints]]]:
        x = np.concatenate([piece.cells.column[piece.chosen] for piece in pieces])
        y = np.concatenate([piece.cells.row[piece.chosen] for piece in pieces])
        return pieces, [(at, Footprints(x.take(at), y.take(at), crs, lattice)) for at in _blocks(x)]

    def measure(
        band: tuple[list[Piece], list[tuple[np.ndarray, Footprints]]],
    ) -> Iterable[tuple[Piece, np.ndarray]]:
        pieces, blocks = band
        ends = np.cumsum([piece.chosen.stop - piece.chosen.start for piece in pieces])
        measures = np.empty((layers.rows, ends[-1]))
        for positions, block in blocks:
            for row, values in zip(measures, layers.measure(block), strict=True):
                row[positions] = values
        return zip(pieces, np.split(measures, ends[:-1], axis=1), strict=True)

    loaded = zip(order, _ahead(load, order, 16), strict=True)
    bands = map(in_blocks, _bands(loaded, [round(tops[region]) for region in order]))
    for measured in _ahead(measure, bands, 1):
        yield from measured


def _bands(regions: Iterator[tuple[int, Cells]], tops: list[int]) -> Iterator[list[Piece]]:
    """Only the regions that a band crosses are in memory."""
    waiting, crossed, first = deque(tops), list[tuple[int, Cells]](), tops[0]
    while waiting or crossed:
        first = first if crossed else waiting[0]
        while waiting and waiting[0] < first + _BAND:
            waiting.popleft()
            crossed.append(next(regions))
        band = []
        for region, cells in crossed:
            rows = np.array([first, first + _BAND], cells.row.dtype)
            start, stop = np.searchsorted(cells.row, rows).tolist()
            if stop > start:
                band.append(Piece(region, slice(start, stop), cells))
        if band:
            yield band
        first += _BAND
        crossed = [(region, cells) for region, cells in crossed if cells.row[-1] >= first]


def _blocks(columns: np.ndarray) -> Iterator[np.ndarray]:
    """The positions of a band's cells, in runs of neighbouring strips that have enough to do."""
    strips = (columns - columns.min()) // _STRIP
    strips = strips.astype(np.min_scalar_type(strips.max()))  # a byte is sorted in one pass
    order = np.argsort(strips, kind="stable")
    counts = np.diff(
        np.searchsorted(
            strips, np.arange(int(strips.max()) + 1, dtype=strips.dtype), "right", order
        ),
        prepend=0,
    )
    start = end = 0
    for strip, count in enumerate(counts.tolist(), 1):
        end += count
        # An empty strip ends a block, so that the hazard is not read over the sea.
        if end > start and (not count or end - start >= _BLOCK or strip == len(counts)):
            yield order[start:end]
            start = end


def _ahead(function: Callable[[T], U], items: Iterable[T], most: int) -> Iterator[U]:
    """As `map`, on a thread of its own, with no more than `most` results waiting."""
    with ThreadPoolExecutor(1) as pool:
        started = deque[Future[U]]()
        for item in items:
            started.append(pool.submit(function, item))
            if len(started) > most:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
