"""The user's poverty map: polygons or a table of regions, with the share of people under a line."""

import re
from collections.abc import Collection

import geopandas as gpd
import pandas as pd

from popweave.config.money import PovertyMap
from popweave.core.errors import InputError, some
from popweave.core.guesses import say_guess
from popweave.files.readers.shapes import only_areas, read_shapes
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.words import is_total
from popweave.place.polygons import Polygons
from popweave.world.regions import columns
from popweave.world.regions.names import link

_NAMES = ("poverty", "poverty_rate", "headcount")
_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
_NO_DATA = (999, 9999)
_PART = 0.05  # a country that holds fewer of the polygons only borders on the map


def read_districts(spec: PovertyMap) -> tuple[gpd.GeoSeries, pd.Series]:
    """The polygons and their rates, which are NaN where the map has a gap."""
    table, shapes = read_shapes(spec.file, spec.layer)
    return only_areas(shapes, spec.file), _rates(table, spec)


def _rates(table: Table, spec: PovertyMap) -> pd.Series:
    column = table.column(spec.column) if spec.column else table.column(*_NAMES)
    rates = table.rates(column)
    rates = rates.mask(rates.isin(_NO_DATA))
    table.refuse(rates > 100, column, "is no share of the people, as a fraction or in percent")
    if not (rates > 0).any():
        raise InputError(table.source, "has no rate above 0", f"column {column!r}")
    if gaps := int(rates.isna().sum()):
        say_guess(table.source, f"{gaps:,} of {len(rates):,} rows have no rate, and are modelled")
    if table.text(column).str.contains("%").any():
        return rates / 100
    if rates.max() <= 1:
        if _PERCENT.search(column) and rates.max() > 0:
            say_guess(table.source, f"{column!r} is read as fractions; for percent, write 0.5%")
        return rates
    if rates.quantile(0.75) <= 1 and not _PERCENT.search(column):
        cause = "is above 1, but most rates look like fractions; for percent, name the column so"
        table.refuse(rates > 1, column, cause)
    say_guess(table.source, f"{column!r} is read as percent, as it reaches {rates.max():g}")
    return rates / 100


def countries_on(districts: gpd.GeoSeries, boundaries: gpd.GeoDataFrame) -> list[str]:
    """Those that hold a fair part of the districts, or most of whose regions lie in them."""

    def holder(shapes: gpd.GeoSeries, around: gpd.GeoSeries) -> pd.Series:
        points = shapes[~shapes.is_empty].representative_point()
        owner = Polygons(around).owner(points.get_coordinates().to_numpy(), shapes.crs)
        return pd.Series(owner, points.index)

    region = holder(districts, boundaries.geometry)
    holding = boundaries["country"].iloc[region[region >= 0]].value_counts() / len(region)
    lying = (holder(boundaries.geometry, districts) >= 0).groupby(boundaries["country"]).mean()
    return sorted({*holding.index[holding >= _PART], *lying.index[lying > 0.5]})


def check_countries(file: str, on_map: Collection[str], built: Collection[str]) -> None:
    if not set(on_map) & set(built):
        where = (
            f"is a map of {some(sorted(on_map))}" if on_map else "lies in no region; check its CRS"
        )
        raise InputError(file, f"{where}, but this run builds {some(sorted(built))}")


def read_regional_rates(
    spec: PovertyMap, regions: pd.DataFrame, built: Collection[str]
) -> pd.Series:
    """By region code, from a table of codes or names. Rows of other countries' codes are left out."""
    table = read_table(spec.file, [*columns.CODE, "name", spec.column or "", *_NAMES])
    column = table.column(*columns.CODE, "name")
    labels = table.text(column, required=True)
    country = labels.str.casefold().map(
        dict(zip(regions.index.str.casefold(), regions["country"], strict=True))
    )
    if country.notna().all():
        check_countries(spec.file, set(country), built)
    kept = (country.isna() | country.isin(built)) & ~labels.map(is_total)
    names = regions.loc[regions["country"].isin(built), "name"]
    links = link(labels[kept], names, spec.crosswalk)
    cause = f"is no region of {some(sorted(built))}; settle it with `poverty_map.crosswalk`"
    table.refuse(kept & ~labels.isin(list(links.regions)), column, cause)
    codes = labels[kept].map(links.regions).explode().dropna()
    again = codes.duplicated().groupby(level=0).any()
    table.refuse(again, column, "is a region that an earlier row has; for districts, give polygons")
    rates = _rates(table, spec)
    return pd.Series(rates[codes.index].to_numpy(), codes.to_numpy()).dropna()
