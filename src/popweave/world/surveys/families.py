"""Step 3: whether a country is built like those of DHS or like those of LIS."""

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
    traits = countries.reindex(columns=_TRAITS)
    alike = country in traits.index and traits.loc[country].notna().sum() > 1

    def distance(family: str) -> float:
        surveyed = {s.country for s in surveys if s.family == family and s.country}
        members = surveyed | set(observed.get(family, ()))
        if alike:
            squares = (((traits - traits.loc[country]) / traits.std()) ** 2).mean(axis=1)
            gaps = (
                np.sqrt(squares.reindex(sorted(members - {country}))).dropna().nsmallest(_NEAREST)
            )
        else:
            gaps = nearest_countries(country, members, countries)
        return gaps.mean() if len(gaps) else np.inf

    return min(families, key=distance)
