"""The national tables: anchors, scenarios, and what carries regions through time."""

from typing import Any

from popweave.config.schema import Config
from popweave.core.errors import some
from popweave.workflow.sources.source import Checking, Input, Lines, Source, summary


def _population(files: list[str], year: int, regions: Any) -> Any:
    from popweave.world.anchors.persons import read_population

    return read_population(files)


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
    from popweave.world.marginals.national import read_national_table

    table = read_national_table(entry.spec, checking.config.period.base_year)
    table = table.assign(level=table.get("level", "person"))
    for (level, name), rows in table.groupby(["level", "attribute"]):
        countries, categories = rows["country"].nunique(), rows["category"].nunique()
        spread = f"{categories} categories and {countries} countries"
        yield f"{name}: {level}s in {spread}, which sum to {rows['count'].sum():,.0f}"
    regions = checking.regions
    if regions is not None and (others := set(table["country"]) - set(regions["country"])):
        yield f"not used, as no region lies there: {some(sorted(others), 4)}"


def _years_under(entry: Input, config: Config) -> list[int]:
    """The years that the run builds under a scenario."""
    periods = [config.period, *config.periods]
    return [period.year for period in periods if period.scenario == entry.name]


def _scenario(entry: Input, checking: Checking) -> Lines:
    from popweave.world.anchors.persons import read_education, read_population
    from popweave.world.projection.tables import check_years, read_urban

    scenario, years = entry.spec, _years_under(entry, checking.config)
    for what, read in (("population", read_population), ("education", read_education)):
        if files := getattr(scenario, what):
            table = read(files)
            check_years(entry.name, what, table, years)
            yield f"{what}: {summary(table)}"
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
