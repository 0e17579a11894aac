"""Where a run's people live, as far as its questions need to know."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from popweave.core import layout
from popweave.core.errors import InputError, some
from popweave.files.output.parquet import read_metadata
from popweave.files.output.summary import Region
from popweave.place.cell_lists import CellList, Cells, cell_file, cell_lists
from popweave.place.placed import Placed
from popweave.place.spread import Spread, fit_spread
from popweave.results.groups import coded, find_groups
from popweave.results.question import ZONE, Question

log = logging.getLogger(__name__)

_KIND = "kind of household"


def find_homes(regions: Sequence[Region]) -> list[CellList] | list[Placed]:
    """For each region its cells, or its placed households if those have more than a cell."""
    gridded = cell_file(regions[0]).is_file()
    if regions[0].file(layout.PLACES).exists() and not (gridded and Placed.of(regions[0]).gridded):
        return [Placed.of(region) for region in regions]
    if not gridded:
        cause = "does not say where people live; set `place.grid`, or run the target `place`"
        raise InputError(regions[0].results, cause)
    return list(cell_lists(regions))


def warn_of_unplaced(regions: Sequence[Region], fate: str) -> None:
    """`regions` are those without cells or points."""
    if codes := [r.code for r in regions if read_metadata(r.households)["summary"]["persons"]]:
        log.warning(f"{len(codes):,} regions are not on the map, and {fate}: {some(codes)}")


@dataclass(frozen=True)
class KindCounts:
    """A question's counts in one region: `keys` has a row per group, and `sums` are by group and kind.

    So any sum times the kinds' shares of some places gives the groups' counts in those places.
    """

    spread: Spread
    keys: pa.Table
    sums: dict[str, np.ndarray]

    @staticmethod
    def of(question: Question, region: Region, cells: Cells, deciding: list[str]) -> "KindCounts":
        """`deciding` are the columns of `kind_columns`."""
        parts = list(question.parts(region, deciding))
        spread, kinds = fit_spread(parts, cells, deciding)
        counts = pa.concat_tables(
            [question.count(part, {_KIND: kind}) for part, kind in zip(parts, kinds, strict=True)],
            promote_options="permissive",
        )
        groups = find_groups({name: coded(counts[name]) for name in question.stored}, len(counts))
        used, group = np.unique(groups.of_row, return_inverse=True)
        used = used if question.stored else np.arange(1)  # a row, even if nobody matches
        shape = len(used), len(spread.table)
        at = np.ravel_multi_index((group, counts[_KIND].to_numpy()), shape)
        sums = {
            name: np.bincount(at, counts[name].to_numpy(), shape[0] * shape[1]).reshape(shape)
            for name in counts.column_names
            if name not in (*question.stored, _KIND)
        }
        return KindCounts(spread, pa.table(groups.keys(used)), sums)

    def by_zone(self, zones: np.ndarray) -> dict[str, pa.ChunkedArray | np.ndarray]:
        """The keys of a row for each group in each of these zones."""
        groups = len(self.sums["persons"])
        rows = np.arange(groups).repeat(len(zones))
        keys = {name: self.keys[name].take(rows) for name in self.keys.column_names}
        return keys | {ZONE: np.tile(zones, groups)}
