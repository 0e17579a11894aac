"""`popweave.synthesize` and the command of that name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from popweave import __version__
from popweave.core import layout
from popweave.core.csvfile import write_rows
from popweave.core.errors import InputError
from popweave.core.files import PathLike, sha256
from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.fit.engine import Fit, Settings, fit_region
from popweave.output import summary
from popweave.output.parquet import read_metadata, write_population
from popweave.own.controls import read_controls
from popweave.own.seed import read_persons
from popweave.readers.tables import TableLike


class Synthesis(NamedTuple):
    """The persons (`REGION`, `HID` and the seed's columns), a row per zone, and the weights."""

    population: pd.DataFrame
    regions: pd.DataFrame
    weights: pd.DataFrame


@dataclass(frozen=True)
class _Zone:
    code: str
    seed: Seed
    ids: np.ndarray
    fit: Fit
    description: dict[str, Any]


def synthesize(
    persons: TableLike,
    controls: TableLike,
    *,
    method: Literal["ipu", "entropy"] = "ipu",
    max_iterations: int = 150,
    seed: int = 0,
    finish: bool = True,
    balance: bool = True,
) -> Synthesis:
    """Build each zone's population in memory, from DataFrames or files.

    `persons` has `household_id`, optionally `weight`, and attribute columns. `controls` has
    `zone, level, attribute, category, count` and optionally `importance`.
    """
    people, regions, weights = [], [], []
    for zone in _fit(persons, controls, Settings(method, max_iterations, finish, balance), seed):
        people.append((zone.code, zone.seed, zone.fit.counts))
        regions.append(zone.description["summary"])
        fitted = {"zone": zone.code, "household_id": zone.ids, "weight": zone.fit.weights}
        weights.append(pd.DataFrame(fitted))
    return Synthesis(as_frame(people), pd.DataFrame(regions), pd.concat(weights, ignore_index=True))


def as_frame(zones: Sequence[tuple[str, Seed, np.ndarray]]) -> pd.DataFrame:
    """What `write_population` would write, for each zone's code, seed and counts."""
    copies = [seed.take(np.repeat(np.arange(len(seed)), counts)) for _, seed, counts in zones]
    ids = [(own.household + 1).astype(np.int32) for own in copies]
    region = pd.Categorical([code for code, _, _ in zones]).repeat(list(map(len, ids)))
    columns, values = (
        {"REGION": region.remove_unused_categories(), "HID": np.concatenate(ids)},
        copies[0].values,
    )
    for name in copies[0].columns:
        codes = np.concatenate([own.columns[name] for own in copies])
        columns[name] = pd.Series(values[name]).array[codes] if name in values else codes
    return pd.DataFrame(columns)


def synthesize_files(
    persons: PathLike,
    controls: PathLike,
    out: PathLike,
    settings: Settings,
    seed: int,
    weights: bool,
) -> list[dict[str, Any]]:
    """Stream each zone's population to `out`, and return the rows of `regions.csv`."""
    zones = _fit(persons, controls, settings, seed)
    inputs = {Path(path).name: sha256(path) for path in (persons, controls)}
    provenance = {"version": __version__, "seed": seed, "fit": vars(settings), "inputs": inputs}
    summaries, fitted, written = [], [], set()
    for zone in zones:
        path = layout.region_file(out, layout.POPULATION, "", zone.code)
        metadata = {"code_book": {}, "provenance": provenance, **zone.description}
        write_population(path, zone.code, zone.seed, zone.fit.counts, metadata)
        written.add(path)
        summaries.append(zone.description["summary"])
        if weights:
            fitted.append((zone.code, zone.ids, zone.fit.weights))
    if weights:
        rows = ((z, *row) for z, ids, w in fitted for row in zip(ids, w.tolist(), strict=True))
        write_rows(Path(out, "weights.csv"), ["zone", "household_id", "weight"], rows)
    for path in set(Path(out, "population").glob("*.parquet")) - written:
        _remove_if_ours(path)
    summary.write_regions(Path(out, "regions.csv"), summaries)
    return summaries


def _remove_if_ours(path: Path) -> None:
    """The zone of an earlier run into this folder must not pass for a result of this one."""
    try:
        read_metadata(path)
    except InputError:
        return
    path.unlink()


def _fit(persons: TableLike, controls: TableLike, settings: Settings, seed: int) -> Iterator[_Zone]:
    """Read and check everything now, then fit the zones one by one as they are asked for."""
    if settings.method not in ("ipu", "entropy"):
        raise InputError("method", f"{settings.method!r} is neither 'ipu' nor 'entropy'")
    if settings.max_iterations < 0:
        raise InputError("max_iterations", "must not be negative")
    table, templates, ids = read_persons(persons)
    own = {name: len(values) for name, values in templates.values.items()}
    zones = read_controls(controls, templates, table)
    # Categories that only the controls have are named in notes, and never written.
    values = {
        name: listed[: own.get(name, int(templates.columns[name].max()) + 1)]
        for name, listed in templates.values.items()
    }

    def fit(code: str) -> _Zone:
        result = fit_region(templates, zones[code], settings, generator(seed, code))
        description = summary.describe(templates, zones[code], result, region=code)
        return _Zone(code, replace(templates, values=values), ids, result, description)

    return map(fit, zones)
