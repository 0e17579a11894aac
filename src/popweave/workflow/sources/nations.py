"""The national tables: anchors, scenarios, and what carries regions through time."""

from typing import Any

from popweave.config.schema import Config
from popweave.core.errors import some
from popweave.workflow.sources.source import Checking, Input, Lines, Source, summary


def _population(files: list[str], year: int, regions: Any) -> Any:
    from popweave.controls.plausible import doubt_far_totals
    from popweave.world.anchors.persons import in_year, read_population
    from popweave.world.regions.parents import with_rest

    table = read_population(files)
    if regions is not None and files:
        counted, people = in_year(table, year).sum(axis=1), _people(with_rest(regions))
        countries = counted.index.to_series()
        doubt_far_totals("the run's table of regions", people, counted, countries, files[-1])
    return table


def _people(regions: Any) -> Any:
    """By nation, those of the regions whose number is known."""
    from popweave.world.regions.countries import nations

    return (regions["urban"] + regions["rural"]).groupby(nations(regions)).sum(min_count=1).dropna()


def _education(files: list[str], year: int, regions: Any) -> Any:
    from popweave.world.anchors.persons import read_education

    return read_education(files)


def _households(files: list[str], year: int, regions: Any) -> Any:
    from popweave.world.anchors.households import read_households

    return read_households(files)


def _indicators(files: list[str], year: int, regions: Any) -> Any:
    import pandas as pd

    from popweave.world.anchors.regional import read_indicators

    nameless = pd.Series(index=pd.Index([], dtype=str), dtype=str)
    return read_indicators(files, nameless if regions is None else regions["name"], year)


def _history(files: list[str], year: int, regions: Any) -> Any:
    from popweave.world.projection.tables import read_region_history

    return read_region_history(files)


def _subregions(file: str, year: int, regions: Any) -> Any:
    from popweave.world.projection.tables import read_subregions

    return read_subregions(file)


def _national(entry: Input, checking: Checking) -> Lines:
    from popweave.controls.scheme import JOINT
    from popweave.world.marginals.joint import check_households
    from popweave.world.marginals.national import read_national_table

    table = read_national_table(entry.spec, checking.config.period.base_year)
    table = table.assign(level=table.get("level", "person"))
    for (level, name), rows in table.groupby(["level", "attribute"]):
        countries, categories = rows["country"].nunique(), rows["category"].nunique()
        spread = f"{categories} categories and {countries} countries"
        yield f"{name}: {level}s in {spread}, which sum to {rows['count'].sum():,.0f}"
    if (regions := checking.regions) is None:
        return
    homes = table[table["level"] == "household"].groupby(["country", "attribute"])["count"].sum()
    people = _people(regions)
    for (country, name), households in homes.items():
        if country in people and JOINT not in name:
            check_households(entry.spec.file, country, households, people[country])
    if others := set(table["country"]) - set(regions["country"]):
        yield f"not used, as no region lies there: {some(sorted(others), 4)}"


def _years_under(entry: Input, config: Config) -> list[int]:
    """The years that the run builds under a scenario."""
    periods = [config.period, *config.periods]
    return [period.year for period in periods if period.scenario == entry.name]


def _scenario(entry: Input, checking: Checking) -> Lines:
    from popweave.world.anchors.persons import in_year, read_education, read_population
    from popweave.world.projection.nations import refuse_thousands
    from popweave.world.projection.tables import check_years, read_urban

    scenario, years = entry.spec, _years_under(entry, checking.config)
    for what, read in (("population", read_population), ("education", read_education)):
        if files := getattr(scenario, what):
            table = read(files)
            check_years(entry.name, what, table, years)
            yield f"{what}: {summary(table)}"
            if what == "population" and checking.regions is not None:
                year = checking.config.period.base_year
                held = _people(checking.regions) / in_year(table, year).sum(axis=1)
                for country, share in held.dropna().items():
                    refuse_thousands(entry.name, country, share, year)
    if scenario.urban:
        yield f"urban: {summary(read_urban(scenario.urban, scenario.urban_scenario or entry.name))}"


# The job `read_anchors` reads each of these.
ANCHORS = [
    Source("anchors.population", "National persons by age and sex", read=_population),
    Source("anchors.education", "National schooling by age and sex", read=_education),
    Source("anchors.households", "National household sizes and heads", read=_households),
    Source("anchors.regions", "Indicators by region", read=_indicators),
]
SOURCES = [
    Source("national[]", "National counts by category", describe=_national),
    Source(
        "scenarios.*",
        "National persons, schooling and urban shares by year",
        describe=_scenario,
        used=lambda entry, config: bool(_years_under(entry, config)),
    ),
    Source("projection.regions", "People by region and year", read=_history),
    Source("projection.subregions", "The UN's subregion of each country", read=_subregions),
]
