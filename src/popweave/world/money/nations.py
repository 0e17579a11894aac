"""A nation's distribution of dollars in any year. benchmarks/money.py fits the constants.

A survey gives the curve of its year, and two surveys that of the years between. Before the first
and after the last, the curve moves with the yearly means, and beyond those with the scenario.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from popweave.config.years import DEFAULT
from popweave.core.curve import LINES, Curve, extended
from popweave.core.guesses import say_guess
from popweave.world.money.tables import DECILES, MoneyTables, of_scenario

PASS_THROUGH = 0.85  # the share of the growth in GDP per head that shows in surveys
DRIFT = 0.074  # the error in log dollars of carrying a survey by one year; it grows as a root
BY_GNI = (-4.70, 0.795)  # the log of the mean, as a line in the log of GNI per head
PREDICTION_ERROR = 0.32  # in log dollars
GINI = {"Africa": 0.41, "America": 0.45, "Asia/Pacific": 0.35, "Europe": 0.32}
_USUAL_GINI = 0.37
_GINI_RANGE = (0.2, 0.7)  # nearly all that surveys have ever found

_KNOTS = ndtri(np.arange(0.05, 1, 0.1))  # in the middle of each tenth
_ENDS = np.array([-4.5, 4.5])
_RAREST = 3.5  # the normal score of one person in 4,000
_TENTHS = ndtri((np.arange(2000) + 0.5) / 2000).reshape(10, -1)
_APART = 0.02  # the least gap between two knots, in scores and in log dollars


@dataclass(frozen=True)
class Nation:
    """`basis` is survey, interpolated, extrapolated, scenario or predicted.

    `survey_year` is that of the nearest survey, and `error` the standard error of log dollars.
    """

    curve: Curve
    basis: str
    welfare: str
    survey_year: int | None
    error: float


class Paths:
    """Yearly values by country, of which only the changes are used."""

    def __init__(self, rows: pd.DataFrame, values: pd.Series) -> None:
        years, numbers = rows["year"].to_numpy(float), values.to_numpy(float)
        positions = rows.groupby("country").indices
        self._paths = {country: (years[at], numbers[at]) for country, at in positions.items()}
        self._typical: dict[tuple[float, float], float] = {}

    def last_year(self, country: str) -> int:
        """That of the median country, if this one has no path; 0 if none has."""
        paths = [self._paths[country]] if country in self._paths else self._paths.values()
        return int(np.median([years[-1] for years, _ in paths] or [0]))

    def change(self, country: str, start: float, end: float) -> float:
        """A path is level beyond its years. A country without one follows the median country."""
        if country in self._paths:
            return float(np.diff(np.interp([start, end], *self._paths[country]))[0])
        if (start, end) not in self._typical:
            changes = [self.change(other, start, end) for other in self._paths]
            self._typical[start, end] = round(float(np.median(changes or [0])), 3)
        return self._typical[start, end]


class Nations:
    """The nations' curves under one scenario."""

    def __init__(self, tables: MoneyTables, scenario: str, base_year: int) -> None:
        self._tables, self._base_year = tables, base_year
        self._scenario = ({DEFAULT: "ssp2"} | tables.scenarios).get(scenario, scenario)
        self._surveys = tables.surveys.groupby("country").indices
        means = tables.means
        # Where a country changes from consumption to income, the step between them is no growth.
        steps = np.log(means["value"].astype(float)).diff()
        if "welfare" in means:
            steps = steps.where(means["welfare"] == means["welfare"].shift())
        self._means = Paths(means, steps.fillna(0).cumsum())

    @cached_property
    def _growth(self) -> Paths:
        rows = of_scenario(self._tables.growth, self._scenario, "money.growth")
        return Paths(rows, np.log(rows["value"].astype(float)))

    @cached_property
    def _inequality(self) -> Paths:
        rows = of_scenario(self._tables.inequality, self._scenario, "money.inequality")
        return Paths(rows, rows["value"])

    def surveyed(self, country: str, year: int) -> Nation | None:
        """From the country's surveys of one kind: that which was measured nearest the base year."""
        if country not in self._surveys:
            return None
        surveys = self._tables.surveys.iloc[self._surveys[country]]
        distance = (surveys["year"] - self._base_year).abs()
        welfare = surveys["welfare"][distance == distance.min()].min()  # consumption before income
        surveys = surveys[surveys["welfare"].isin([welfare, ""]) | (welfare == "")]
        years = surveys["year"].to_numpy()
        nearest = int(np.abs(years - year).argmin())
        if year in years or not years[0] < year < years[-1]:
            since = int(years[nearest])
            survey = Nation(survey_curve(surveys.iloc[nearest]), "survey", welfare, since, 0.0)
            return self._carried(survey, country, since, year)
        after = int(np.searchsorted(years, year))
        first, last = years[after - 1 : after + 1]
        part = (year - first) / (last - first)
        earlier, later = (survey_curve(surveys.iloc[row]) for row in (after - 1, after))
        curve = _between(earlier, later, part)
        # The yearly means tell when the change came, which a war or a boom can make uneven.
        detour = self._means.change(country, first, year)
        detour -= part * self._means.change(country, first, last)
        error = DRIFT * np.sqrt(part * (last - year))
        return Nation(
            curve.times(np.exp(detour)), "interpolated", welfare, int(years[nearest]), error
        )

    def at_base_year(self, country: str, column: str) -> float:
        """The `population` or the `mean` of the survey nearest the base year, or NaN."""
        surveys = self._tables.surveys.iloc[self._surveys.get(country, [])]
        distance = (surveys["year"] - self._base_year).abs()
        return float(surveys[column][distance == distance.min()].min())

    def predicted(
        self, country: str, year: int, gni: float, continent: str, gni_is_known: bool
    ) -> Nation | None:
        """For a country without a survey, from its `gni` per head in the base year.

        Where that is only a guess from its neighbours, the mean in the table of means serves.
        """
        mean = np.exp(BY_GNI[0] + BY_GNI[1] * np.log(gni)) if gni > 0 else np.nan
        if not (gni_is_known and gni > 0) and country in self._listed_means:
            mean = self._listed_means[country]
        if np.isnan(mean):
            return None
        curve = lognormal(mean, GINI.get(continent, _USUAL_GINI))
        error = PREDICTION_ERROR * (1 if gni_is_known else 2)
        nation = self._carried(Nation(curve, "", "", None, error), country, self._base_year, year)
        return replace(nation, basis="predicted")

    @cached_property
    def _listed_means(self) -> pd.Series:
        """The base year's means, in the dollars of the surveys."""
        means = self._tables.means
        if means.empty:
            return pd.Series(dtype=float)
        both = means.merge(self._tables.surveys, on=["country", "year"])
        prices = round((both["mean"] / both["value"]).median(), 1) if len(both) else 1
        nearest = (means["year"] - self._base_year).abs().groupby(means["country"]).idxmin()
        return means.loc[nearest].set_index("country")["value"] * prices

    def _carried(self, nation: Nation, country: str, since: int, year: int) -> Nation:
        if year == since:
            return nation
        means_end = self._means.last_year(country)
        known_until = max(since, means_end)
        curve, change = nation.curve, self._means.change(country, since, year)
        # Without a table of means, GDP leads back in time too.
        if year > known_until or not means_end:
            if year > max(known_until, self._growth.last_year(country)):
                say_guess("money.growth", f"does not reach {year}; dollars stop growing at its end")
            change += PASS_THROUGH * self._growth.change(country, known_until, year)
            curve = _with_gini(curve, self._inequality.change(country, known_until, year))
        return replace(
            nation,
            curve=curve.times(np.exp(change)),
            basis="scenario" if year > known_until else "extrapolated",
            error=float(np.hypot(nation.error, DRIFT * np.sqrt(abs(year - since)))),
        )


def lognormal(mean: float, gini: float) -> Curve:
    spread = _spread(gini)
    median = mean * np.exp(-(spread**2) / 2)
    return Curve([median, median * np.exp(spread)], [0.0, 1.0])


def _spread(gini: float) -> float:
    """The standard deviation of log dollars in a lognormal distribution."""
    return float(np.sqrt(2) * ndtri((1 + gini) / 2))


def survey_curve(survey: pd.Series) -> Curve:
    """The curve that has the survey's mean in each tenth, and passes through its poverty rates."""
    shares = survey[DECILES].to_numpy(float)
    if np.isnan(shares).any():
        logs = lognormal(survey["mean"], survey["gini"]).log_dollars(_KNOTS)
    else:
        wanted = np.log(np.maximum(10 * shares, 0.01) * survey["mean"])
        logs = wanted.copy()
        for _ in range(6):
            logs += wanted - np.log(np.exp(extended(_TENTHS, _KNOTS, logs)).mean(axis=1))
            logs = np.maximum.accumulate(logs - _APART * _KNOTS) + _APART * _KNOTS
    scores = np.insert(_ENDS, 1, _KNOTS)
    curve = Curve(np.exp(extended(scores, _KNOTS, logs)).tolist(), scores.tolist())
    return _with_top(_through(curve, survey[list(LINES)].to_numpy(float)), survey["mean"])


def _with_top(curve: Curve, mean: float) -> Curve:
    """With the very richest, of whom the tenths say least, so rich that the mean is met."""
    top = np.array(curve.scores) >= _ENDS[1]
    if top.sum() < 2:  # a poverty line lies up there
        return curve
    dollars = np.array(curve.dollars)
    factors = np.geomspace(1.5 * dollars[~top][-1] / dollars[top][0], 5, 12)

    def moved(factor: float) -> Curve:
        return replace(curve, dollars=np.where(top, dollars * factor, dollars).tolist())

    means = [moved(factor).mean for factor in factors]
    return moved(np.exp(np.interp(mean, means, np.log(factors))))


def _through(curve: Curve, rates: np.ndarray) -> Curve:
    """With a knot at each poverty line that has a rate. Knots that contradict it give way."""
    lines = np.array(list(LINES.values()))
    pins = ndtri(rates).clip(-_RAREST, _RAREST)
    # A rate of 0 or 1 only says that the line lies far out, which the curve may say already.
    needed = ~np.isnan(pins) & (curve.score_of(lines).clip(-_RAREST, _RAREST) != pins)
    lines, pins = lines[needed], pins[needed]
    steps = _APART * np.arange(len(pins))
    pins = np.maximum.accumulate(pins - steps) + steps
    scores, logs = np.array(curve.scores), np.log(curve.dollars)
    for score, log in zip(pins, np.log(lines), strict=True):
        below = (scores < score - _APART) & (logs < log - _APART)
        above = (scores > score + _APART) & (logs > log + _APART)
        scores, logs = scores[below | above], logs[below | above]
    scores, dollars = np.sort(np.append(scores, pins)), np.sort(np.append(np.exp(logs), lines))
    # Two close pins would make a tail very steep, so the tails go on as the middle does.
    spread = np.exp(np.diff(curve.log_dollars([-1, 1]))[0] / 2)
    return Curve(
        [dollars[0] / spread, *dollars, dollars[-1] * spread],
        [scores[0] - 1, *scores, scores[-1] + 1],
    )


def _between(first: Curve, last: Curve, part: float) -> Curve:
    """Each rank's dollars grow at a steady rate."""
    scores = np.union1d(np.round(first.scores, 4), np.round(last.scores, 4))
    logs = (1 - part) * first.log_dollars(scores) + part * last.log_dollars(scores)
    return Curve(np.exp(logs).tolist(), scores.tolist())


def _with_gini(curve: Curve, change: float) -> Curve:
    """With the same mean, and log dollars spread so that the Gini changes by about so much."""
    gini = curve.gini
    wanted = np.clip(gini + change, min(gini, _GINI_RANGE[0]), max(gini, _GINI_RANGE[1]))
    spread = replace(curve, dollars=list(np.power(curve.dollars, _spread(wanted) / _spread(gini))))
    return spread.times(curve.mean / spread.mean)
