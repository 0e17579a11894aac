"""A run's people by zone: as shares of each kind of household, as counts, or household by household."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.randomness import generator
from popweave.files.output.parquet import read_households
from popweave.files.output.summary import Region
from popweave.place.cell_lists import CellList
from popweave.place.cells import Quotas, draw_by_group
from popweave.place.cover import Overlaps
from popweave.place.placed import Placed
from popweave.place.spread import Spread, fit_spread, kind_columns
from popweave.results.homes import KindCounts, find_homes, warn_of_unplaced
from popweave.results.question import ZONE, Question
from popweave.results.zones.zones import Zones


class ZoneShares(NamedTuple):
    """The `shares` of each kind (rows) in some `zones` (columns). `kinds` has one per template."""

    kinds: np.ndarray
    zones: np.ndarray
    shares: np.ndarray


class Zoning:
    """The `regions` of a run under the user's `zones`. A zone is a position in `zones.names`.

    With `in_cells`, people are expected in zones by their share of each cell's area, and the target
    `compact` is enough. Otherwise the run was placed, and each household is where its point is.
    """

    def __init__(self, regions: Sequence[Region], zones: Zones) -> None:
        homes: Sequence[CellList | Placed] = find_homes(regions)
        pairs = list(zip(regions, homes, strict=True))
        self.zones, self.in_cells = zones, isinstance(homes[0], CellList)
        self._near = {region: home for region, home in pairs if zones.touch(home.bounds, home.crs)}
        self._deciding = kind_columns(regions[0].households)
        warn_of_unplaced([region for region, home in pairs if not home.bounds], "are in no zone")
        check_near(zones, bool(self._near))

    def count(self, question: Question, region: Region) -> Iterator[pa.Table]:
        """The tables of `question.count`, with the further key ZONE."""
        home = self._near.get(region)
        if isinstance(home, CellList):
            cells = home.read()
            counts = KindCounts.of(question, region, cells, self._deciding)
            zones, shares = _shares(counts.spread, self.zones.of_cells(cells, home.crs))
            sums = {name: (by_kind @ shares).ravel() for name, by_kind in counts.sums.items()}
            yield pa.table(counts.by_zone(zones) | sums)
        elif home:
            parts = question.parts(region, file=home.population)
            for zones, part in zip(self._at_points(home), parts, strict=False):
                yield question.count(part, {ZONE: zones})
        else:
            for part in question.parts(region):
                yield question.count(part, {ZONE: np.full(len(part.sizes), self.zones.outside)})

    def shares(self, region: Region) -> ZoneShares:
        """Where the templates of a region's compact file are expected. It needs `in_cells`."""
        parts = list(read_households(region.households, self._deciding))
        home = self._near.get(region)
        if not isinstance(home, CellList):
            kinds = np.zeros(sum(len(part.sizes) for part in parts), np.int8)
            return ZoneShares(kinds, np.array([self.zones.outside]), np.ones((1, 1)))
        cells = home.read()
        spread, by_part = fit_spread(parts, cells, self._deciding)
        overlaps = self.zones.of_cells(cells, home.crs)
        return ZoneShares(np.concatenate(by_part), *_shares(spread, overlaps))

    def of_households(self, region: Region) -> np.ndarray:
        """The zone of each household, in the order of HID. The same run always gives the same.

        In a placed run it is the zone of the point that `spread=True` gives the household.
        Otherwise it is drawn, so that each zone gets its share of each kind to within a household.
        """
        if region in self._near and region.file(layout.PLACES).exists():
            return np.concatenate([np.zeros(0, int), *self._at_points(Placed.of(region))])
        kinds, zones, shares = self.shares(region)
        parts = list(read_households(region.households, []))
        copies = np.concatenate([part.copies for part in parts])
        sizes = np.concatenate([part.sizes for part in parts]).astype(np.int32).repeat(copies)
        persons = np.bincount(kinds := kinds.repeat(copies), sizes, len(shares))
        owed = Quotas.by_row(shares * persons[:, None])
        drawn: np.ndarray = zones[
            draw_by_group(owed, kinds, sizes, generator(0, region.code, ZONE))
        ]
        return drawn

    def _at_points(self, placed: Placed) -> Iterator[np.ndarray]:
        for points, at in placed.located(spread=True):
            yield self.zones.of_points(points, placed.crs)[at]


def check_near(zones: Zones, any_near: bool) -> None:
    if not any_near:
        cause = "no zone lies where the regions are; check its CRS, and the run or the selection"
        raise InputError(zones.source, cause)


def _shares(spread: Spread, overlaps: Overlaps) -> tuple[np.ndarray, np.ndarray]:
    """The zones that a region reaches, and the share of each of its kinds (rows) in each."""
    zones, zone = np.unique(overlaps.owner, return_inverse=True)
    shape = spread.table.shape[1], len(zones)
    at = np.ravel_multi_index((spread.classes.of_cell[overlaps.cell], zone), shape)
    by_class = np.bincount(at, spread.within[overlaps.cell] * overlaps.share, shape[0] * shape[1])
    return zones, spread.shares @ by_class.reshape(shape)
