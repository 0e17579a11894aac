"""A finished run's households with their places, streamed region by region."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS

from popweave.core import layout
from popweave.core.files import PathLike
from popweave.core.randomness import generator
from popweave.files.output.parquet import column_names, read_batches
from popweave.files.output.summary import Region, built_regions
from popweave.place.files import Batch, read_facts, read_persons, read_points


@dataclass(frozen=True)
class Group:
    """Whole households. Household `i` is at `points[at[i]]`, which is NaN if it has no place."""

    persons: Batch
    starts: np.ndarray
    sizes: np.ndarray
    points: np.ndarray
    at: np.ndarray


@dataclass(frozen=True)
class Placed:
    region: str
    population: Path
    places: Path
    cells: Path
    facts: dict[str, Any]

    @staticmethod
    def of(region: Region) -> "Placed":
        files = [region.file(own) for own in (layout.POPULATION, layout.PLACES, layout.CELLS)]
        return Placed(region.code, files[0], files[1], files[2], read_facts(files[1]))

    @property
    def crs(self) -> CRS:
        return _crs(json.dumps(self.facts["crs"]))

    @property
    def gridded(self) -> bool:
        return "GRID_CELL" in column_names(self.places)

    @property
    def lattice(self) -> Affine | None:
        return Affine(*self.facts["lattice"]) if self.gridded and self.facts["lattice"] else None

    @property
    def bounds(self) -> list[float]:
        """A box around all places and their cells; empty if there are none."""
        margin = max(map(abs, np.array(self.facts["lattice"] or [0] * 6)[[0, 1, 3, 4]]))
        return [v + s * margin for v, s in zip(self.facts["bounds"], (-1, -1, 1, 1), strict=False)]

    def groups(self, columns: Sequence[str] = (), spread: bool = False) -> Iterator[Group]:
        """A household in a cell is at its centre, or with `spread` at a fixed random point of it."""
        households = read_persons(self.population, columns)
        for group, located in zip(households, self.located(spread), strict=True):
            yield Group(*group, *located)

    def located(self, spread: bool = False) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """`points` and `at` of each row group of the population."""
        if not self.gridded:
            yield from ((points, np.arange(len(points))) for points in read_points(self.places))
            return
        centres = np.concatenate([np.full((1, 2), np.nan), *read_points(self.cells)])
        rng = generator(0, self.region, "spread")
        for batch in read_batches(self.places, ["GRID_CELL"]):
            at = np.maximum(batch["GRID_CELL"], 0)
            if spread and self.facts["lattice"]:
                steps = np.reshape(self.facts["lattice"], (2, 3))[:, :2].T
                yield centres[at] + (rng.random((len(at), 2)) - 0.5) @ steps, np.arange(len(at))
            else:
                yield centres, at


def placed_regions(results: PathLike) -> Iterator[Placed]:
    return map(Placed.of, built_regions(results))


_crs = lru_cache(CRS)
