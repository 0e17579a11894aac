"""What one region offers its households: cells, triangles, stretches of road or buildings.

It is plain arrays, so that the job of a region needs no GIS library.
"""

import json
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from popweave.core.files import PathLike, atomic

_NOWHERE = -1, "none", (), "has no boundary, and is not placed"


@dataclass(frozen=True)
class Ground:
    method: str  # cells, points, roads, dwellings, or none for a region that has no shape
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    note: str = ""
    crs: dict[str, Any] = field(default_factory=dict)  # PROJJSON
    lattice: list[float] = field(default_factory=list)  # the grid's affine transform


def save_grounds(path: PathLike, grounds: Iterable[tuple[str, Ground]], **shared: Any) -> None:
    """`shared` are the `crs` and the `lattice` of all the regions."""
    listed = {}
    with atomic(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for number, (region, ground) in enumerate(grounds):
            listed[region] = number, ground.method, list(ground.arrays), ground.note
            for name, array in ground.arrays.items():
                with archive.open(f"{number}/{name}", "w", force_zip64=True) as file:
                    np.save(file, array, allow_pickle=False)
        archive.writestr(zipfile.ZipInfo("index"), json.dumps([shared, listed]))


def load_grounds(path: PathLike, regions: Iterable[str]) -> Iterator[Ground]:
    with zipfile.ZipFile(path) as archive:
        shared, listed = json.loads(archive.read("index"))
        for region in regions:
            number, method, names, note = listed.get(region, _NOWHERE)
            arrays = {name: np.load(archive.open(f"{number}/{name}")) for name in names}
            yield Ground(method, arrays, note, **shared)
