"""Each region's part of its nation's distribution of dollars.

Persons have a standing that is normal within a region, around a mean that follows the region's
tables. A person's rank by standing in the whole nation gives the dollars. So the regions add up to
the nation's curve exactly, whatever their means. benchmarks/money.py fits the constants.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from popweave.core.attributes import ECONOMIC
from popweave.core.curve import LEAST_DOLLARS, LINES, Curve, extended
from popweave.core.guesses import say_guess
from popweave.derive.dollars import QUINTILE_SCORES, MoneyTargets
from popweave.world.money.nations import Nation, Nations
from popweave.world.money.tables import MappedPoverty
from popweave.world.regions.countries import alpha_3, nations

REGION_EFFECTS = pd.Series({"quintile": 0.27, "schooling": 0.84, "size": -0.46, "rural": -0.33})
REGION_ERROR = 0.31  # of a region's mean standing

_SIZES = np.array([1, 2, 3.5, 5.5, 8, 13])  # typical of each HHSIZE_CAT
_SCORES = np.linspace(-3.5, 3.5, 29)  # the nation's ranks at which every region's curve has a knot
_APART = 0.002  # the least gap between two knots' scores
_SURELY = 1e-4  # a map's rate is taken to be this far from 0 and 1
_PART = 0.5  # of the people that a survey stands for
_MOST_OF_GNI = 5  # a mean by month is 30 times too high, and a true one seldom exceeds the GNI
_NOTED_GAP = 0.1  # between a map's overall rate and that of the surveys


def regional_traits(targets: pd.DataFrame) -> pd.DataFrame:
    """What goes with a region's money, from its rows of `targets`. NaN where it lacks a table."""

    def mean(attributes: list[str], by_category: np.ndarray) -> pd.Series:
        rows = targets[targets["attribute"].isin(attributes)]
        weighted = rows["count"] * by_category[rows["category"].to_numpy(int) - 1]
        return weighted.groupby(rows["region"]).sum() / rows.groupby("region")["count"].sum()

    traits = {
        "quintile": mean(list(ECONOMIC.values()), QUINTILE_SCORES),
        "schooling": mean(["EDUC"], np.arange(1, 6)),
        "size": -np.log(mean(["HHSIZE_CAT"], 1 / _SIZES)),  # the log of persons per household
        "rural": mean(["RURAL"], np.array([1, 0])),  # its codes are 1 and 0
    }
    return pd.DataFrame(traits)


def deviations(traits: pd.DataFrame, persons: pd.Series, nation: pd.Series) -> pd.DataFrame:
    """From the nation's mean. A region that lacks a trait counts as average in it."""
    sums = traits.mul(persons, axis=0).groupby(nation).transform("sum")
    known = traits.notna().mul(persons, axis=0).groupby(nation).transform("sum")
    return (traits - sums / known).fillna(0)


def national_standing(scores: ArrayLike, means: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The standing at these normal scores of rank, among regions with these `shares` of persons."""
    standings = np.linspace(means.min() - 5.5, means.max() + 5.5, 400)
    ranks = ndtr(standings[:, None] - means) @ shares
    return extended(scores, ndtri(ranks.clip(0, 1 - 1e-15)) + 1e-9 * standings, standings)


@dataclass(frozen=True)
class Standings:
    """The `means` of a nation's regions, which have these `shares` of its persons.

    Under a poverty map, they give its rates at its `line` once all are lowered by `offset`, and
    `unmapped` has the rate of each region's people who are not on the map.
    """

    means: np.ndarray
    shares: np.ndarray
    line: float | None = None
    offset: float = 0.0
    unmapped: np.ndarray | None = None

    def under_map(self, nation: Curve, mapped: pd.DataFrame, line: float | None) -> "Standings":
        """`mapped` has each region's `covered` share and its `rate`, in the year of `nation`."""
        covered, rate = mapped["covered"].to_numpy(), mapped["rate"].to_numpy()
        on_map = self.shares * covered / (self.shares @ covered)
        if line is None:
            overall = np.clip(on_map @ rate, _SURELY, 1 - _SURELY)
            threshold = national_standing(ndtri(overall), self.means, on_map)
        else:
            threshold = national_standing(nation.score_of(line), self.means, self.shares)
        unmapped = ndtr(threshold - self.means)
        if line and abs(on_map @ (rate - unmapped)) > _NOTED_GAP:
            rates = (
                f"{on_map @ rate:.0%} under ${line:.2f}, and the surveys {on_map @ unmapped:.0%}"
            )
            say_guess(
                "poverty_map", f"has {rates}. The map wins; is `line` in PPP dollars of 2021?"
            )
        rates = (covered * rate + (1 - covered) * unmapped).clip(_SURELY, 1 - _SURELY)
        line = line or max(round(float(nation.at(self.shares @ rates)), 3), 2 * LEAST_DOLLARS)
        means = threshold - ndtri(rates)
        offset = threshold - national_standing(nation.score_of(line), means, self.shares)
        return Standings(means, self.shares, line, float(offset), unmapped)

    def curves(self, nation: Curve) -> list[Curve]:
        """Each region's. They are rounded, so that the last bits of a sum never cause a refit."""
        lines = np.unique([*LINES.values(), *filter(None, [self.line])])
        at_lines = nation.score_of(lines)
        inside = np.abs(at_lines) < 5
        others = np.union1d(_SCORES, nation.scores)
        others = others[np.abs(others) < 5]
        others = others[np.diff(others, prepend=-np.inf) > _APART]
        others = others[np.abs(others[:, None] - at_lines).min(axis=1) > _APART]
        scores = np.append(others, at_lines[inside])
        dollars = np.append(np.exp(nation.log_dollars(others)), lines[inside])
        order = np.argsort(scores)
        standings = national_standing(scores[order], self.means, self.shares) + self.offset
        rounded = [float(f"{value:.8g}") for value in dollars[order]]
        return [Curve(rounded, (standings - mean).round(6).tolist()) for mean in self.means]

    @property
    def errors(self) -> np.ndarray:
        """The nation's rate is given, so a region cannot err in the part of it that it makes up."""
        variance = (1 - 2 * self.shares + self.shares @ self.shares).clip(0)
        return np.asarray(REGION_ERROR * np.sqrt(variance)).round(4)


def regional_targets(
    regions: pd.DataFrame,
    targets: pd.DataFrame,
    known: Nations,
    year: int,
    poverty_map: MappedPoverty | None = None,
) -> tuple[dict[str, MoneyTargets], dict[str, float]]:
    """By region its targets; and for each region on a poverty map, the rate of its unmapped people.

    `targets` has the rows of whole countries.
    """
    traits = regional_traits(targets)
    regions = regions.loc[traits.index]
    persons = regions["urban"] + regions["rural"] + 1e-9
    means = deviations(traits, persons, nations(regions)) @ REGION_EFFECTS
    planned: dict[str, MoneyTargets] = {}
    unmapped: dict[str, float] = {}
    for code, members in regions.groupby(nations(regions)):
        index = members.index
        shares = (persons[index] / persons[index].sum()).to_numpy()
        standings = Standings(means[index].to_numpy(), shares)
        nation = _nation(str(code), members, shares, known, year)
        if nation is None:
            say_guess("money", f"{code} has neither a survey nor a GNI, so its DOLLARS are NaN")
            planned |= dict.fromkeys(index, MoneyTargets(None, 0, 0, _about(None, None)))
            continue
        if 0 < members["listed"].sum() < _PART * known.at_base_year(str(code), "population"):
            cause = f"the regions of {code} are only a part of it, but get the whole's distribution"
            say_guess("money", f"{cause}; set their rates with `poverty_map` and its `line`")
        _doubt_mean(str(code), members, known)
        if poverty_map and (on_map := index.isin(poverty_map.regions.index)).any():
            then = _nation(str(code), members, shares, known, poverty_map.year) or nation
            mapped = poverty_map.regions.reindex(index, fill_value=0.0)
            standings = standings.under_map(then.curve, mapped, poverty_map.line)
            unmapped |= pd.Series(standings.unmapped, index)[on_map].round(6).to_dict()
        curves, error = standings.curves(nation.curve), round(nation.error, 4)
        for region, curve, region_error in zip(index, curves, standings.errors, strict=True):
            about = _about(nation, standings.line if region in unmapped else None)
            planned[region] = MoneyTargets(curve, region_error, error, about)
    return planned, unmapped


def _doubt_mean(code: str, members: pd.DataFrame, known: Nations) -> None:
    mean, gni = known.at_base_year(code, "mean"), members["national_gnic"].iloc[0] / 365
    if members["has_shdi"].any() and mean > _MOST_OF_GNI * gni:
        cause = f"{code} has a mean of ${mean:,.2f} a day, and a GNI per head of ${gni:,.2f}"
        say_guess("money.surveys", f"{cause}; is the mean by month, or in its own currency?")


def _nation(
    code: str, members: pd.DataFrame, shares: np.ndarray, known: Nations, year: int
) -> Nation | None:
    if surveyed := known.surveyed(code, year):
        return surveyed
    first = members.iloc[0]
    # An area that is counted apart, such as Hong Kong, has the national figures of its country.
    is_country = code == (alpha_3(first["country"]) or first["country"])
    gni = first["national_gnic"] if is_country else shares @ members["gnic"]
    gni_is_known = is_country and members["has_shdi"].any()
    return known.predicted(code, year, gni, first["continent"], gni_is_known)


def _about(nation: Nation | None, map_line: float | None) -> dict[str, object]:
    return {
        "welfare": nation.welfare if nation else "",
        "basis": nation.basis if nation else "unknown",
        "survey_year": nation.survey_year if nation else None,
        "map_line": map_line,
    }
