"""The small-area methods as functions. They take the keys of the config's `areas` as arguments,
and a DataFrame wherever that takes a file."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from popweave.areas.prepare import Prepared, prepare
from popweave.areas.synthesize import as_frame
from popweave.areas.weights import fitted_weights
from popweave.config.areas import Areas
from popweave.config.schema import FitOptions
from popweave.controls.sources import Sources, as_config
from popweave.core.errors import InputError
from popweave.core.job import one_thread
from popweave.files.output.summary import CONTROL_COLUMNS, control_rows
from popweave.files.readers.documents import validate
from popweave.fit.engine import Settings


class _Tables(NamedTuple):
    population: pd.DataFrame
    regions: pd.DataFrame
    controls: pd.DataFrame


class Zones(_Tables):
    """The persons, a row per zone, and a row per control with its target and its result."""

    _prepared: Prepared

    @cached_property
    def weights(self) -> pd.DataFrame:
        """The fractional weight and the expansion factor of each household in each zone."""
        with one_thread():
            return pd.concat(fitted_weights(self._prepared), ignore_index=True)


def _method(method: str, summary: str) -> Callable[..., Zones]:
    @one_thread()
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
        settings = Settings(**validate(FitOptions, fit or {}, "fit").model_dump())
        prepared = prepare(spec, sources, settings, sample)
        zones = [z for task in prepared.tasks for z in prepared.method.build(task, random_seed)]
        zones.sort(key=lambda built: built.zone)
        population = as_frame(zones)
        result = Zones(
            population,
            pd.DataFrame([z.description["summary"] | {"country": spec.country} for z in zones]),
            pd.DataFrame(control_rows(z.description for z in zones), columns=CONTROL_COLUMNS),
        )
        result._prepared = prepared
        return result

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
