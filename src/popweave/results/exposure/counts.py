"""The persons and households under hazards, from a run's cells or from its placed households."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from affine import Affine

from popweave.files.output.summary import Region
from popweave.place.cell_lists import CellList, Cells
from popweave.place.locations import location_reader
from popweave.place.placed import Placed
from popweave.place.spread import kind_columns
from popweave.results.exposure.footprints import WORLD, DegreeBoxes, Footprints, boxes_meet
from popweave.results.exposure.layers import Layers
from popweave.results.exposure.sweep import sweep
from popweave.results.homes import KindCounts, find_homes, warn_of_unplaced
from popweave.results.question import COUNTS, ZONE, Question
from popweave.results.zones.zones import Zones
from popweave.results.zones.zoning import check_near

# Is given footprints, their persons, and their measures.
Observer: TypeAlias = Callable[[Footprints, np.ndarray, np.ndarray], None]
_PATTERN = "pattern of measures"


@dataclass(frozen=True)
class Counted:
    """Groups of one region's people. Groups may repeat, and are then added up.

    `keys` has a row per group, with the stored columns of `by` and ZONE. `persons` and `households`
    have a column per group: their sums over each row of the measures, and last all of them.
    """

    region: Region
    keys: pa.Table
    persons: np.ndarray
    households: np.ndarray


def count_exposed(
    question: Question, layers: Layers, zones: Zones | None, observe: Observer | None
) -> tuple[list[Counted], bool]:
    """The counts of the regions near a hazard or a zone, and whether they rest on cells."""
    homes: Sequence[CellList | Placed] = find_homes(question.regions)
    pairs = list(zip(question.regions, homes, strict=True))
    warn_of_unplaced([region for region, home in pairs if not home.bounds], "are left out")
    near, doubtful = {}, set()
    zoned = {region for region, home in pairs if zones and zones.touch(home.bounds, home.crs)}
    if zones:
        check_near(zones, bool(zoned))
    for region, home, box in _in_degrees([pair for pair in pairs if pair[1].bounds]):
        if region in zoned or any(boxes_meet(box, hazard.box) for hazard in layers.hazards):
            near[region] = home
            if box == WORLD and region not in zoned:
                doubtful.add(region)
    counted: list[Counted] = []
    # Countries on other tiles of a grid count their rows and columns from another corner.
    by_lattice: dict[Affine, list[CellList]] = {}
    for region, home in near.items():
        if isinstance(home, Placed):
            counted += _count_placed(question, region, home, layers, zones, observe)
        else:
            by_lattice.setdefault(home.lattice, []).append(home)
    for lists in by_lattice.values():
        counted += _count_in_cells(question, lists, layers, zones, observe)
    # A region whose box is not known in degrees was read only to be sure.
    counted = [part for part in counted if part.region not in doubtful or part.persons[:-1].any()]
    return counted, isinstance(homes[0], CellList) or homes[0].gridded


def _in_degrees(
    homes: Sequence[tuple[Region, CellList | Placed]],
) -> Iterator[tuple[Region, CellList | Placed, tuple[float, ...]]]:
    for _, alike in groupby(homes, lambda pair: id(pair[1].crs)):  # comparing CRSs is slow
        listed = list(alike)
        box_of = DegreeBoxes(listed[0][1].crs)
        yield from ((region, home, box_of(home.bounds)) for region, home in listed)


class _Tally:
    """One region's measures, summed by class of cell and zone as the sweep passes over it."""

    def __init__(
        self, counts: KindCounts, cells: Cells, listed: CellList, zones: Zones | None, rows: int
    ) -> None:
        self.counts, spread = counts, counts.spread
        self._cell, self._zones = None, np.zeros(1, int)
        self._slot, self._weight = spread.classes.of_cell, spread.within
        if zones:
            self._cell, owner, share = zones.of_cells(cells, listed.crs)
            self._zones, zone = np.unique(owner, return_inverse=True)
            self._slot = self._slot[self._cell].astype(np.intp) * len(self._zones) + zone
            self._weight = self._weight[self._cell] * share
        size = spread.table.shape[1] * len(self._zones)
        self._sums = np.zeros((rows + 1, size))
        self._sums[-1] = np.bincount(self._slot, self._weight, size)

    def add(self, cells: slice, measures: np.ndarray) -> None:
        if self._cell is not None:  # a cell then has an entry for each of its zones
            entries = slice(*np.searchsorted(self._cell, [cells.start, cells.stop]))
            measures, cells = measures[:, self._cell[entries] - cells.start], entries
        slot, weight = self._slot[cells].astype(np.intp), self._weight[cells]
        for sums, row in zip(self._sums, measures, strict=False):
            sums += np.bincount(slot, row * weight, len(sums))

    def persons(self, cells: slice) -> np.ndarray:
        """Those whom the question is about, in each of these cells."""
        spread = self.counts.spread
        by_class = self.counts.sums["persons"].sum(axis=0) @ spread.shares
        return np.asarray(by_class[spread.classes.of_cell[cells]] * spread.within[cells])

    def counted(self, region: Region) -> Counted:
        rows = len(self._sums)
        by_kind = self.counts.spread.shares @ self._sums.reshape(rows, -1, len(self._zones))
        sums = [(self.counts.sums[name] @ by_kind).reshape(rows, -1) for name in COUNTS]
        return Counted(region, pa.table(self.counts.by_zone(self._zones)), *sums)


def _count_in_cells(
    question: Question,
    lists: Sequence[CellList],
    layers: Layers,
    zones: Zones | None,
    observe: Observer | None,
) -> Iterator[Counted]:
    """Expected counts: each kind of household is exposed as the classes of cell that it lives in."""
    deciding, tallies = kind_columns(lists[0].region.households), dict[int, _Tally]()

    def load(position: int) -> Cells:
        listed = lists[position]
        cells = listed.cells(readers[listed.path](listed.region.code))
        counts = KindCounts.of(question, listed.region, cells, deciding)
        tallies[position] = _Tally(counts, cells, listed, zones, layers.rows)
        return cells

    with ExitStack() as files:
        paths = dict.fromkeys(listed.path for listed in lists)
        readers = {path: files.enter_context(location_reader(path)) for path in paths}
        for (position, chosen, cells), measures in sweep(lists, load, layers):
            listed = lists[position]
            tallies[position].add(chosen, measures)
            if observe:
                homes = Footprints(
                    cells.column[chosen], cells.row[chosen], listed.crs, cells.lattice
                )
                observe(homes, tallies[position].persons(chosen), measures)
            if chosen.stop == len(cells.row):
                yield tallies.pop(position).counted(listed.region)


def _count_placed(
    question: Question,
    region: Region,
    placed: Placed,
    layers: Layers,
    zones: Zones | None,
    observe: Observer | None,
) -> Iterator[Counted]:
    """Each household by its own point, or by the area of its cell."""
    parts, scattered = question.parts(region, file=placed.population), placed.located(spread=True)
    for (points, at), part in zip(placed.located(), parts, strict=False):
        known = np.flatnonzero(np.isfinite(points[:, 0]))
        x, y = points[known].T
        if lattice := placed.lattice:
            x, y = np.floor(~lattice @ (x, y)).astype(np.int32)
        homes, measures = (
            Footprints(x, y, placed.crs, lattice),
            np.zeros((layers.rows, len(points))),
        )
        if len(homes):
            measures[:, known] = layers.measure(homes)
        if observe and len(homes):
            chosen = question.chosen(part.members)
            persons = np.bincount(at.repeat(part.sizes), chosen, len(points))
            observe(homes, persons[known], measures[:, known])
        zone = np.zeros(len(at), int)
        if zones:
            spots, spot = next(scattered)
            zone = zones.of_points(spots, placed.crs)[spot]
        # Households with the same measures are counted together.
        patterns, pattern = np.unique(measures, axis=1, return_inverse=True)
        counts = question.count(part, {ZONE: zone, _PATTERN: pattern.ravel()[at]})
        shares = np.vstack([patterns[:, counts[_PATTERN].to_numpy()], np.ones(len(counts))])
        sums = [shares * counts[name].to_numpy() for name in COUNTS]
        yield Counted(region, counts.select([*question.stored, ZONE]), *sums)
