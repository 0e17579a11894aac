"""The countries that are most like another."""

from collections.abc import Collection

import numpy as np
import pandas as pd

SIMILAR, DONORS = 10, 3


def nearest_countries(
    country: str, candidates: Collection[str], countries: pd.DataFrame
) -> pd.Series:
    """Of the 10 candidates nearest in HDI, the 3 nearest on the globe, with their gaps in HDI.

    `countries` has `hdi`, `lon` and `lat`. What is unknown counts as far away.
    """
    here = countries.reindex([country]).iloc[0]
    there = countries.reindex(sorted(set(candidates) - {country}))
    gaps = (there["hdi"] - here["hdi"]).abs().fillna(1.0).sort_values(kind="stable")[:SIMILAR]
    lon, lat = np.radians(there.loc[gaps.index, ["lon", "lat"]].to_numpy(float).T)
    lon0, lat0 = np.radians([here["lon"], here["lat"]])
    cosine = np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
    return gaps.iloc[np.argsort(-np.nan_to_num(cosine, nan=-2), kind="stable")[:DONORS]]
