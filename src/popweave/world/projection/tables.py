"""A scenario's tables, for all its years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.readers.tables import Table, read_table
from popweave.world.regions import columns
from popweave.world.regions.countries import read_countries

_COUNTRY = (*columns.NATION, "region")
_EDGE = 0.005  # a share of 0 or 1 has no log-odds


@dataclass(frozen=True)
class ScenarioTables:
    """As `read_population`, `read_education` and the readers below give them."""

    name: str
    population: pd.DataFrame
    education: pd.DataFrame
    urban: pd.DataFrame
    history: pd.DataFrame
    subregions: pd.DataFrame

    def check_year(self, year: int) -> None:
        for what, table in (("population", self.population), ("education", self.education)):
            check_years(self.name, what, table, [year])


def check_years(scenario: str, what: str, table: pd.DataFrame, wanted: Sequence[int]) -> None:
    years = table.index.get_level_values("year")
    for year in (y for y in wanted if len(years) and not years.min() <= y <= years.max()):
        cause = f"has {what} for {years.min()} to {years.max()}, and not for {year}"
        raise InputError(f"the scenario {scenario}", cause)


def read_urban(files: Sequence[PathLike], scenario: str) -> pd.DataFrame:
    """`country, year, odds`: the log-odds of living in a town, for every year that a file spans.

    A later file wins. An earlier one continues it at its own pace, as their levels differ.
    """
    paths: dict[str, dict[int, float]] = {}
    for file in reversed(files):
        rows = _read_urban(file, scenario).sort_values("year")
        given, odds = (
            rows["year"].to_numpy(),
            logit(rows["urban"].to_numpy().clip(_EDGE, 1 - _EDGE)),
        )
        for country, own in rows.groupby("country").indices.items():
            years = np.arange(given[own[0]], given[own[-1]] + 1)
            path = np.interp(years, given[own], odds[own])
            if later := paths.get(str(country), {}):
                gaps = [
                    later[end] - np.interp(end, years, path) for end in (min(later), max(later))
                ]
                path = path + np.where(years < min(later), *gaps)
            paths[str(country)] = dict(zip(years.tolist(), path.tolist(), strict=True)) | later
    cells = [(country, *cell) for country, path in paths.items() for cell in sorted(path.items())]
    return pd.DataFrame(cells, columns=["country", "year", "odds"])


def _read_urban(file: PathLike, scenario: str) -> pd.DataFrame:
    table = read_table(file, [*_COUNTRY, "scenario", "year", "urban", "2015", "2050"])
    if table.find("scenario"):
        names = table.text("scenario").str.casefold().str.replace(r"_v\d.*", "", regex=True)
        if not (chosen := names == scenario.casefold()).any():
            cause = f"has no scenario {scenario!r}, only {some(names.unique())}"
            raise InputError(table.source, f"{cause}; name one as `urban_scenario`")
        table = table.rows(chosen)
    country = read_countries(table, table.column(*_COUNTRY))
    rows = by_year(table.rows(country.notna()), country.dropna(), ["urban", "share"], most=100)
    # No table in percent has only countries with less than 1% in towns.
    scale = 100 if rows["value"].max() > 1 else 1
    if scale == 1:
        table.say("has no urban share above 1, so they are read as fractions")
    return rows.assign(country=rows["code"], urban=rows["value"] / scale)


def read_region_history(files: Sequence[PathLike]) -> pd.DataFrame:
    """`code, year, value`: populations in any unit, by lower-case region code. A later file wins."""
    parts = []
    for file in files:
        table = read_table(file, [*columns.CODE, "year", "population", "pop"])
        codes = table.text(table.column(*columns.CODE), required=True).str.lower()
        parts.append(by_year(table, codes, ["population", "pop", "persons", "count"]))
    if not parts:
        return pd.DataFrame({"code": pd.Series(dtype=str), "year": [], "value": []})
    return pd.concat(parts).drop_duplicates(["code", "year"], keep="last").reset_index(drop=True)


def by_year(
    table: Table, codes: pd.Series, names: Sequence[str], most: float = np.inf
) -> pd.DataFrame:
    """`code, year, value`, from a column per year or a row per year."""
    wide = table.years()
    parts = []
    for column in wide or [table.column(*names)]:
        year = wide[column] if wide else table.year(table.column(*columns.YEAR))
        values = table.numbers(column, missing=True, negative=False, units={"%": 1})
        table.refuse(values > most, column, f"is above {most}")
        part = pd.DataFrame({"code": codes, "year": year, "value": values}).astype({"year": int})
        keys = part[["code", "year"]]
        table.refuse_twice(keys.duplicated(), keys, column, "repeats a place and year")
        parts.append(part.dropna())
    if (rows := pd.concat(parts)).empty:
        raise InputError(table.source, "has no numbers")
    return rows


def read_subregions(file: PathLike) -> pd.DataFrame:
    """`name` and `subregion` by country, from such a table or from the UN's list of locations."""
    table = read_table(file, ["country", "country_code", "name", "subregion", "reg_name"])
    if table.find("location_type"):
        table = table.rows(table.text("location_type") == "4")
    country = read_countries(table, table.column("country_code", "country"))
    subregion = table.text(table.column("subregion", "reg_name"))
    if table.find("area_name"):  # Northern America is not subdivided
        subregion = subregion.where(subregion != "", table.text("area_name"))
    name = table.text("name") if table.find("name") else country
    rows = pd.DataFrame({"country": country, "name": name, "subregion": subregion}).dropna()
    return rows.drop_duplicates("country").set_index("country")
