"""The households of each country in another year."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit, softmax

from popweave.core.attributes import size_class
from popweave.world.anchors.households import SIZES
from popweave.world.anchors.persons import AGES
from popweave.world.anchors.sizes import MEMBERS, by_size
from popweave.world.regions.countries import nations

# The share of each age that heads a household, in round numbers. Only the shape counts, as each
# country keeps its own level. It beats counting the adults, because heads keep rising until 60.
_HEADSHIP = np.interp(
    AGES, [10, 15, 20, 25, 30, 35, 40, 50, 60], [0, 0.03, 0.17, 0.34, 0.44, 0.5, 0.53, 0.57, 0.6]
)
_SMOOTHING = 7.0  # years: censuses and surveys differ by a few percent, which is no change in time
# Both are from the countries' own series in CoResidence and the UN's table, by change in log size.
_WOMEN_PER_SIZE = -1.9  # of the log-odds that a woman is the head
_FADE = 0.4  # the change in which a country's own pattern of sizes falls by e
_ALIKE = 0.12  # the gap in log size within which countries lend each other their pattern
_ENOUGH = 30  # countries, to tell the typical pattern
_BOUNDS = (1.3, 12.0)
_WITHIN_CLASS = np.array(
    [1, 1, 0.5, 0.5, 0.6, 0.4, 0.4, 0.28, 0.18, 0.14, 1]
)  # of persons, by size


def heads_per_person(population: pd.DataFrame) -> pd.Series:
    """For rows of persons by age and gender."""
    return population @ np.repeat(_HEADSHIP, 2) / population.sum(axis=1)


def project_sizes(sizes: pd.Series, base: pd.DataFrame, now: pd.DataFrame) -> pd.Series:
    """Mean sizes by country when the persons by age change from `base` to `now`."""
    change = (heads_per_person(base) / heads_per_person(now)).reindex(sizes.index).fillna(1)
    return (sizes * change).clip(*_BOUNDS)


def with_sizes(households: pd.DataFrame, sizes: pd.Series) -> pd.DataFrame:
    """The anchors' `households` at new mean `sizes`, with what history says comes with these.

    More women are heads as households shrink, though not more than half unless they already are.
    And the shares by size draw near those of the countries that have such a mean today: shifting
    a country's own would put far too many of its people on their own.
    """
    change = np.log(sizes / households["size"]).fillna(0)
    women = households["female_head"].astype(float)
    moved = expit(logit(women) + _WOMEN_PER_SIZE * change).clip(upper=women.clip(lower=0.5))
    result = households.assign(size=sizes, female_head=moved)
    known = households.dropna(subset=["size", *SIZES])
    if len(known) >= _ENOUGH:
        own = by_size(known)
        before, after = (_typical(known, own, at[known.index]) for at in (known["size"], sizes))
        kept = np.exp(-change[known.index].abs().to_numpy()[:, None] / _FADE)
        shares = after * (own / before) ** kept
        result.loc[known.index, SIZES] = shares / shares.sum(axis=1, keepdims=True)
    return result


def _typical(known: pd.DataFrame, shares: np.ndarray, sizes: pd.Series) -> np.ndarray:
    gaps = np.log(sizes.to_numpy(float)[:, None] / known["size"].to_numpy(float))
    weights = softmax(-0.5 * (gaps / _ALIKE) ** 2, axis=1)
    return by_size(pd.DataFrame(weights @ shares, sizes.index, SIZES).assign(size=sizes))


def national_sizes(regions: pd.DataFrame, shares: pd.DataFrame) -> pd.DataFrame:
    """`country`, `size` and SIZES, from regions' shares of persons by HHSIZE_CAT."""
    people = (regions["urban"] + regions["rural"])[shares.index]
    persons = shares.mul(people, axis=0).groupby(nations(regions)[shares.index]).sum()
    persons = persons[persons.sum(axis=1) > 0]
    counts = persons.to_numpy(float)[:, size_class(MEMBERS) - 1] * _WITHIN_CLASS / MEMBERS
    rows = pd.DataFrame(counts / counts.sum(axis=1, keepdims=True), columns=SIZES)
    return rows.assign(size=rows @ MEMBERS, country=persons.index)


def observed_change(
    rows: pd.DataFrame, population: pd.DataFrame, base_year: int, year: int
) -> pd.Series:
    """By country, the factor by which its censuses and surveys say that sizes changed between the
    two years, beyond what its ages explain. Outside the years of the `rows` it adds nothing."""
    rows = rows.dropna(subset="size")
    rows = rows[rows["country"].isin(population.index.get_level_values("country"))]
    heads, change = heads_per_person(population), {}
    for country, own in rows.groupby("country"):
        years, known = own["year"].to_numpy(float), heads.loc[country]
        excess = np.log(own["size"].to_numpy(float) * np.interp(years, known.index, known))
        at = np.clip([base_year, year], years.min(), years.max())[:, None]
        weights = own["trust"].to_numpy() * np.exp(-0.5 * ((years - at) / _SMOOTHING) ** 2)
        before, after = weights @ excess / weights.sum(axis=1)
        change[country] = np.exp(after - before)
    return pd.Series(change, dtype=float)
