"""The job that says how far town and country have grown since the year of the grid."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from popweave.config.years import Projection
from popweave.core import store
from popweave.core.files import PathLike, write_if_changed
from popweave.core.period import Period
from popweave.workflow.jobs.plan import Plan
from popweave.world.projection.nations import Nations
from popweave.world.projection.regions import PARTS, project_regions
from popweave.world.projection.tables import ScenarioTables
from popweave.world.regions.parents import with_rest


def write_growth(
    *,
    plan: PathLike,
    regions: PathLike,
    scenario: Sequence[PathLike],
    period: Period,
    grid_year: int,
    projection: Mapping[str, Any],
    out: PathLike,
) -> None:
    """By region, the factors by which its urban and its rural people have grown.

    A part that has nobody in one of the two years takes the factor of the whole region.
    The `scenario` has a file only if the grid shows another year than the period's.
    """
    if not scenario:
        write_if_changed(out, "{}")
        return
    countries = store.load(plan, Plan).regions
    table, tables = with_rest(pd.read_parquet(regions)), store.load(scenario[0], ScenarioTables)
    table = table[table["built"] & table["country"].isin(set(countries.values()))]

    def people_in(year: int) -> pd.DataFrame:
        counted = table
        if (table["year"] != year).any():
            tables.check_year(year)
            nations = Nations(tables, replace(period, year=year))
            counted = project_regions(table, nations, Projection(**projection))
        return counted.loc[list(countries), PARTS]

    then, now = people_in(grid_year), people_in(period.year)
    whole = (now.sum(axis=1) / then.sum(axis=1)).where(lambda ratio: ratio.between(1e-9, 1e9), 1)
    growth = (now / then).where((now > 0) & (then > 0), whole, axis=0)
    factors = dict(zip(growth.index, growth.round(8).to_numpy().tolist(), strict=True))
    write_if_changed(out, json.dumps(factors))
