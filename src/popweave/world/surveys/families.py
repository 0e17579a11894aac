"""Step 3: whether a country is built like those of DHS or like those of LIS."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from popweave.world.regions.nearest import nearest_countries
from popweave.world.surveys.survey import Survey

_TRAITS = ["hdi", "young", "old", "size"]
_NEAREST = 3


def choose_family(
    country: str,
    families: Sequence[str],
    countries: pd.DataFrame,
    surveys: Sequence[Survey],
    observed: Mapping[str, Mapping[str, int]],
) -> str:
    """Of the `families` that can give a seed, one with the country's own marginals, else the nearer.

    `observed` has, per family and country, the number of regional tables that are observed.
    Where `countries` has their demography, a family is near if its countries' is alike. Else it is
    as in the paper: by the gap in HDI to its donors.
    """
    rows = {family: observed.get(family, {}).get(country, 0) for family in families}
    families = [family for family in families if rows[family] == max(rows.values())]
    if len(families) == 1:
        return families[0]
    traits, unlike = countries.reindex(columns=_TRAITS), None
    if country in traits.index and traits.loc[country].notna().sum() > 1:
        values = traits.to_numpy(float)
        with warnings.catch_warnings(action="ignore"):  # of traits that nobody has
            scaled = (values - traits.loc[country].to_numpy(float)) / np.nanstd(values, 0, ddof=1)
            unlike = dict(zip(traits.index, np.sqrt(np.nanmean(scaled**2, axis=1)), strict=True))

    def distance(family: str) -> float:
        surveyed = {s.country for s in surveys if s.family == family and s.country}
        members = surveyed | set(observed.get(family, ()))
        if unlike is None:
            gaps = nearest_countries(country, members, countries).to_numpy()
        else:
            gaps = np.array([unlike.get(member, np.nan) for member in members - {country}])
            gaps = np.sort(gaps[~np.isnan(gaps)])[:_NEAREST]
        return float(gaps.mean()) if len(gaps) else np.inf

    return min(families, key=distance)
