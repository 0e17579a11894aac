"""The table of regions: who lives there, and what is known to predict the rest from."""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.controls.sources import spelt_as
from popweave.core.errors import InputError, Problems, some, suggest
from popweave.files.readers.countries import alpha_3, is_country
from popweave.world.regions.countries import nations
from popweave.world.regions.development import INDICATORS


def join_regions(
    totals: pd.DataFrame | None,
    zonal: pd.DataFrame | None,
    boundaries: gpd.GeoDataFrame | None,
    development: pd.DataFrame,
    surveyed: Sequence[pd.DataFrame] = (),
) -> pd.DataFrame:
    """One row per region of any input; `built` marks those that have a total in this run.

    The predictors come from `totals` where it is given, and never from `zonal` then: only a
    subset is summed, and a region must not depend on which others are built with it.
    """
    base = pd.concat([totals if totals is not None else zonal, *surveyed])
    shapes = pd.DataFrame(index=base.index[:0]) if boundaries is None else _describe(boundaries)
    regions = base.combine_first(shapes).sort_index().rename_axis("region")
    regions = regions.reindex(
        columns=["country", "name", "continent", "lon", "lat", "urban", "rural", "shdi"]
    )
    regions["name"] = regions["name"].where(regions["name"].fillna("") != "", regions.index)
    people = regions["urban"] + regions["rural"]
    regions["listed"] = people
    regions["rural_share"] = (regions["rural"] / people).round(6)

    own = development.reindex(regions.index.str.lower()).set_axis(regions.index)
    own["shdi"] = regions["shdi"].fillna(own["shdi"])
    nation = development.reindex(regions["country"].str.lower() + "t").set_axis(regions.index)
    # SHDI differs between GDL's versions, so a region is compared with a nation of its own version.
    nation["shdi"] = nation["shdi"].where(regions["shdi"].isna())
    for name in INDICATORS:
        weight = (people.fillna(0) + 1e-9).where(own[name].notna())
        sums = pd.DataFrame({"x": own[name] * weight, "w": weight}).groupby(regions["country"])
        mean = sums["x"].transform("sum") / sums["w"].transform("sum")
        regions[f"national_{name}"] = nation[name].fillna(mean.round(3))
        regions[name] = own[name].fillna(regions[f"national_{name}"])
    regions["has_shdi"] = own["shdi"].notna()
    regions["continent"] = (
        regions["continent"].replace("", None).groupby(regions["country"]).transform("first")
    )

    regions["built"] = people.notna()
    regions["gridded"] = regions.index.isin(shapes.index) & (zonal is not None)
    if zonal is not None:
        regions.loc[zonal.index, ["urban", "rural"]] = zonal[["urban", "rural"]]
        regions["built"] = regions.index.isin(
            [c for part in (zonal, *surveyed) for c in part.index]
        )
    return regions


def list_nations(regions: pd.DataFrame, apart: Mapping[str, str]) -> pd.Series:
    """The code under which national tables count each region's people."""
    codes = {country: alpha_3(country) or country for country in regions["country"].unique()}
    return pd.Series(
        [apart.get(code, codes[c]) for code, c in regions["country"].items()], regions.index
    )


def _describe(boundaries: gpd.GeoDataFrame) -> pd.DataFrame:
    points = shapely.point_on_surface(boundaries.geometry.to_crs(4326).values)
    west, south, _, _ = shapely.bounds(points).T  # NaN for an empty shape
    return pd.DataFrame(boundaries.drop(columns="geometry")).assign(lon=west, lat=south)


def list_countries(regions: pd.DataFrame) -> pd.DataFrame:
    """`hdi`, `lon` and `lat` by country. Longitudes are averaged as angles, for Fiji's sake."""
    angle = np.radians(regions["lon"].astype(float))
    parts = {
        "hdi": regions["national_shdi"],
        "lat": regions["lat"],
        "x": np.cos(angle),
        "y": np.sin(angle),
    }
    means = pd.DataFrame(parts, dtype=float).groupby(regions["country"]).mean()
    return means[["hdi", "lat"]].assign(lon=np.degrees(np.arctan2(means["y"], means["x"])))


def select(
    regions: pd.DataFrame,
    countries: Sequence[str],
    codes: Sequence[str],
    within: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """The regions that the config's `countries` and `regions` leave.

    A territory that is a region of another country, such as HKG, may stand among the `countries`.
    Those that are only a part of a region are `within` it.
    """
    problems, chosen = Problems(), pd.Series(True, regions.index)
    if countries:
        country, nation = regions["country"].str.upper(), nations(regions)
        chosen = country.isin(countries) | nation.isin(countries)
        for code in (code for code in countries if code not in {*country, *nation}):
            cause = (
                f"{code!r} is not in this run's inputs{_country_hint(code, regions, within or {})}"
            )
            problems.add(InputError("config", cause, "key countries"))
    named = {code: spelt_as(code, regions.index) for code in codes}
    for code in (code for code, found in named.items() if len(found) != 1):
        cause = f"{code!r} is not in this run's inputs{suggest(code, regions.index)}"
        if named[code]:
            cause = f"{code!r} could be {' or '.join(named[code])}"
        problems.add(InputError("config", cause, "key regions"))
    problems.raise_any()
    if codes:
        chosen &= regions.index.isin([found[0] for found in named.values()])
    if not chosen.any():
        raise InputError("config", "none of `regions` is in `countries`")
    return regions[chosen]


def _country_hint(code: str, regions: pd.DataFrame, within: Mapping[str, str]) -> str:
    """A real country's code is no slip for another's."""
    if code in within:
        return f"; it is a part of the region {within[code]}, so set `regions: {within[code]}`"
    if not is_country(code):
        return suggest(code, regions["country"].unique())
    names = regions.get("name", pd.Series(dtype=str)).dropna()
    if found := [region for region, name in names.items() if alpha_3(name) == code]:
        return f"; it may be the region {found[0]}, so set `regions: {found[0]}`"
    return f"; there are: {some(regions['country'].unique())}"
