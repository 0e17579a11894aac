"""A home for each household of one region."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from affine import Affine

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.parquet import column_names, read_metadata
from popweave.place.cell_lists import NO_GROWTH, Cells
from popweave.place.cells import CellPlacer, total_variation
from popweave.place.dwellings import Stock, complete_stock, match
from popweave.place.files import Batch, read_persons, write_places
from popweave.place.locations import Locations
from popweave.place.points import draw_points
from popweave.place.spread import kind_columns, read_spread

SUMMARY = [
    "region",
    "method",
    "households",
    "total_variation",
    "synthetic_dwellings",
    "vacant_dwellings",
    "note",
    "persons",
    "grid_persons",
]
NO_CELL = -1
_NOTED_MISMATCH = 0.01

# All files of a run have the columns of its method, also where a region falls back on another.
_ID: Batch = {"HID": np.zeros(0, np.int32)}
_POINT: Batch = {"geometry": np.zeros((0, 2))}
_CELL: Batch = {
    "GRID_CELL": np.zeros(0, np.int32),
    "RURAL": np.zeros(0, np.int8),
    "grid_persons": np.zeros(0),
    "persons": np.zeros(0, np.int64),
    "households": np.zeros(0, np.int64),
}
_DWELLING: Batch = {
    "BUILDING": np.zeros(0, str),
    "DWELLING": np.zeros(0, np.int32),
    "AREA": np.zeros(0),
    "PRICE": np.zeros(0),
    "SYNTHETIC": np.zeros(0, bool),
}
_COLUMNS: dict[str, Batch] = {
    "cells": _ID | {"GRID_CELL": np.zeros(0, np.int32)},
    "points": _ID | _POINT,
    "roads": _ID | _POINT,
    "dwellings": _ID | _DWELLING | _POINT,
}


@dataclass
class _Job:
    population: PathLike
    locations: Locations
    options: Mapping[str, Any]
    rng: np.random.Generator
    templates: PathLike
    growth: Sequence[float]
    summary: dict[str, Any]
    cells: Batch = field(default_factory=dict)

    def note(self, text: str) -> None:
        self.summary["note"] = "; ".join(filter(None, [self.summary["note"], text]))


def place_households(
    population: PathLike,
    locations: Locations,
    method: str,
    options: Mapping[str, Any],
    rng: np.random.Generator,
    out: PathLike,
    cells_out: PathLike | None = None,
    *,
    compact: PathLike | None = None,
    growth: Sequence[float] = NO_GROWTH,
) -> dict[str, Any]:
    """Write a row per household, in the population's order and row groups, and return the summary.

    `options` are the config's for dwellings. For cells, `cells_out` gets a row per cell, and the
    kinds of household are counted in the `compact` file, which is quicker than in the population.
    """
    region = read_metadata(population)["region"]
    summary: dict[str, Any] = dict.fromkeys(SUMMARY, "")
    summary |= {"region": region, "method": locations.method, "households": 0}
    job = _Job(population, locations, options, rng, compact or population, growth, summary)
    columns = _COLUMNS[method]

    def batches() -> Iterator[Batch]:
        for batch in _METHODS[locations.method](job):
            count = len(batch["HID"])
            if not job.summary["households"]:
                job.note(locations.note)
            job.summary["households"] += count
            yield {
                name: batch[name]
                if name in batch
                else np.ma.masked_all((count, *e.shape[1:]), e.dtype)
                for name, e in columns.items()
            }

    def facts() -> dict[str, Any]:
        arrays = locations.arrays
        points = job.cells.get("geometry", arrays.get("xy", arrays.get("corners", np.zeros(0))))
        points = points.reshape(-1, 2)
        bounds = [*points.min(axis=0), *points.max(axis=0)] if len(points) else []
        return {"summary": job.summary, "bounds": bounds, "lattice": locations.lattice}

    write_places(out, region, columns, batches(), locations.crs, facts)
    if cells_out:
        write_places(
            cells_out, region, _CELL | _POINT, filter(None, [job.cells]), locations.crs, facts
        )
    return job.summary


def _in_cells(job: _Job) -> Iterator[Batch]:
    cells = Cells(Affine(*job.locations.lattice), **job.locations.arrays, growth=job.growth)
    people = cells.people.astype(float)
    spread = read_spread(job.templates, cells)
    placer, columns = CellPlacer(spread), kind_columns(job.templates)
    for batch, starts, sizes in read_persons(job.population, columns):
        kinds = spread.kinds.of({name: batch[name][starts] for name in columns}, len(starts))
        yield {"HID": batch["HID"][starts], "GRID_CELL": placer.draw(sizes, kinds, job.rng) + 1}
    persons, households = placer.placed()
    job.summary |= {"persons": int(persons.sum()), "grid_persons": round(people.sum())}
    if persons.any():
        job.summary["total_variation"] = round(total_variation(persons, spread.cell_persons), 5)
        if (mismatched := spread.mismatched / persons.sum()) > _NOTED_MISMATCH:
            mapped = cells.poverty is not None
            disagreeing = f"the grid{', the poverty map' if mapped else ''} and the totals"
            job.note(
                f"{disagreeing} disagree on who is rural, so "
                f"{mismatched:.0%} of the persons are in cells of the other settlement type"
            )
    job.cells = {
        "GRID_CELL": np.arange(1, len(people) + 1, dtype=np.int32),
        "RURAL": cells.rural,
        "grid_persons": people,
        "persons": persons,
        "households": households,
        "geometry": cells.xy(),
    }


def _at_points(job: _Job) -> Iterator[Batch]:
    corners, weights = job.locations.arrays["corners"], job.locations.arrays["weights"]
    for batch, starts, _ in read_persons(job.population):
        points = draw_points(corners, weights, len(starts), job.rng)
        yield {"HID": batch["HID"][starts], "geometry": points}


def _nowhere(job: _Job) -> Iterator[Batch]:
    for batch, starts, _ in read_persons(job.population):
        yield {"HID": batch["HID"][starts], "GRID_CELL": np.full(len(starts), NO_CELL, np.int32)}


def _in_dwellings(job: _Job) -> Iterator[Batch]:
    arrays, options = job.locations.arrays, job.options
    groups = list(_incomes(job))
    if not groups:
        return
    ids, sizes, income = map(np.concatenate, zip(*groups, strict=True))
    listed = Stock(arrays["building"], arrays["area"], arrays["price"])
    space, least = arrays["floor_space"], options["min_floor_space"]
    stock = complete_stock(listed, space, arrays["building_price"], len(ids), least, job.rng)
    weights = [options["ranks"][name] for name in ("income", "size", "chance")]
    dwelling = match(income, sizes, stock, weights, job.rng)
    job.summary["synthetic_dwellings"] = len(stock.building) - len(listed.building)
    job.summary["vacant_dwellings"] = len(stock.building) - len(ids)
    for values, name in ((income, "income"), (stock.price, "price")):
        if weights[0] and np.isnan(values).all():
            job.note(f"no {name} is known, so it plays no part in the ranks")
    edges = np.cumsum([len(group[0]) for group in groups])[:-1]
    for own, chosen in zip(np.split(ids, edges), np.split(dwelling, edges), strict=True):
        yield {
            "HID": own,
            "BUILDING": arrays["ids"][stock.building[chosen]],
            "DWELLING": (chosen + 1).astype(np.int32),
            "AREA": stock.area[chosen],
            "PRICE": stock.price[chosen],
            "SYNTHETIC": chosen >= len(listed.building),
            "geometry": arrays["xy"][stock.building[chosen]],
        }


def _incomes(job: _Job) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Per row group, the households' ids, sizes and incomes."""
    named = job.options["income_column"]
    usual = [name for name in column_names(job.population) if name.upper() in ("INCOME", "WEALTH")]
    columns = [named] if named else usual
    coded = read_metadata(job.population)["code_book"]
    for batch, starts, sizes in read_persons(job.population, columns):
        income = np.full(len(batch["HID"]), np.nan)
        for name in columns:
            if batch[name].dtype.kind not in "iuf":
                cause = "must hold numbers to rank households by; see `income_column`"
                raise InputError(job.population, cause, f"column {name!r}")
            known = np.isnan(income) & ~((batch[name] == -1) & (name in coded))
            income[known] = batch[name][known]
        if job.options["sum_income"]:
            yield batch["HID"][starts], sizes, np.add.reduceat(np.nan_to_num(income), starts)
        else:
            yield batch["HID"][starts], sizes, income[starts]


_METHODS = {
    "cells": _in_cells,
    "points": _at_points,
    "roads": _at_points,
    "dwellings": _in_dwellings,
    "none": _nowhere,
}
