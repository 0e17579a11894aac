"""The persons and households under hazards, from a run's cells or from its placed households.

Every hazard has layers: where it is known, and then where it exceeds each of its thresholds.
"""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain, groupby
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd
from affine import Affine
from pyproj import CRS

from popweave.core.errors import some
from popweave.files.output.parquet import read_metadata
from popweave.files.output.summary import Region
from popweave.place.cell_lists import CellList
from popweave.place.locations import location_reader
from popweave.place.placed import Placed
from popweave.place.spread import Spread, kind_columns
from popweave.results.exposure.footprints import WORLD, DegreeBoxes, Footprints, boxes_meet
from popweave.results.exposure.polygons import PolygonHazard
from popweave.results.exposure.rasters import RasterHazard
from popweave.results.tabulate import COUNTS, count_region

log = logging.getLogger(__name__)

Hazard: TypeAlias = RasterHazard | PolygonHazard
# Is given footprints, their persons, and the share of each in each layer.
Observer: TypeAlias = Callable[[Footprints, np.ndarray, np.ndarray], None]
T = TypeVar("T")
U = TypeVar("U")
_BAND, _STRIP = 256, 256  # rows and columns of the grid
_BLOCK = 80_000  # cells: few enough for the processor's cache, and enough for two threads to gain


@dataclass(frozen=True)
class Counted:
    """Groups of one region's people. Groups may repeat, and are then added up.

    `counts` is persons and households by group, and `shares` is by layer and group.
    """

    region: Region
    groups: dict[str, np.ndarray]
    counts: np.ndarray
    shares: np.ndarray
    off_map: bool = False  # only read because its box is not known in degrees


def count_in_cells(
    lists: Sequence[CellList], hazards: Sequence[Hazard], by: list[str], observe: Observer | None
) -> list[Counted]:
    """Expected counts: the share of a region's urban or rural part, times that part's people.

    The grid is swept in bands across all regions, so that the hazard is decoded once, in order.
    """
    boxes = _near([own for own in lists if own.bounds], hazards)
    _warn_of_unplaced([own.region for own in lists if not own.bounds])
    if not boxes:
        return []
    crs, lattice = lists[0].crs, lists[0].lattice
    near = [own for own, _ in boxes]
    deciding = kind_columns(near[0].region.households)
    columns = list(dict.fromkeys([*by, *deciding]))
    edges = np.array([own.bounds for own in near]).T
    tops = np.min([(~lattice @ (x, y))[1] for x in edges[::2] for y in edges[1::2]], axis=0)
    groups: dict[int, tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]] = {}
    class_shares: dict[int, np.ndarray] = {}

    def load(index: int) -> _Part:
        listed = near[index]
        table = count_region(listed.region, columns)
        cells = listed.cells(readers[listed.path](listed.region.code))
        counts = np.array([table[name].to_numpy() for name in COUNTS])
        values = {name: table[name].to_numpy() for name in columns}
        spread = Spread.fit(cells, {name: values[name] for name in deciding}, counts[0])
        lives_in = spread.shares[spread.kinds.of(values, len(table))]
        groups[index] = {name: values[name] for name in by}, counts, lives_in
        class_shares[index] = np.zeros((_layers(hazards), lives_in.shape[1]))
        persons = spread.table.sum(axis=0)
        return _Part(index, cells.row, cells.column, spread.classes.of_cell, spread.within, persons)

    def measure(band: _Band) -> tuple[_Band, np.ndarray]:
        found = np.empty((_layers(hazards), len(band.homes)))
        for own, block in band.blocks:
            for layer, values in enumerate(chain(*(hazard.shares(block) for hazard in hazards))):
                found[layer][own] = values
        return band, found

    order = np.argsort(tops, kind="stable").tolist()
    rows = _bands(_ahead(load, order, 16), [round(tops[index]) for index in order])
    bands = (_Band.of(parts, crs, lattice) for parts in rows)
    with ExitStack() as files:
        paths = dict.fromkeys(own.path for own in near)
        readers = {path: files.enter_context(location_reader(path)) for path in paths}
        for band, found in _ahead(measure, bands, 1):
            ends = np.cumsum([len(part.row) for part in band.parts])
            for part, layers in zip(band.parts, np.split(found, ends[:-1], axis=1), strict=True):
                for total, layer in zip(class_shares[part.index], layers, strict=True):
                    total += np.bincount(part.classes, layer * part.within, len(total))
            if observe:
                persons = [part.persons[part.classes] * part.within for part in band.parts]
                observe(band.homes, np.concatenate(persons), found)
    return [
        Counted(listed.region, *groups[i][:2], class_shares[i] @ groups[i][2].T, box == WORLD)
        for i, (listed, box) in enumerate(boxes)
    ]


def count_placed(
    regions: Sequence[tuple[Region, Placed]],
    hazards: Sequence[Hazard],
    by: list[str],
    observe: Observer | None,
) -> list[Counted]:
    """Each household by its own point, or by the area of its cell."""
    listed = {placed.region: region for region, placed in regions}
    _warn_of_unplaced([region for region, placed in regions if not placed.bounds])
    found = []
    for placed, box in _near([placed for _, placed in regions if placed.bounds], hazards):
        for group in placed.groups(by):
            known = np.flatnonzero(np.isfinite(group.points[:, 0]))
            x, y = group.points[known].T
            if lattice := placed.lattice:
                x, y = np.floor(~lattice @ (x, y)).astype(np.int32)
            homes = Footprints(x, y, placed.crs, lattice)
            shares = np.zeros((_layers(hazards), len(group.points)))
            if len(homes):
                shares[:, known] = np.vstack([hazard.shares(homes) for hazard in hazards])
            if observe and len(homes):
                persons = np.bincount(group.at, group.sizes, len(group.points))
                observe(homes, persons[known], shares[:, known])
            # Persons who agree in `by` and in their shares are one group.
            heads = np.zeros(group.sizes.sum(), dtype=np.int64)
            heads[group.starts] = 1
            patterns, pattern = np.unique(shares, axis=1, return_inverse=True)
            rows = {name: group.persons[name] for name in by}
            rows |= {"": pattern.ravel()[group.at].repeat(group.sizes)}
            frame = pd.DataFrame(rows | {"persons": 1, "households": heads})
            sums = frame.groupby(list(rows), dropna=False, as_index=False).sum()
            groups, counts = {n: sums[n].to_numpy() for n in by}, sums[list(COUNTS)].to_numpy().T
            own = patterns[:, sums[""]]
            found.append(Counted(listed[placed.region], groups, counts, own, box == WORLD))
    return found


@dataclass(frozen=True)
class _Part:
    """Some rows of a region's cells, with the whole region's `persons` in each class."""

    index: int
    row: np.ndarray
    column: np.ndarray
    classes: np.ndarray
    within: np.ndarray
    persons: np.ndarray

    def rows(self, first: int, end: int) -> "_Part":
        chosen = slice(*np.searchsorted(self.row, np.array([first, end], self.row.dtype)))
        row, column = self.row[chosen], self.column[chosen]
        return _Part(
            self.index, row, column, self.classes[chosen], self.within[chosen], self.persons
        )


@dataclass(frozen=True)
class _Band:
    """The cells of all regions in some rows, and the same in `blocks` with their positions."""

    parts: list[_Part]
    homes: Footprints
    blocks: list[tuple[np.ndarray, Footprints]]

    @staticmethod
    def of(parts: list[_Part], crs: CRS, lattice: Affine) -> "_Band":
        x = np.concatenate([part.column for part in parts])
        y = np.concatenate([part.row for part in parts])
        blocks = [(own, Footprints(x.take(own), y.take(own), crs, lattice)) for own in _blocks(x)]
        return _Band(parts, Footprints(x, y, crs, lattice), blocks)


def _bands(regions: Iterator[_Part], tops: list[int]) -> Iterator[list[_Part]]:
    """Only the regions that a band crosses are in memory."""
    waiting, crossed, first = deque(tops), list[_Part](), tops[0]
    while waiting or crossed:
        first = first if crossed else waiting[0]
        while waiting and waiting[0] < first + _BAND:
            waiting.popleft()
            crossed.append(next(regions))
        parts = [part.rows(first, first + _BAND) for part in crossed]
        if band := [part for part in parts if len(part.row)]:
            yield band
        first += _BAND
        crossed = [own for own in crossed if own.row[-1] >= first]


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


_Located = TypeVar("_Located", CellList, Placed)


def _near(
    regions: Sequence[_Located], hazards: Sequence[Hazard]
) -> list[tuple[_Located, tuple[float, ...]]]:
    boxes = []
    for _, alike in groupby(regions, lambda own: id(own.crs)):  # comparing CRSs is slow
        in_degrees = DegreeBoxes((listed := list(alike))[0].crs)
        boxes += [(own, in_degrees(own.bounds)) for own in listed]
    return [(own, box) for own, box in boxes if any(boxes_meet(box, h.box) for h in hazards)]


def _layers(hazards: Sequence[Hazard]) -> int:
    return sum(len(hazard.above) + 1 for hazard in hazards)


def _warn_of_unplaced(regions: list[Region]) -> None:
    if codes := [r.code for r in regions if read_metadata(r.households)["summary"]["persons"]]:
        log.warning(f"{len(codes):,} regions are not on the map, and are left out: {some(codes)}")
