"""The small-area methods as functions. They take the keys of the config's `areas` as arguments,
and a DataFrame wherever that takes a file."""

import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from popweave.areas.prepare import prepare
from popweave.areas.regression import learn
from popweave.areas.results import CONTROL_COLUMNS, control_rows
from popweave.areas.sources import Sources
from popweave.config.areas import Areas
from popweave.config.attributes import NewAttribute
from popweave.config.schema import Fit
from popweave.core.attributes import ATTRIBUTES, code_book
from popweave.core.errors import InputError
from popweave.fit.engine import Settings
from popweave.own.synthesize import as_frame
from popweave.readers.documents import validate


class Zones(NamedTuple):
    """The persons, a row per zone, and a row per control with its target and its result."""

    population: pd.DataFrame
    regions: pd.DataFrame
    controls: pd.DataFrame


def as_config(value: Any, frames: dict[str, pd.DataFrame], at: str) -> Any:
    """Arguments as a config file would have them. Each DataFrame goes to `frames`, under a name."""
    if isinstance(value, pd.DataFrame):
        name = next(
            (name for name, frame in frames.items() if frame is value), f"the DataFrame {at}"
        )
        frames[name] = value
        return name
    if isinstance(value, Mapping):
        return {
            key: as_config(item, frames, f"{at}.{key}".lstrip(".")) for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [as_config(item, frames, f"{at}.{i}") for i, item in enumerate(value)]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _method(method: str, summary: str) -> Callable[..., Zones]:
    def build(
        tables: Any,
        *,
        random_seed: int = 0,
        sample: float = 1.0,
        fit: Mapping[str, Any] | None = None,
        **keys: Any,
    ) -> Zones:
        sources = Sources()
        given = as_config(keys | {"tables": tables, "method": method}, sources.frames, "")
        spec = validate(Areas, given, "arguments")
        if not 0 < sample <= 1:
            raise InputError("sample", "must be above 0 and at most 1")
        settings = Settings(**validate(Fit, fit or {}, "fit").model_dump())
        prepared = prepare(spec, sources, settings, sample)
        zones = [z for task in prepared.tasks for z in prepared.method.build(task, random_seed)]
        zones.sort(key=lambda built: built.zone)
        population = as_frame([(z.zone, z.seed, z.counts) for z in zones])
        return Zones(
            population,
            pd.DataFrame([z.description["summary"] | {"country": spec.country} for z in zones]),
            pd.DataFrame(control_rows(z.description for z in zones), columns=CONTROL_COLUMNS),
        )

    build.__doc__ = (
        f"{summary}\n\n`tables` and the other keywords are those of the config's `areas`, with a "
        "DataFrame or a path for each `file`.\n`random_seed`, `sample` and `fit` are the config's "
        "`seed`, `sample` and `fit`."
    )
    return build


fit_zones = _method("fit", "Fit a seed to the tables of zones and of the areas above them.")
sample_random = _method("random", "SPEW's simple random sampling of a seed.")
match_moments = _method("moments", "SPEW's moment matching: draw from a seed to meet given means.")
sample_ipf = _method("ipf", "SPEW's IPF of the joint table, and distance-weighted draws.")
sample_free = _method("sample_free", "Gargiulo's households, from tables of ages and families.")
allocate_quotas = _method("aasdc", "AASDC's households and attributes, from tables alone.")


def add_attribute(
    population: pd.DataFrame, name: str, *, random_seed: int = 0, **keys: Any
) -> pd.DataFrame:
    """The population with a new column, by regression on what it shares with another survey.

    The keywords are those of an entry of the config's `attributes`, with a DataFrame or a path for
    each `file`. `population` is as `popweave.read` gives it: with `REGION` and `HID`, heads first.
    """
    sources = Sources()
    spec = validate(NewAttribute, as_config(keys, sources.frames, ""), "arguments")
    for column in sorted({"REGION", "HID"} - set(population)):
        raise InputError("population", f"has no column {column!r}")
    coded = [
        n
        for n, own in ATTRIBUTES.items()
        if n in population and population[n].isin([-1, *own.codes]).all()
    ]
    model = learn(name, spec, sources, {n: code_book()[n] for n in coded})
    table, parts = pa.Table.from_pandas(population, preserve_index=False), []
    ids = population["HID"].to_numpy()
    for region, rows in population.groupby("REGION").indices.items():
        rows = rows[np.argsort(ids[rows], kind="stable")]
        own = [table.take(rows)]
        parts.append(
            next(model.draw(own.copy, str(region), random_seed)).to_pandas().set_axis(rows)
        )
    new = pd.concat(parts).sort_index().array if parts else None
    return population.assign(**{name: new})
