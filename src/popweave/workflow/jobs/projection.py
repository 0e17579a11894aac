"""The jobs that read a scenario, and the step of `plan` that applies it."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from popweave.config.inputs import NationalTable
from popweave.config.years import DEFAULT, PLACES, Projection
from popweave.core import store
from popweave.core.files import PathLike
from popweave.core.period import Period
from popweave.world.anchors.anchors import Anchors, AnchorTables
from popweave.world.anchors.persons import read_education, read_population
from popweave.world.marginals.shares import Shares
from popweave.world.projection.project import Projected, base_anchors, project
from popweave.world.projection.tables import (
    ScenarioTables,
    read_region_history,
    read_subregions,
    read_urban,
)
from popweave.world.surveys.donors import Route

log = logging.getLogger(__name__)


def read_scenario(
    name: str, files: Mapping[str, Sequence[PathLike]], urban_scenario: str, out: PathLike
) -> None:
    tables = ScenarioTables(
        DEFAULT if name == PLACES else name,
        read_population(files["population"]),
        read_education(files["education"]),
        read_urban(files["urban"], urban_scenario),
        read_region_history(files["regions"]),
        read_subregions(files["subregions"][0]),
    )
    store.save(out, tables)


def project_plan(
    files: Sequence[PathLike],
    period: Period,
    regions: pd.DataFrame,
    anchors: Anchors | None,
    sizes: pd.DataFrame,
    links: Projection,
) -> Projected:
    """`files` are the scenario's and the anchors' sources. `sizes` has the regions' HHSIZE_CAT."""
    tables = store.load(files[0], ScenarioTables)
    sources = store.load(files[1], AnchorTables) if files[1:] else None
    base = base_anchors(anchors, tables, period.base_year, regions, sizes)
    return project(regions, base, sources, tables, period, links)


def regional_sizes(
    regions: pd.DataFrame, routes: Mapping[str, Route], observed: Shares, imputed: Shares
) -> pd.DataFrame:
    """The base year's HHSIZE_CAT of the countries that have a route, each from its own family."""
    family = regions["country"].map({country: route.family for country, route in routes.items()})
    parts = [
        table[family.reindex(table.index) == own]
        for shares in (observed, imputed)
        for (own, attribute), table in shares.items()
        if attribute == "HHSIZE_CAT"
    ]
    sizes = pd.concat(parts) if parts else pd.DataFrame(columns=range(1, 7))
    return sizes[~sizes.index.duplicated()]


def national_tables(given: Sequence[Mapping[str, Any]], period: Period) -> list[NationalTable]:
    """Those of the period's year: a table of another would undo the projection."""
    used = []
    for spec in (NationalTable(**table) for table in given):
        if (year := spec.year or period.base_year) == period.year:
            used.append(spec)
        else:
            log.info(f"{spec.file} is taken to describe {year}, and is not used for {period.year}")
    return used
