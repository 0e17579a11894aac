"""What one region offers its households: cells, triangles, stretches of road or buildings."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from popweave.core.bundle import INDEX, array_bytes, open_bundle, read_only_array, write_bundle
from popweave.core.files import PathLike, atomic


class Listed(NamedTuple):
    """A region in the index of a file of locations. The defaults are for one that is not there."""

    number: int = -1
    method: str = "none"
    arrays: Sequence[str] = ()
    note: str = "has no boundary, and is not placed"
    bounds: Sequence[float] = ()
    sorted_by: str = ""


@dataclass(frozen=True)
class Locations:
    method: str  # cells, points, roads, dwellings, or none for a region that has no shape
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    note: str = ""
    crs: dict[str, Any] = field(default_factory=dict)  # PROJJSON
    lattice: list[float] = field(default_factory=list)  # the grid's affine transform
    bounds: list[float] = field(default_factory=list)  # the outer edges of the cells
    sorted_by: str = ""  # what tells rich cells from poor: density, place.wealth or poverty_map


def save_locations(path: PathLike, regions: Iterable[tuple[str, Locations]], **shared: Any) -> None:
    """`shared` are the `crs` and the `lattice` of all the regions."""

    def members() -> Iterator[tuple[str, bytes]]:
        listed = {}
        for number, (region, found) in enumerate(regions):
            about = found.method, list(found.arrays), found.note, found.bounds, found.sorted_by
            listed[region] = Listed(number, *about)
            for name, array in found.arrays.items():
                yield f"{number}/{name}", array_bytes(array)
        yield INDEX, json.dumps([shared, listed]).encode()

    with atomic(path) as partial:
        write_bundle(partial, members())


def read_index(path: PathLike) -> tuple[dict[str, Any], dict[str, Listed]]:
    """What the regions share, and each region's entry."""
    with open_bundle(path) as read:
        shared, listed = json.loads(read(INDEX))
    return shared, defaultdict(Listed, {code: Listed(*entry) for code, entry in listed.items()})


@contextmanager
def location_reader(path: PathLike) -> Iterator[Callable[[str], Locations]]:
    """Gives the locations of a region, by its code."""
    shared, listed = read_index(path)
    with open_bundle(path) as read:

        def locations_of(region: str) -> Locations:
            number, method, names, note, bounds, sorted_by = listed[region]
            arrays = {name: read_only_array(read(f"{number}/{name}")) for name in names}
            return Locations(
                method, arrays, note, bounds=list(bounds), sorted_by=sorted_by, **shared
            )

        yield locations_of
