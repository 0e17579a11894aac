"""The regions' totals and the nations' anchors of any year."""

from dataclasses import dataclass, field, replace

import pandas as pd

from popweave.config.years import Projection
from popweave.core.period import Period
from popweave.world.anchors.anchors import Anchors, AnchorTables, anchors_of
from popweave.world.anchors.households import read_households
from popweave.world.projection.households import (
    national_sizes,
    observed_change,
    project_sizes,
    with_sizes,
)
from popweave.world.projection.nations import Nations
from popweave.world.projection.regions import COUNTED, PARTS, project_regions
from popweave.world.projection.tables import ScenarioTables
from popweave.world.regions.countries import nations

_ADDED = "added by `complete`: its total is the UN's, and its urban share an estimate"


@dataclass(frozen=True)
class Projected:
    """`notes` are by region. `not_projected` has the attributes that keep the base year's shares."""

    regions: pd.DataFrame
    anchors: Anchors | None
    base_anchors: Anchors | None
    notes: dict[str, str] = field(default_factory=dict)
    not_projected: list[str] = field(default_factory=list)

    def about(self, region: str, period: Period, note: str) -> dict[str, str]:
        """What the region's row of regions.csv and its files' metadata say, given its `note`."""
        added = "added" in self.regions and self.regions.at[region, "added"]
        said = [note, _ADDED if added else "", self.notes.get(region)]
        return {
            "note": "; ".join(filter(None, said)),
            "year": str(period.year),
            "scenario": period.scenario or "",
            "not_projected": " ".join(self.not_projected),
        }


def project(
    regions: pd.DataFrame,
    base: Anchors,
    sources: AnchorTables | None,
    tables: ScenarioTables,
    period: Period,
    links: Projection,
) -> Projected:
    """Carry the table of `regions` and the `base` year's anchors to the period's year."""
    tables.check_year(period.year)
    scenario, regions = Nations(tables, period), regions.copy()
    built = regions[regions["built"]]
    regions.loc[built.index, PARTS] = project_regions(built, scenario, links)[PARTS]

    population = scenario.cells("population", base.population)
    education = scenario.cells("education", base.education)
    sizes = project_sizes(base.households["size"], base.population, population)
    if sources is not None:
        rows, years = sources.households, (period.base_year, period.year)
        sizes *= observed_change(rows, sources.population, *years).reindex(sizes.index).fillna(1)
    anchors = replace(
        base,
        year=period.year,
        population=population,
        education=education,
        households=with_sizes(base.households, sizes),
    )
    notes = nations(built).map(scenario.note)
    if (census := COUNTED.format(year=period.year)) in built:
        notes[built[census].notna()] = f"its total is that of `census`, taken as of {period.year}"
    for code, note in _other_areas(built, links, scenario.listed(period.year).index).items():
        notes[code] = "; ".join(filter(None, [note, notes[code]]))
    said = notes[notes != ""].to_dict()
    kept = period.not_projected(not tables.urban.empty, not tables.education.empty)
    return Projected(regions, anchors, base, said, kept)


def _other_areas(regions: pd.DataFrame, links: Projection, listed: pd.Index) -> dict[str, str]:
    """Notes for the regions by which a country has more people than the scenario gives it."""
    own = [(code, area, "is") for code, area in links.apart.items()]
    own += [(code, area, "includes") for area, code in links.within.items()]
    return {
        code: f"it {verb} {area}, which the scenario counts apart from {regions.at[code, 'country']}"
        for code, area, verb in own
        if code in regions.index and area in listed
    }


def base_anchors(
    given: Anchors | None,
    tables: ScenarioTables,
    year: int,
    regions: pd.DataFrame,
    sizes: pd.DataFrame,
) -> Anchors:
    """Only what has an anchor can change. So persons that the run does not anchor come from the
    scenario in the base `year`, and households from the regions' own shares by size."""
    names = ["population", "education", "households"]
    lacking = [n for n in names if given is None or getattr(given, n).dropna(how="all").empty]
    if given and not lacking:
        return given
    rows = national_sizes(regions, sizes).assign(year=year, source="own", trust=1.0)
    rows = rows.reindex(columns=read_households([]).columns)
    own = anchors_of(AnchorTables(tables.population, tables.education, rows), year, regions)
    return replace(given, **{name: getattr(own, name) for name in lacking}) if given else own
