"""What one region offers its households: cells, triangles, stretches of road or buildings."""

import io
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic

_HEADER = re.compile(rb"{'descr': '(.[if]\d)', 'fortran_order': False, 'shape': \(\d+,\), } *\n")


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
    listed = {}
    with atomic(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for number, (region, locations) in enumerate(regions):
            names = list(locations.arrays)
            listed[region] = Listed(
                number,
                locations.method,
                names,
                locations.note,
                locations.bounds,
                locations.sorted_by,
            )
            for name, array in locations.arrays.items():
                with archive.open(f"{number}/{name}", "w", force_zip64=True) as file:
                    np.save(file, array, allow_pickle=False)
        archive.writestr(zipfile.ZipInfo("index"), json.dumps([shared, listed]))


def read_index(path: PathLike) -> tuple[dict[str, Any], dict[str, Listed]]:
    """What the regions share, and each region's entry."""
    try:
        with zipfile.ZipFile(path) as archive:
            shared, listed = json.loads(archive.read("index"))
    except (zipfile.BadZipFile, KeyError) as error:
        raise InputError(path, f"is damaged, and a rerun will make it again ({error})") from None
    return shared, defaultdict(Listed, {code: Listed(*entry) for code, entry in listed.items()})


@contextmanager
def location_reader(path: PathLike) -> Iterator[Callable[[str], Locations]]:
    """Gives the locations of a region, by its code."""
    shared, listed = read_index(path)
    with zipfile.ZipFile(path) as archive:

        def read(region: str) -> Locations:
            number, method, names, note, bounds, sorted_by = listed[region]
            arrays = {name: _array(archive.read(f"{number}/{name}")) for name in names}
            return Locations(
                method, arrays, note, bounds=list(bounds), sorted_by=sorted_by, **shared
            )

        yield read


def _array(saved: bytes) -> np.ndarray:
    """As `np.load`, which takes three times as long over a vector. The array may be read-only."""
    found = _HEADER.search(saved, 0, 256)
    if not found:
        return np.load(io.BytesIO(saved))
    return np.frombuffer(saved, found[1].decode(), offset=found.end())
