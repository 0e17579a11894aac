"""Blank the household statistics that cannot be right, and say which they were."""

import numpy as np
import pandas as pd

from popweave.world.anchors.households import MEMBERS, SIZE_GROUPS, SIZES, STATISTICS
from popweave.world.anchors.persons import AGES

_PEER_YEARS = 7


def screen(rows: pd.DataFrame, population: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with their faults blanked, and `country, year, source, fault` for each of these.

    A user's own rows are taken as they are.
    """
    mean = rows[SIZES] @ np.array([*range(1, 11), 13])
    infants, old = (share_aged(population, rows, *ages) for ages in ((0, 5), (65, 200)))
    faults = {
        "its mean size contradicts its sizes": (_apart(rows["size"], mean, 1.3), STATISTICS),
        "its ages are not the country's": (
            _apart(rows["infants"] / rows["size"], infants, 1.8)
            | _apart(rows["old"] / rows["size"] + 0.02, old + 0.02, 1.8),
            STATISTICS,
        ),
        # There are one or two infants in a household that has any, and likewise old people.
        "its shares of households contradict its means": (
            _apart(rows["infants"], 1.45 * rows["with_infant"], 1.55)
            | _apart(rows["old"], 1.45 * rows["with_old"], 1.55),
            [*SIZES, "with_infant", "with_old"],
        ),
        "its members do not add up to its size": (
            _apart(rows[MEMBERS].sum(axis=1, min_count=4) + 1, rows["size"], 1.06),
            MEMBERS,
        ),
        "its sizes do not add up": (
            _apart(rows[SIZE_GROUPS].sum(axis=1, min_count=4), 1.0, 1.03),
            SIZE_GROUPS,
        ),
        "its size is far from that of other sources": (
            _apart(rows["size"], _peers(rows, "size"), 1.25),
            ["size", *SIZES, *SIZE_GROUPS, *MEMBERS],
        ),
        "its share of female heads is far from that of other sources": (
            (rows["female_head"] - _peers(rows, "female_head")).abs() > 0.15,
            ["female_head"],
        ),
    }
    kept, found = rows.copy(), []
    for fault, (faulty, columns) in faults.items():
        faulty = faulty & (rows["source"] != "own")
        kept.loc[faulty, columns] = np.nan
        found.append(rows.loc[faulty, ["country", "year", "source"]].assign(fault=fault))
    return kept, pd.concat(found).sort_values(["country", "year"], kind="stable")


def share_aged(population: pd.DataFrame, rows: pd.DataFrame, low: int, high: int) -> pd.Series:
    """The share from `low` to under `high` years, in the country and year of each row."""
    inside = np.repeat((low <= AGES) & (high > AGES), 2)
    counts, years = population.to_numpy(), population.index.get_level_values("year").to_numpy()
    shares, known = (
        counts @ inside / counts.sum(axis=1),
        population.groupby(level="country").indices,
    )
    found, wanted = np.full(len(rows), np.nan), rows["year"].to_numpy(float)
    for country, here in rows.groupby("country").indices.items():
        if country in known:
            found[here] = np.interp(wanted[here], years[known[country]], shares[known[country]])
    return pd.Series(found, rows.index)


def _apart(a: pd.Series, b: pd.Series | float, factor: float) -> pd.Series:
    return (a > factor * b) | (factor * a < b)


def _peers(rows: pd.DataFrame, name: str) -> pd.Series:
    """The median of the country's rows of about the same time, where three or more can vote."""
    known = rows[["country", "year", name]].dropna()
    pairs = known.reset_index().merge(known, on="country", suffixes=("_own", ""))
    near = pairs[(pairs["year"] - pairs["year_own"]).abs() <= _PEER_YEARS].groupby("index")[name]
    return near.median().where(near.size() >= 3).reindex(rows.index)
