"""The sources of money."""

from collections.abc import Callable
from typing import Any

from popweave.workflow.sources.source import Checking, Input, Lines, Source


def _reader(name: str) -> Callable[[list[str], int, Any], Any]:
    def read(files: list[str], year: int, regions: Any) -> Any:
        from popweave.world.money import tables

        return getattr(tables, f"read_{name}")(files)

    return read


def _poverty_map(entry: Input, checking: Checking) -> Lines:
    from popweave.files.readers.shapes import holds_shapes
    from popweave.world.money.poverty_map import (
        check_countries,
        countries_on,
        read_districts,
        read_regional_rates,
    )

    if holds_shapes(entry.spec.file):
        (districts, rates), what = read_districts(entry.spec), "polygons"
        if checking.thorough and (shapes := checking.shapes) is not None:
            config = checking.config
            built = config.projection.with_hosts(config.countries) or set(shapes["country"])
            check_countries(entry.spec.file, countries_on(districts, shapes), built)
    elif (regions := checking.regions) is not None:
        built = checking.config.countries or set(regions["country"])
        rates, what = read_regional_rates(entry.spec, regions, built), "regions"
    else:
        return
    yield f"{rates.count():,} {what} with rates from {rates.min():.1%} to {rates.max():.1%}"


def _wealth(entry: Input, checking: Checking) -> Lines:
    from popweave.place.wealth import read_index

    read_index(entry.spec)
    yield "an index that rises with wealth"


SOURCES = [
    Source(f"money.{name}", about, read=_reader(name), slow=True)
    for name, about in {
        "surveys": "National distributions of income or consumption",
        "means": "National mean dollars by year",
        "growth": "GDP per head by scenario and year",
        "inequality": "Gini coefficients by scenario and year",
    }.items()
]
SOURCES += [
    Source("poverty_map", "Poverty rates by district or region", describe=_poverty_map),
    Source("place.wealth", "An index of wealth by place", describe=_wealth),
]
