"""The small-area methods as functions. They take the keys of the config's `areas` as arguments,
and a DataFrame wherever that takes a file."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from popweave.areas.prepare import Prepared, prepare
from popweave.areas.synthesize import as_frame
from popweave.areas.weights import fitted_weights
from popweave.config.areas import Areas
from popweave.config.schema import FitOptions
from popweave.controls.sources import Sources, as_config
from popweave.core.errors import InputError
from popweave.core.job import one_thread, rare_collections
from popweave.files.output.summary import CONTROL_COLUMNS, control_rows
from popweave.files.readers.documents import validate
from popweave.fit.engine import Settings

Keys: TypeAlias = Mapping[str, Any]  # a section of the config
Tables: TypeAlias = Keys | Sequence[Keys]


class _Frames(NamedTuple):
    population: pd.DataFrame
    regions: pd.DataFrame
    controls: pd.DataFrame


class Zones(_Frames):
    """The persons, a row per zone, and a row per control with its target and its result."""

    _prepared: Prepared

    @cached_property
    def weights(self) -> pd.DataFrame:
        """The fractional weight and the expansion factor of each household in each zone."""
        with one_thread():
            return pd.concat(fitted_weights(self._prepared), ignore_index=True)


def fit_zones(
    tables: Tables,
    *,
    seed: Keys,
    zones: Keys | None = None,
    random_seed: int = 0,
    sample: float = 1.0,
    fit: Keys | None = None,
    **keys: Any,
) -> Zones:
    """Fit a seed to the tables of zones and of the areas above them.

    Each `file` is a path or a DataFrame. The result has `population`, `regions`, `controls` and
    `weights`. The same holds for the five functions of the other methods.

    Args:
        tables: The zones' tables: for each a dict with the keys of `areas.tables`.
        seed: The households to copy: the keys of `areas.seed`, such as `households` and `persons`.
        zones: The zones to build and their parent areas. By default those of the first table.
        random_seed: The same number gives the same population.
        sample: The share of the population to build.
        fit: The settings of the fit, as in the config's `fit`.
        **keys: Any other key of the config's `areas`, such as `country`.

    Example:
        >>> sizes = {"file": "blocks.csv", "attribute": "size", "columns": {"HH1": 1, "HH2": "2+"}}
        >>> popweave.fit_zones([sizes], seed={"households": "homes.csv"}).population
    """
    return _build(
        "fit",
        tables,
        seed=seed,
        zones=zones,
        random_seed=random_seed,
        sample=sample,
        fit=fit,
        **keys,
    )


def sample_random(
    tables: Tables,
    *,
    seed: Keys,
    zones: Keys | None = None,
    random_seed: int = 0,
    sample: float = 1.0,
    **keys: Any,
) -> Zones:
    """Draw households from a seed at random, as SPEW's simple sampling does.

    Args:
        tables: The zones' tables: for each a dict with the keys of `areas.tables`.
        seed: The households to copy: the keys of `areas.seed`, such as `households` and `persons`.
        zones: The zones to build and their parent areas. By default those of the first table.
        random_seed: The same number gives the same population.
        sample: The share of the population to build.
        **keys: Any other key of the config's `areas`, such as `country`.

    Example:
        >>> homes = {"file": "blocks.csv", "count": "homes"}
        >>> popweave.sample_random([homes], seed={"households": "homes.csv"})
    """
    return _build(
        "random", tables, seed=seed, zones=zones, random_seed=random_seed, sample=sample, **keys
    )


def match_moments(
    tables: Tables,
    *,
    seed: Keys,
    zones: Keys | None = None,
    moments: str | Sequence[str] = (),
    random_seed: int = 0,
    sample: float = 1.0,
    **keys: Any,
) -> Zones:
    """Draw households from a seed so that they meet given means, as SPEW's moment matching does.

    Args:
        tables: The zones' tables: for each a dict with the keys of `areas.tables`.
        seed: The households to copy: the keys of `areas.seed`, such as `households` and `persons`.
        zones: The zones to build and their parent areas. By default those of the first table.
        moments: Attributes whose mean is taken from their table of counts.
        random_seed: The same number gives the same population.
        sample: The share of the population to build.
        **keys: Any other key of the config's `areas`, such as `country`.

    Example:
        >>> homes = {"file": "blocks.csv", "count": "homes"}
        >>> mean = {"file": "blocks.csv", "attribute": "size", "mean": "mean_size"}
        >>> popweave.match_moments([homes, mean], seed={"households": "homes.csv"})
    """
    return _build(
        "moments",
        tables,
        seed=seed,
        zones=zones,
        moments=moments,
        random_seed=random_seed,
        sample=sample,
        **keys,
    )


def sample_ipf(
    tables: Tables,
    *,
    seed: Keys,
    zones: Keys | None = None,
    distance: Keys | None = None,
    random_seed: int = 0,
    sample: float = 1.0,
    **keys: Any,
) -> Zones:
    """Fit the joint table by IPF and draw households near each cell, as SPEW does.

    Args:
        tables: The zones' tables: for each a dict with the keys of `areas.tables`.
        seed: The households to copy: the keys of `areas.seed`, such as `households` and `persons`.
        zones: The zones to build and their parent areas. By default those of the first table.
        distance: How near to a cell a household must be: `k`, `alpha` and `unordered`.
        random_seed: The same number gives the same population.
        sample: The share of the population to build.
        **keys: Any other key of the config's `areas`, such as `country`.

    Example:
        >>> sizes = {"file": "blocks.csv", "attribute": "size", "columns": {"HH1": 1, "HH2": "2+"}}
        >>> popweave.sample_ipf([sizes], seed={"households": "homes.csv"}, distance={"k": 0.1})
    """
    return _build(
        "ipf",
        tables,
        seed=seed,
        zones=zones,
        distance=distance,
        random_seed=random_seed,
        sample=sample,
        **keys,
    )


def sample_free(
    tables: Tables,
    *,
    zones: Keys | None = None,
    random_seed: int = 0,
    sample: float = 1.0,
    **keys: Any,
) -> Zones:
    """Make households from tables of ages and families alone, by Gargiulo's method.

    Args:
        tables: The zones' tables: for each a dict with the keys of `areas.tables`.
        zones: The zones to build and their parent areas. By default those of the first table.
        random_seed: The same number gives the same population.
        sample: The share of the population to build.
        **keys: Any other key of the config's `areas`, such as `country`.

    Example:
        >>> population, regions, controls = popweave.sample_free({"file": "families.csv"})
    """
    return _build(
        "sample_free", tables, zones=zones, random_seed=random_seed, sample=sample, **keys
    )


def allocate_quotas(
    tables: Tables,
    *,
    zones: Keys | None = None,
    rules: Mapping[str, Keys] | None = None,
    earnings: Keys | None = None,
    adult_age: int = 18,
    old_age: int = 65,
    random_seed: int = 0,
    sample: float = 1.0,
    **keys: Any,
) -> Zones:
    """Make households and their attributes from tables alone, by AASDC's quotas.

    Args:
        tables: The zones' tables: for each a dict with the keys of `areas.tables`.
        zones: The zones to build and their parent areas. By default those of the first table.
        rules: By attribute, who can have it and who gets it first, in place of the paper's rule.
        earnings: National figures by which persons are ranked for the table of earnings.
        adult_age: The age at which a child becomes an adult.
        old_age: The age at which the elderly begin.
        random_seed: The same number gives the same population.
        sample: The share of the population to build.
        **keys: Any other key of the config's `areas`, such as `country`.

    Example:
        >>> popweave.allocate_quotas({"file": "quotas.csv"}, adult_age=21).population
    """
    return _build(
        "aasdc",
        tables,
        zones=zones,
        rules=rules,
        earnings=earnings,
        adult_age=adult_age,
        old_age=old_age,
        random_seed=random_seed,
        sample=sample,
        **keys,
    )


@one_thread()
@rare_collections()
def _build(
    method: str,
    tables: Tables,
    /,
    random_seed: int,
    sample: float,
    fit: Keys | None = None,
    **keys: Any,
) -> Zones:
    sources = Sources()
    keys = {name: value for name, value in keys.items() if value is not None}
    given = as_config(keys | {"tables": tables, "method": method}, sources.frames, "")
    spec = validate(Areas, given, "arguments")
    if not 0 < sample <= 1:
        raise InputError("sample", "must be above 0 and at most 1")
    settings = Settings(**validate(FitOptions, fit or {}, "fit").model_dump())
    prepared = prepare(spec, sources, settings, sample)
    zones = [zone for task in prepared.tasks for zone in prepared.method.build(task, random_seed)]
    zones.sort(key=lambda built: built.zone)
    descriptions = [zone.description for zone in zones]
    result = Zones(
        as_frame(zones),
        pd.DataFrame([about["summary"] | {"country": spec.country} for about in descriptions]),
        pd.DataFrame(control_rows(descriptions), columns=CONTROL_COLUMNS),
    )
    result._prepared = prepared
    return result
