"""A run's contact matrices as arrays, by country, zone and the groups of a question."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from popweave.core import layout
from popweave.core.seed import Seed
from popweave.files.output.households import Households
from popweave.files.output.summary import Region
from popweave.results.ages import Ages
from popweave.results.groups import coded, find_groups
from popweave.results.mixing.day import Day
from popweave.results.mixing.tally import Tally, tally
from popweave.results.question import ZONE, Question

if TYPE_CHECKING:
    from popweave.results.zones.zoning import Zoning

log = logging.getLogger(__name__)

Key: TypeAlias = tuple[Any, ...]  # the zone's number if there are zones, then the values of `by`


class Matrices(NamedTuple):
    """A group's `persons` by class, and all their contacts by setting and the two classes.

    Housemates are a single setting.
    """

    country: str
    key: Key
    persons: np.ndarray
    totals: np.ndarray


@dataclass(frozen=True)
class MatrixCounter:
    """`starts` are the classes' first years. Without `day`, the matrices are of housemates."""

    question: Question
    ages: Ages
    starts: Sequence[int]
    day: Day | None = None
    zoning: "Zoning | None" = None

    def matrices(self) -> Iterator[Matrices]:
        """People mix within their country, so a group that crosses a border comes once for each."""
        regions, tallies = self.question.regions, dict[tuple[str, Key], Tally]()
        count = self._by_zone if self.zoning else self._tallies
        with threadpool_limits(1), ThreadPoolExecutor(1 if self.zoning else 4) as pool:
            counts = pool.map(lambda region: list(count(region)), regions)
            for region, found in zip(regions, counts, strict=True):
                for key, counted in found:
                    at = region.country, key
                    tallies[at] = tallies[at].plus(counted) if at in tallies else counted
            if unknown := sum(counted.persons[-1] for counted in tallies.values()):
                column = self.ages.column
                log.warning(f"{unknown:,.0f} persons have no age in {column}, and are left out")
            for at, counted in tallies.items():
                housemates = counted.pairs[None, :-1, :-1]
                totals = self.day.totals(counted, self.starts) if self.day else housemates
                yield Matrices(*at, counted.persons[:-1], totals)

    def _tallies(
        self, region: Region, also: np.ndarray | None = None, pattern: str | None = None
    ) -> Iterator[tuple[Key, Tally]]:
        """`also` has a further key for each household of the region's file of that `pattern`."""
        question, day, done = self.question, self.day, 0
        columns = day.columns if day else [self.ages.column]
        names = question.by if also is None else [ZONE, *question.by]
        for part in question.parts(region, columns, region.file(pattern) if pattern else None):
            households = slice(done, done := done + len(part.sizes))
            for values, group in _groups(
                question, part, None if also is None else also[households]
            ):
                values |= {"COUNTRY": region.country, "REGION": region.code}
                years, chosen = self.ages.years(group.members), question.chosen(group.members)
                role = day.roles(group, region, years) if day else None
                counted = tally(group, years, self.starts, chosen, role)
                yield tuple(values[name] for name in names), counted

    def _by_zone(self, region: Region) -> Iterator[tuple[Key, Tally]]:
        assert self.zoning
        if not self.zoning.in_cells:
            yield from self._tallies(region, self.zoning.of_households(region), layout.POPULATION)
            return
        kinds, zones, shares = self.zoning.shares(region)
        groups: dict[Key, list[tuple[int, Tally]]] = {}
        for key, counted in self._tallies(region, kinds):
            groups.setdefault(key[1:], []).append((key[0], counted))
        for values, by_kind in groups.items():
            its_kinds, tallies = zip(*by_kind, strict=True)
            in_zones = shares[list(its_kinds)].T
            fields = [np.tensordot(in_zones, field, 1) for field in zip(*tallies, strict=True)]
            for at in np.flatnonzero(in_zones.any(axis=1)):
                yield (int(zones[at]), *values), Tally(*(field[at] for field in fields))


def _groups(
    question: Question, part: Households, also: np.ndarray | None
) -> Iterator[tuple[dict[str, Any], Households]]:
    """Each combination of values that the heads have, and its households."""
    keys = question.keys(part.members.take(part.starts)) if question.stored else {}
    if also is not None:
        keys[ZONE] = coded(pa.chunked_array([also]))
    if not keys:
        yield {}, part
        return
    groups = find_groups(keys, len(part.sizes))
    used, counts = np.unique(groups.of_row, return_counts=True)
    values = {name: column.to_pylist() for name, column in groups.keys(used).items()}
    templates = Seed({}, part.sizes, part.copies)
    households = np.split(np.argsort(groups.of_row, kind="stable"), np.cumsum(counts))[:-1]
    for number, taken in enumerate(households):
        members = part.members.take(templates.rows(taken))
        group = Households(members, part.sizes[taken], part.copies[taken])
        yield {name: values[name][number] for name in values}, group
