"""The anchors of one year, from sources of many years."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from popweave.world.anchors.households import MEMBERS, SIZE_GROUPS, SIZES, STATISTICS, TYPES
from popweave.world.anchors.persons import AGES, SHAPE, in_year, narrow_primary
from popweave.world.anchors.screen import share_aged
from popweave.world.anchors.sizes import with_groups
from popweave.world.regions import kriging
from popweave.world.regions.countries import nations

_COMPARED = ["with_infant", "with_old"]  # no fit uses these, so they can judge one
_FADE = 2.0  # a row's weight falls by e in this many years from the wanted one
_OLDEST = 20  # years
_ENOUGH = 30  # countries to learn from, for a prediction


@dataclass(frozen=True)
class AnchorTables:
    """As `read_population`, `read_education` and `screen` give them."""

    population: pd.DataFrame
    education: pd.DataFrame
    households: pd.DataFrame


@dataclass(frozen=True)
class Anchors:
    """Each table has a row per country, but `regional`, which has indicators by region.

    Of `population` and `education` only the shares count. `households` has `size`, SIZES,
    `female_head`, MEMBERS, TYPES and `old_headship`, the share of those aged 65 and over who head
    a household. The others follow `size` where they are used, so it alone may be changed.
    `predicted` has the countries that no source has, by `population`, `education` or statistic.
    `broad_primary` has those whose `education` is in the Wittgenstein Centre's levels.
    """

    year: int
    population: pd.DataFrame
    education: pd.DataFrame
    households: pd.DataFrame
    predicted: dict[str, list[str]] = field(default_factory=dict)
    regional: pd.DataFrame = field(default_factory=pd.DataFrame)
    broad_primary: list[str] = field(default_factory=list)

    def pyramid(self, country: str) -> np.ndarray:
        """Shares by age and gender."""
        counts = self.population.loc[country].to_numpy(float).reshape(SHAPE[:2])
        return np.asarray(counts / counts.sum())

    def schooling(self, country: str, family: str = "") -> np.ndarray:
        """Shares of the levels within each age and gender, as that family of surveys counts them."""
        levels = _within_cells(self.education.loc[[country]].to_numpy(float))[0]
        broad = family == "dhs" and country in self.broad_primary
        return narrow_primary(levels) if broad else levels

    def demography(self) -> pd.DataFrame:
        """By country, the shares of the `young` and the `old`, and the mean household `size`."""
        shares, ages = self.population.div(self.population.sum(axis=1), axis=0), np.repeat(AGES, 2)
        young, old = (shares.loc[:, inside].sum(axis=1) for inside in (ages < 15, ages >= 65))
        return pd.DataFrame({"young": young, "old": old, "size": self.households["size"]})

    def has(self, table: str, country: str) -> bool:
        """Whether a source, and not a prediction, gives this table or statistic of households."""
        if table in ("population", "education"):
            known = country in getattr(self, table).index
        else:
            known = pd.notna(self.households.get(table, {}).get(country))
        return known and country not in self.predicted.get(table, ())


def anchors_of(sources: AnchorTables, year: int, regions: pd.DataFrame) -> Anchors:
    """The anchors of `year`, with a prediction for each country of `regions` that lacks one."""
    about = describe_nations(regions)
    predicted: dict[str, list[str]] = {}

    def completed(name: str, table: pd.DataFrame) -> pd.DataFrame:
        guessed = predict_nations(table.dropna(), about)
        predicted[name] = list(guessed.index)
        return pd.concat([table.dropna(), guessed]).sort_index()

    population = in_year(sources.population, year)
    # A predicted row sums to 1, as nothing here says how many people there are.
    shares = completed("population", population.div(population.sum(axis=1), axis=0))
    population = population.combine_first(shares)
    ages = shares.T.groupby(np.repeat(AGES, 2)).sum().T
    about = about.join(ages[[0, 10, 25, 45, 70]].rename(columns=str))

    education = in_year(sources.education, year)
    cells = _within_cells(education.to_numpy()).reshape(education.shape)
    education = completed("education", pd.DataFrame(cells, education.index))

    rows, weights = _households_in(sources, year)
    households = pd.concat(
        [
            completed(names[0], rows[names])
            for names in (["size"], ["female_head"], ["old_headship"], SIZES, MEMBERS, TYPES)
        ],
        axis=1,
    )
    # Without a table of sizes to learn from, the members beside the head are Poisson-distributed.
    others = households[["size"]].to_numpy(float) - 1
    poisson = np.exp(-others) * np.cumprod(others / np.arange(11).clip(1), axis=1) / others
    sizes = np.where(households[SIZES].isna(), poisson, households[SIZES])
    groups = rows[SIZE_GROUPS].reindex(households.index).to_numpy(float)
    trust = weights[SIZE_GROUPS[0]] / weights[[SIZE_GROUPS[0], SIZES[0]]].sum(axis=1)
    trust = trust.reindex(households.index).fillna(0).to_numpy(float)
    households[SIZES] = with_groups(sizes, groups, trust)
    households[_COMPARED] = rows[_COMPARED]
    return Anchors(year, population, education.round(7), households.round(7), predicted)


def _within_cells(counts: np.ndarray) -> np.ndarray:
    """An age that nobody has is like the one before it."""
    cells = counts.reshape(-1, *SHAPE).copy()
    cells[:, 0, :, 0] += 1e-9
    for age in range(len(AGES)):
        sums = cells[:, age].sum(axis=2, keepdims=True)
        cells[:, age] = np.where(sums > 0, cells[:, age] / (sums + 1e-300), cells[:, age - 1])
    return cells


def _households_in(sources: AnchorTables, year: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By country, the mean of its rows, in which the nearest years weigh most, and their weight."""
    rows = sources.households
    rows = rows[((rows["year"] - year).abs() <= _OLDEST) | (rows["source"] == "own")]
    values = rows[STATISTICS + _COMPARED].astype(float)
    old = share_aged(sources.population, rows, 65, 200)
    values["old_headship"] = (values["old_head"] / (values["size"] * old)).clip(0.2, 0.8)
    # Adults per household change far more slowly than persons do.
    then, now = (share_aged(sources.population, r, 25, 200) for r in (rows, rows.assign(year=year)))
    values["size"] *= (then / now).fillna(1)
    weight = rows["trust"] * np.exp(-(rows["year"] - year).abs().clip(upper=_OLDEST) / _FADE)
    weights = values.notna().mul(weight, axis=0).astype(float)
    sums, total = (table.groupby(rows["country"]).sum() for table in (values * weights, weights))
    return sums / total, total


def describe_nations(regions: pd.DataFrame) -> pd.DataFrame:
    """Each country's development, and where its largest region lies."""
    people = (regions["urban"] + regions["rural"]).fillna(0)
    ordered = regions.loc[people.sort_values(ascending=False, kind="stable").index]
    columns = ["lon", "lat", "national_shdi", "national_lifexp", "national_msch"]
    return ordered.groupby(nations(ordered))[columns].first()


def predict_nations(known: pd.DataFrame, about: pd.DataFrame) -> pd.DataFrame:
    """The rows that `known` lacks, from the countries that are alike and near."""
    seen = about.index.isin(known.index)
    if seen.sum() < _ENOUGH or seen.all():
        return known[:0]
    x, places = kriging.standardised(about.drop(columns=["lon", "lat"])), kriging.on_globe(about)
    covariance = 10 + kriging.linear(x, x[seen]) + kriging.smooth(x, x[seen])
    covariance += kriging.nearby(places, places[seen], 3000)
    roots = np.sqrt(known.loc[about.index[seen]].to_numpy(float))
    model = kriging.Kriging(covariance[seen] + 0.1 * np.eye(len(roots)), roots - roots.mean(axis=0))
    guess = roots.mean(axis=0) + model.predict(covariance[~seen])
    guess = guess.clip(roots.min(axis=0), roots.max(axis=0))
    return pd.DataFrame(guess**2, about.index[~seen], known.columns)
