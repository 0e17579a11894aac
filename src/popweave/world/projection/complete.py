"""The countries and areas that no region covers."""

from collections.abc import Collection, Mapping

import pandas as pd
from scipy.special import expit

from popweave.world.anchors.persons import in_year
from popweave.world.projection.nations import spanning, subregion_of
from popweave.world.projection.tables import ScenarioTables
from popweave.world.regions.countries import nations
from popweave.world.regions.development import INDICATORS

_ALIKE = 15  # the countries nearest in the UN's urban share, which say what the grid would find


def complete(
    regions: pd.DataFrame,
    development: pd.DataFrame,
    tables: ScenarioTables,
    year: int,
    within: Mapping[str, str],
    build: bool = True,
) -> pd.DataFrame:
    """The table of regions with a row `<ISO3>t` for each missing place, marked as `added`."""
    # A grid may be summed for only some countries, and the others still count as covered.
    counted = regions[regions["urban"].notna() | regions["gridded"]]
    covered = {*nations(counted), *(area for area, code in within.items() if code in counted.index)}
    rows = _missing_places(regions, covered, tables, year)
    rows = rows.assign(nation=rows["country"], year=year, built=build, gridded=False)
    rows["rural_share"] = (rows["rural"] / (rows["urban"] + rows["rural"])).round(6)
    rows[INDICATORS] = development.reindex(rows.index.str.lower()).to_numpy()
    rows["has_shdi"] = rows["shdi"].notna()
    rows[["lon", "lat"]] = regions[["lon", "lat"]].reindex(rows.index)
    joined = pd.concat([regions.drop(rows.index, errors="ignore"), rows]).sort_index()
    joined["added"] = joined.index.isin(rows.index)
    return _describe_places(joined.rename_axis("region"), rows.index, tables.subregions)


def _missing_places(
    regions: pd.DataFrame, covered: Collection[str], tables: ScenarioTables, year: int
) -> pd.DataFrame:
    tables.check_year(year)
    persons = spanning(tables.population, year).sum(axis=1).round()
    persons = persons[~persons.index.isin(covered)]
    share = _urban_shares(regions, persons.index, tables, year)
    names = tables.subregions["name"].reindex(persons.index).fillna(persons.index.to_series())
    rows = pd.DataFrame({"country": persons.index, "name": names, "urban": persons * share})
    return rows.assign(rural=persons - rows["urban"]).set_axis(persons.index + "t")


def _urban_shares(
    regions: pd.DataFrame, countries: pd.Index, tables: ScenarioTables, year: int
) -> pd.Series:
    """The UN's urban is each country's own idea of it, so it is translated into the grid's."""
    # Unlike `rural`, these columns are the same whichever countries a grid is summed for.
    people, nation = regions["listed"], nations(regions)
    rural = (people * regions["rural_share"]).groupby(nation).sum() / people.groupby(nation).sum()
    grid = 1 - rural.dropna()
    if tables.urban.empty:
        return pd.Series(grid.median(), countries)
    official = expit(in_year(tables.urban.set_index(["country", "year"]), year)[0])
    both, shares = grid.index.intersection(official.index), {}
    for country in countries:
        peers = subregion_of(country, official.index, tables.subregions)[1]
        own = official.get(country, official[peers].median())
        alike = (official[both] - own).abs().nsmallest(_ALIKE).index
        shares[country] = grid[alike].median() if len(both) >= _ALIKE else own
    return pd.Series(shares, dtype=float)


def _describe_places(
    regions: pd.DataFrame, added: pd.Index, subregions: pd.DataFrame
) -> pd.DataFrame:
    """Give the `added` regions the location and development that the imputation asks for.

    They come from the place's shapes that are not built, and else from its subregion.
    """
    regions, nation = regions.copy(), nations(regions)
    others = regions[~regions.index.isin(added)]
    own = others[["lon", "lat", *INDICATORS]].copy()
    own.loc[~others["has_shdi"], INDICATORS] = float("nan")
    own = own.groupby(nation).median()
    continents, groups = others["continent"].groupby(nation).first(), subregions["subregion"]
    # A median that is one of the values, as longitudes wrap around in the Pacific.
    typical = own.groupby(groups).quantile(0.5, interpolation="lower")
    rows = regions.loc[added, own.columns].astype(float)
    for table, by in ((own, nation[added]), (typical, nation[added].map(groups))):
        rows = rows.fillna(table.reindex(by).set_axis(added))
    regions.loc[added, own.columns] = rows = rows.fillna(own.median())
    regions.loc[added, [f"national_{name}" for name in INDICATORS]] = rows[INDICATORS].to_numpy()
    continent = continents.groupby(groups).first().reindex(nation[added].map(groups))
    regions["continent"] = regions["continent"].combine_first(continent.set_axis(added))
    return regions
