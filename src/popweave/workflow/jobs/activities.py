"""The job that reads the rates of school and work, and the step of `plan` that applies them."""

from collections.abc import Mapping, Sequence

import pandas as pd

from popweave.core import store
from popweave.core.files import PathLike
from popweave.core.period import Period
from popweave.derive.activities import Activities
from popweave.world.activities.curves import school_systems
from popweave.world.activities.rates import Rates, read_rates, refuse_partial_work, with_predictions
from popweave.world.activities.targets import activity_targets
from popweave.world.anchors.anchors import Anchors
from popweave.world.projection.tables import ScenarioTables


def read_activities(
    files: Mapping[str, Sequence[PathLike]], regions: PathLike, year: int, out: PathLike
) -> None:
    rates = with_predictions(read_rates(files, year), pd.read_parquet(regions), year)
    refuse_partial_work(rates, files["work"])
    store.save(out, rates)


def primary_ends(files: Sequence[PathLike], year: int) -> dict[str, float]:
    """By country, the age of entry into secondary school in the base `year`, if the run has rates."""
    if not files:
        return {}
    rates = store.load(files[0], Rates).in_year(year, year)
    countries = pd.Index(rates["country"].unique())
    ages = (float(system.entry_ages[2]) for system in school_systems(rates, countries))
    return dict(zip(countries, ages, strict=True))


def plan_activities(
    files: Sequence[PathLike],
    projecting: Sequence[PathLike],
    regions: pd.DataFrame,
    anchors: Anchors | None,
    targets: pd.DataFrame,
    period: Period,
) -> dict[str, Activities]:
    """For each region that has `targets`. Without `files`, the run has no activities.

    `regions` and `anchors` are of the base year, and `projecting` starts with the scenario's file.
    """
    if not files:
        return {}
    scenario = store.load(projecting[0], ScenarioTables) if period.scenario else None
    indicators = anchors.regional if anchors else pd.DataFrame()
    rates = store.load(files[0], Rates)
    return activity_targets(rates, targets, regions, indicators, period, scenario)
