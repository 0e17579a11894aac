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
from popweave.core.files import PathLike
from popweave.core.settled import check_unchanged
from popweave.files.output.summary import Region
from popweave.place.locations import Locations, location_reader, read_index

NO_GROWTH = (1.0, 1.0)
_crs = lru_cache(CRS)


@dataclass(frozen=True)
class Cells:
    """Sorted by row and column of the `lattice`. `people` are the grid's.

    `growth` has the factors by which urban and rural cells have grown since the grid's year.
    A list may have a `score` that rises with a cell's wealth, or its `poverty` rate by a map.
    """

    lattice: Affine
    row: np.ndarray
    column: np.ndarray
    people: np.ndarray
    rural: np.ndarray
    score: np.ndarray | None = None
    growth: Sequence[float] = NO_GROWTH
    poverty: np.ndarray | None = None

    def xy(self) -> np.ndarray:
        """The centres, as rows of x and y."""
        return np.column_stack(self.lattice @ (self.column + 0.5, self.row + 0.5))


@dataclass(frozen=True)
class CellList:
    """`bounds` are the outer edges of the cells. Without cells it is empty, and `note` says why."""

    region: Region
    path: Path
    crs: CRS
    lattice: Affine
    bounds: list[float]
    note: str
    growth: Sequence[float]
    sorted_by: str = ""

    def read(self) -> Cells:
        with location_reader(self.path) as locations_of:
            return self.cells(locations_of(self.region.code))

    def cells(self, locations: Locations) -> Cells:
        """As `read`, for a caller that keeps the file open."""
        none = dict.fromkeys(("row", "column", "people", "rural"), np.zeros(0, np.int32))
        return Cells(self.lattice, **(locations.arrays or none), growth=self.growth)


def cell_lists(regions: Sequence[Region]) -> Iterator[CellList]:
    """One for each region. Only the indexes of the files are read."""
    countries = [list(group) for _, group in groupby(regions, lambda region: region.country)]
    files = [(cell_file(country[0]), country) for country in countries]
    for path, _ in files:
        if not path.is_file():
            raise InputError(path, "does not exist; set `place.grid` and run the target `compact`")
    indexes = {path: read_index(path) for path, _ in files}
    growth = read_growth(regions[0].results)
    # A country without shapes may have had no tile of the grid to learn these from.
    known: dict[str, Any] = max((s for s, _ in indexes.values()), key=lambda s: "lattice" in s)
    for path, country in files:
        shared, listed = indexes[path]
        shared = shared if "lattice" in shared else known
        crs = _crs(json.dumps(shared["crs"]))
        lattice = Affine(*shared.get("lattice", Affine.identity()[:6]))
        for region in country:
            entry, grown = listed[region.code], growth.get(region.code, NO_GROWTH)
            bounds = list(entry.bounds)
            yield CellList(region, path, crs, lattice, bounds, entry.note, grown, entry.sorted_by)


def cell_file(region: Region) -> Path:
    """The years of a series lie in the folder of their run, and share its cells."""
    in_folder = region.file(layout.CELL_LISTS)
    shared = layout.region_file(
        region.results.resolve().parent, layout.CELL_LISTS, region.country, ""
    )
    return shared if not in_folder.exists() and shared.exists() else in_folder


def read_growth(results: PathLike) -> dict[str, Sequence[float]]:
    """By region. Own zones and the folders of earlier releases have none: their cells grow alike."""
    check_unchanged(results, layout.GROWTH, "grow_cells")
    path = Path(results, layout.GROWTH)
    try:
        return dict(json.loads(path.read_bytes())) if path.exists() else {}
    except ValueError as error:
        raise InputError(path, f"is damaged, and a rerun will make it again ({error})") from None
