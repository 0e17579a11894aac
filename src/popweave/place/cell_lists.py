"""The peopled cells of each region of a run: what `place` draws from, and `expose` weighs."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS

from popweave.core import layout
from popweave.core.errors import InputError
from popweave.files.output.summary import Region
from popweave.place.locations import location_reader, read_index

_crs = lru_cache(CRS)


@dataclass(frozen=True)
class Cells:
    """Sorted by row and column of the `lattice`. `people` are the grid's."""

    lattice: Affine
    row: np.ndarray
    column: np.ndarray
    people: np.ndarray
    rural: np.ndarray

    def rows(self, first: int, end: int) -> "Cells":
        own = slice(*np.searchsorted(self.row, np.array([first, end], self.row.dtype)))
        arrays = self.row, self.column, self.people, self.rural
        return Cells(self.lattice, *(array[own] for array in arrays))

    def xy(self) -> np.ndarray:
        """The centres, as rows of x and y."""
        return np.column_stack(self.lattice @ (self.column + 0.5, self.row + 0.5))

    def by_type(self) -> np.ndarray:
        """The people of the urban cells and those of the rural cells, as two rows."""
        rural = self.people * self.rural
        return np.array([self.people - rural, rural], dtype=float)

    def rates(self, typed: bool = True) -> np.ndarray:
        """`rates @ by_type` is each cell's share of the urban and of the rural persons.

        As in placing, a type of person that has no cells, or that is not `typed`, lives in all.
        """
        totals = self.by_type().sum(axis=1)
        lives_in = np.where((totals[:, None] > 0) & typed, np.eye(2), 1)
        rates: np.ndarray = lives_in / (lives_in @ totals)[:, None]
        return rates


@dataclass(frozen=True)
class CellList:
    """`bounds` are the outer edges of the cells. Without cells it is empty, and `note` says why."""

    region: Region
    path: Path
    crs: CRS
    lattice: Affine
    bounds: list[float]
    note: str

    def read(self) -> Cells:
        with location_reader(self.path) as locations_of:
            arrays = locations_of(self.region.code).arrays
        none = dict.fromkeys(("row", "column", "people", "rural"), np.zeros(0, np.int32))
        return Cells(self.lattice, **(arrays or none))


def cell_lists(regions: Sequence[Region]) -> Iterator[CellList]:
    """One for each region. Only the indexes of the files are read."""
    countries = [list(own) for _, own in groupby(regions, lambda region: region.country)]
    files = [(cell_file(own[0]), own) for own in countries]
    for path, _ in files:
        if not path.is_file():
            raise InputError(path, "does not exist; set `place.grid` and run the target `compact`")
    indexes = {path: read_index(path) for path, _ in files}
    # A country without shapes may have had no tile of the grid to learn these from.
    known: dict[str, Any] = max((s for s, _ in indexes.values()), key=lambda s: "lattice" in s)
    for path, own in files:
        shared, listed = indexes[path]
        shared = shared if "lattice" in shared else known
        crs = _crs(json.dumps(shared["crs"]))
        lattice = Affine(*shared.get("lattice", Affine.identity()[:6]))
        for one in own:
            entry = listed[one.code]
            yield CellList(one, path, crs, lattice, list(entry.bounds), entry.note)


def cell_file(region: Region) -> Path:
    """The years of a series lie in the folder of their run, and share its cells."""
    own = region.file(layout.CELL_LISTS)
    shared = layout.region_file(
        region.results.resolve().parent, layout.CELL_LISTS, region.country, ""
    )
    return shared if not own.exists() and shared.exists() else own
