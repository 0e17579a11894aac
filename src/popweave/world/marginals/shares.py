"""Shares of persons by region and category: the form in which marginals are passed around."""

import numpy as np
import pandas as pd

from popweave.fit.ipf import Margin, ipf

# By family and attribute; a row per region, and a column per code.
Shares = dict[tuple[str, str], pd.DataFrame]


def normalise(counts: pd.DataFrame) -> pd.DataFrame:
    return counts.div(counts.sum(axis=1), axis=0)


def total_variation(a: pd.DataFrame, b: pd.DataFrame) -> pd.Series:
    """Per region, the share of people who would have to change category."""
    return (a - b).abs().sum(axis=1) / 2


def rake(
    shares: pd.DataFrame, people: pd.Series, national: pd.DataFrame, country: pd.Series
) -> pd.DataFrame:
    """Scale the categories by common factors, until each country's regions add up to what its rows
    of `national` do. A country whose rows are NaN stays as it is."""
    given = national.notna().all(axis=1).to_numpy()
    if not given.any():
        return shares
    weights = people[given].fillna(0).to_numpy()[:, None] + 1e-9
    groups = pd.factorize(country[given])[0][:, None]
    weights = weights / np.bincount(groups[:, 0], weights[:, 0])[groups]
    cells = groups * shares.shape[1] + np.arange(shares.shape[1])
    totals = np.bincount(cells.ravel(), (normalise(national[given]).to_numpy() * weights).ravel())
    start = (shares[given].to_numpy() + 1e-9) * weights
    raked = shares.copy()
    raked[given] = ipf(start, [Margin(totals, cells), Margin(weights)], 500, 1e-9) / weights
    return raked
