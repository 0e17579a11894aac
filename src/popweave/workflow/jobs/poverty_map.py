"""The job that finds each region's rate on the user's poverty map."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from popweave.config.money import PovertyMap
from popweave.core import store
from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.core.guesses import say_guess
from popweave.files.readers.shapes import holds_shapes
from popweave.place.sorting import Districts
from popweave.workflow.jobs.cells import CellSource
from popweave.world.money.poverty_map import (
    check_countries,
    countries_on,
    read_districts,
    read_regional_rates,
)
from popweave.world.money.tables import MappedPoverty
from popweave.world.regions.boundaries import load_boundaries
from popweave.world.regions.table import select


def read_poverty_map(
    settings: Mapping[str, Any], regions: PathLike, source: CellSource | None, out: PathLike
) -> None:
    """For whole countries, so that a region's rate does not depend on which others are built."""
    spec, table = PovertyMap(**settings["poverty_map"]), pd.read_parquet(regions)
    table = table[table["built"]]
    built = set(select(table, settings["countries"], settings["regions"])["country"])
    if has_districts := holds_shapes(spec.file):
        mapped = _from_districts(spec, table, built, source)
    else:
        mapped = pd.DataFrame({"covered": 1.0, "rate": read_regional_rates(spec, table, built)})
    mapped = mapped[mapped["covered"] > 0].astype(float).round(8)
    if mapped.empty:
        raise InputError(spec.file, "has no rate for any people of this run")
    on_map = table[table["country"].isin(table.loc[mapped.index, "country"])]
    people = on_map["urban"] + on_map["rural"]
    if (covered := (people * mapped["covered"]).sum() / people.sum()) < 0.95:
        say_guess(spec.file, f"covers {covered:.0%} of the people; the others' rates are modelled")
    store.save(out, MappedPoverty(mapped, spec.line, spec.year or settings["year"], has_districts))


def _from_districts(
    spec: PovertyMap, regions: pd.DataFrame, built: set[str], source: CellSource | None
) -> pd.DataFrame:
    if source is None:
        cause = "has polygons, which need `boundaries` and `place.grid` to weigh them by people"
        raise InputError(spec.file, f"{cause}; without those, give a table of regions")
    shapes, rates = read_districts(spec)
    on_map = countries_on(shapes, load_boundaries(source.shapes, ""))
    check_countries(spec.file, on_map, built)
    districts, rows = Districts(shapes, rates), {}
    for country in sorted(built.intersection(on_map)):
        with source.read(country, list(regions.index[regions["country"] == country])) as found:
            for code, locations in found.regions:
                rows[code] = districts.cover(found.cells(locations), found.crs)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["covered", "rate"])
