"""Each input of a config, read by its own reader and put into a few lines.

Nothing is read or imported until its lines are asked for, so a run pays only for what it has.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple
from zipfile import is_zipfile

from popweave.config.inputs import GridFiles, NationalTable, RegionalTable, SurveyFiles
from popweave.config.load import input_files
from popweave.config.schema import Config
from popweave.core.attributes import ATTRIBUTES
from popweave.core.errors import InputError, PopweaveError, some

_QUICK_BYTES = 20 * 2**20  # larger boundaries are not read twice; their job is among the first
Lines = Iterator[str]


class Input(NamedTuple):
    key: str
    files: list[str]
    lines: Iterable[str]


def inputs(config: Config, thorough: bool) -> Iterator[Input]:
    """Unless `thorough`, without what is slow to read, and with no input compared with another."""
    year, known = config.period.base_year, _Known(config)
    regions: Callable[[], Any] = cache(known.regions) if thorough else lambda: None
    shapes = _files(config.boundaries)
    if config.totals:
        yield Input("totals", [config.totals], known.describe_totals())
    if shapes and (
        thorough or not os.path.isfile(shapes[0]) or os.path.getsize(shapes[0]) < _QUICK_BYTES
    ):
        yield Input("boundaries", shapes, known.describe_shapes())
    if thorough and (config.countries or config.regions) and not config.areas:
        yield Input("countries and regions", [], _selection(config, regions))
    for census in config.census:
        yield Input("census", _files(census), _regional(census, "", regions))
    for family, tables in config.marginals.items():
        for name, spec in ((n, s) for n, listed in tables.items() for s in listed):
            yield Input(f"marginals.{family}.{name}", _files(spec), _regional(spec, name, regions))
    for national in config.national:
        yield Input("national", [national.file], _national(national, year, regions))
    for key, grid in (("grid", config.grid), ("place.grid", getattr(config.place, "grid", None))):
        if grid and grid.population:
            yield Input(key, _files(grid), _grid(grid, thorough))
    yield from _plain_tables(config, year)
    if config.anchors and config.anchors.regions:
        yield Input("anchors.regions", config.anchors.regions, _indicators(config, regions))
    for name, survey in config.surveys.items():
        yield Input(f"surveys.{name}", _files(survey), _survey(name, survey, regions, thorough))
    if config.areas and thorough:  # a run's first job reads these
        yield Input("areas", _files(config.areas), _areas(config))
    if config.attributes and thorough:
        yield Input("attributes", _files(config.attributes), _attributes(config))
    # Sites are needed last of all, so their faults would cost the most.
    for name in ("schools", "workplaces", *["roads", "dwellings"] * thorough):
        if files := _files(own := getattr(config.place, name, None)):
            yield Input(f"place.{name}", files, _place(name, own))


def _files(spec: Any) -> list[str]:
    return [path for _, path in input_files(spec)]


def _survey(name: str, spec: SurveyFiles, regions: Callable[[], Any], thorough: bool) -> Lines:
    from popweave.world.surveys.describe import check_mapping, describe_survey

    if thorough:
        yield from describe_survey(name, spec, regions())
    # An archive would have to be unpacked, and a run may have a hundred.
    elif sum(map(os.path.getsize, _files(spec))) < _QUICK_BYTES and not any(
        map(is_zipfile, _files(spec))
    ):
        check_mapping(spec)


def _plain_tables(config: Config, year: int) -> Iterator[Input]:
    """Those whose reader takes a list of files, and gives one frame."""
    if files := config.development:
        yield Input(
            "development", files, _frame("world.regions.development.read_development", files, year)
        )
    readers: list[tuple[str, list[str], str, tuple[Any, ...]]] = []
    if anchors := config.anchors:
        readers += [
            ("anchors.population", anchors.population, "world.anchors.persons.read_population", ()),
            ("anchors.education", anchors.education, "world.anchors.persons.read_education", ()),
            (
                "anchors.households",
                anchors.households,
                "world.anchors.households.read_households",
                (),
            ),
        ]
    periods = [config.period, *config.periods]
    for name in dict.fromkeys(filter(None, (period.scenario for period in periods))):
        own, key = config.known_scenarios[name], f"scenarios.{name}"
        years = [period.year for period in periods if period.scenario == name]
        for what, files in (("population", own.population), ("education", own.education)):
            if files:
                yield Input(f"{key}.{what}", files, _scenario(name, what, files, years))
        urban = "world.projection.tables.read_urban"
        readers.append((f"{key}.urban", own.urban, urban, (own.urban_scenario or name,)))
    history = config.projection.regions
    readers.append(
        ("projection.regions", history, "world.projection.tables.read_region_history", ())
    )
    if file := config.projection.subregions:
        yield Input(
            "projection.subregions", [file], _frame("world.projection.tables.read_subregions", file)
        )
    for key, files, reader, arguments in readers:
        for file in files:
            yield Input(key, [file], _frame(reader, [file], *arguments))


def _scenario(name: str, what: str, files: list[str], years: list[int]) -> Lines:
    from popweave.world.anchors import persons
    from popweave.world.projection.tables import check_years

    table = getattr(persons, f"read_{what}")(files)
    check_years(name, what, table, years)
    yield from _described(table)


def _frame(reader: str, *arguments: Any) -> Lines:
    module, _, function = reader.rpartition(".")
    yield from _described(getattr(import_module(f"popweave.{module}"), function)(*arguments))


def _described(frame: Any) -> Lines:
    frame = frame.dropna(axis=1, how="all").reset_index(drop=not any(frame.index.names))
    facts = [
        f"{frame[name].nunique():,} {word}" for name, word in _COUNTED.items() if name in frame
    ]
    if "year" in frame and len(frame):
        facts.append(f"the years {frame['year'].min():.0f} to {frame['year'].max():.0f}")
    if len(cells := [name for name in frame if isinstance(name, int)]) and len(frame):
        first = frame[frame["year"] == frame["year"].min()]
        facts.append(f"{first[cells].sum(axis=None):,.0f} persons in the first year")
    others = [n for n in frame if isinstance(n, str) and n not in (*_COUNTED, "year")]
    yield ", ".join(facts or [f"{len(frame):,} rows"]) + f"; with {some(others)}" * bool(others)


_COUNTED = {"country": "countries", "code": "regions", "region": "regions"}


class _Known:
    """The regions, against which the names and codes of the other inputs are checked."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.totals: Any = None
        self.shapes: Any = None

    def describe_totals(self) -> Lines:
        from popweave.world.regions.totals import read_totals

        self.totals = totals = read_totals(self.config.totals or "")
        urban, rural = totals["urban"].sum(), totals["rural"].sum()
        yield f"{_regions(totals)}, with {urban:,.0f} urban and {rural:,.0f} rural people"

    def describe_shapes(self) -> Lines:
        from popweave.world.regions.boundaries import read_boundaries

        assert self.config.boundaries
        self.shapes = shapes = read_boundaries(**self.config.boundaries.model_dump())
        yield f"{_regions(shapes)}, such as {some(shapes.index[:3])}"

    def regions(self) -> Any:
        """None if they are not known, as their own input could not be read."""
        from popweave.world.regions.development import read_development
        from popweave.world.regions.table import list_regions

        base = self.totals
        if base is None and self.shapes is not None and not self.config.totals:
            base = self.shapes[["country"]].assign(urban=1.0, rural=0.0)
        return (
            None if base is None else list_regions(base, None, self.shapes, read_development([], 0))
        )


def _regions(frame: Any) -> str:
    return f"{len(frame):,} regions in {some(sorted(set(frame['country']) - {''}), 4)}"


def _selection(config: Config, regions: Callable[[], Any]) -> Lines:
    from popweave.world.regions.table import select

    # Other regions come from surveys, or from the UN's list.
    open_ended = config.complete or any(s.own_regions for s in config.surveys.values())
    with suppress(*[PopweaveError] * open_ended):
        if regions() is not None:
            yield f"select {_regions(select(regions(), config.countries, config.regions))}"


def _regional(spec: RegionalTable, attribute: str, regions: Callable[[], Any]) -> Lines:
    from popweave.controls.scheme import JOINT
    from popweave.world.marginals.joint import cells
    from popweave.world.regions.totals import by_region, read_counts

    names = attribute.split(JOINT) if attribute else []
    labels = [
        JOINT.join(ATTRIBUTES[n].labels[c] for n, c in zip(names, cell, strict=True))
        for cell in cells(names)
    ]
    counts = read_counts(spec, names)[1]
    sums = zip(counts.sum().items(), labels, strict=True)
    yield some((f"{name} as {label or 'people'}: {n:,.0f}" for (name, n), label in sums), 20)
    if lacking := counts.index[counts.isna().any(axis=1)].tolist():
        yield f"a count is missing for {some(lacking, 4)}"
    if regions() is None:
        import_module("popweave.world.regions.names").read_crosswalk(spec.crosswalk)
        return
    codes = by_region(spec, counts, regions(), None).index
    unknown = codes.difference(regions().index)
    yield (
        f"for {len(codes) - len(unknown):,} regions"
        + f"; not among the regions: {some(unknown, 4)}" * bool(len(unknown))
    )
    if len(unknown) and not attribute:
        raise InputError(
            spec.file, f"has unknown codes ({some(unknown, 4)}); for names, set `country`"
        )


def _national(spec: NationalTable, year: int, regions: Callable[[], Any]) -> Lines:
    from popweave.world.marginals.national import read_national_table

    table = read_national_table(spec, year)
    for (level, name), rows in table.assign(level=table.get("level", "person")).groupby(
        ["level", "attribute"]
    ):
        countries, categories = rows["country"].nunique(), rows["category"].nunique()
        spread = f"{categories} categories and {countries} countries"
        yield f"{name}: {level}s in {spread}, which sum to {rows['count'].sum():,.0f}"
    if regions() is not None and (others := set(table["country"]) - set(regions()["country"])):
        yield f"not used, as no region lies there: {some(sorted(others), 4)}"


def _indicators(config: Config, regions: Callable[[], Any]) -> Lines:
    import pandas as pd

    assert config.anchors
    names = (
        pd.Series(index=pd.Index([], dtype=str), dtype=str)
        if regions() is None
        else regions()["name"]
    )
    reader = "world.anchors.regional.read_indicators"
    yield from _frame(reader, config.anchors.regions, names, config.period.base_year)


def _grid(spec: GridFiles, thorough: bool) -> Lines:
    from popweave.grids.describe import check_grid, describe_grid

    check_grid(spec)
    yield from describe_grid(spec) if thorough else ()


def _areas(config: Config) -> Lines:
    from popweave.areas.describe import describe_areas
    from popweave.fit.engine import Settings

    assert config.areas
    yield from describe_areas(config.areas, Settings(**config.fit.model_dump()), config.regions)


def _attributes(config: Config) -> Lines:
    from popweave.derive.attributes.regression import learn_all

    for model in learn_all(config.attributes, config.sample, own_columns=bool(config.areas)):
        answers = some(model.labels) or "a number"
        yield f"{model.name} ({answers}), from {some(p.name for p in model.predictors)}"


def _place(name: str, spec: Any) -> Lines:
    from popweave.place.describe import describe_dwellings, describe_roads, describe_sites

    others: dict[str, Any] = {"roads": describe_roads, "dwellings": describe_dwellings}
    if name in others or spec.sites:
        yield from others.get(name, describe_sites)(spec)
