"""Each region's part of its nation's distribution of dollars.

Persons have a standing that is normal within a region, around a mean that follows the region's
tables. A person's rank by standing in the whole nation gives the dollars. So the regions add up to
the nation's curve exactly, whatever their means. benchmarks/money.py fits the constants.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from popweave.core.attributes import ECONOMIC
from popweave.core.curve import LINES, Curve, extended
from popweave.core.guesses import say_guess
from popweave.derive.dollars import QUINTILE_SCORES, MoneyTargets
from popweave.world.money.nations import Nation, Nations
from popweave.world.regions.countries import alpha_3, nations

REGION_EFFECTS = pd.Series({"quintile": 0.27, "schooling": 0.84, "size": -0.46, "rural": -0.33})
REGION_ERROR = 0.25  # of a region's mean standing

_SIZES = np.array([1, 2, 3.5, 5.5, 8, 13])  # typical of each HHSIZE_CAT
_SCORES = np.linspace(-3.5, 3.5, 15)  # the nation's ranks at which every region's curve has a knot
_APART = 0.002  # the least gap between two knots' scores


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


def national_standing(scores: np.ndarray, means: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The standing at these normal scores of rank, among regions with these `shares` of persons."""
    standings = np.linspace(means.min() - 5.5, means.max() + 5.5, 400)
    ranks = ndtr(standings[:, None] - means) @ shares
    return extended(scores, ndtri(ranks.clip(0, 1 - 1e-15)) + 1e-9 * standings, standings)


def regional_targets(
    regions: pd.DataFrame, targets: pd.DataFrame, known: Nations, year: int
) -> dict[str, MoneyTargets]:
    """`targets` has the rows of whole countries."""
    traits = regional_traits(targets)
    regions = regions.loc[traits.index]
    persons = regions["urban"] + regions["rural"] + 1e-9
    standing = deviations(traits, persons, nations(regions)) @ REGION_EFFECTS
    planned = {}
    for code, members in regions.groupby(nations(regions)):
        shares = (persons[members.index] / persons[members.index].sum()).to_numpy()
        nation = known.surveyed(str(code), year) or _predicted(
            str(code), members, shares, known, year
        )
        if nation is None:
            say_guess("money", f"{code} has neither a survey nor a GNI, so its DOLLARS are NaN")
            planned |= dict.fromkeys(members.index, MoneyTargets(None, 0, 0, _about(None)))
            continue
        curves = _curves(nation.curve, standing[members.index].to_numpy(), shares)
        # The nation's rate is given, so a region cannot err in the part of it that it makes up.
        errors = REGION_ERROR * np.sqrt((1 - 2 * shares + shares @ shares).clip(0))
        for region, curve, error in zip(members.index, curves, errors.round(4), strict=True):
            planned[region] = MoneyTargets(curve, error, round(nation.error, 4), _about(nation))
    return planned


def _predicted(
    code: str, members: pd.DataFrame, shares: np.ndarray, known: Nations, year: int
) -> Nation | None:
    first = members.iloc[0]
    # An area that is counted apart, such as Hong Kong, has the national figures of its country.
    is_country = code == (alpha_3(first["country"]) or first["country"])
    gni = first["national_gnic"] if is_country else shares @ members["gnic"]
    return known.predicted(
        code, year, gni, first["continent"], is_country and members["has_shdi"].any()
    )


def _curves(nation: Curve, means: np.ndarray, shares: np.ndarray) -> list[Curve]:
    """Rounded, so that the last bits of a sum never make a region be built again."""
    lines = np.array(list(LINES.values()))
    at_lines = nation.score_of(lines)
    inside = np.abs(at_lines) < 5
    others = np.union1d(_SCORES, nation.scores)
    others = others[np.diff(others, prepend=-np.inf) > _APART]
    others = others[np.abs(others[:, None] - at_lines).min(axis=1) > _APART]
    scores = np.append(others, at_lines[inside])
    dollars = np.append(np.exp(nation.log_dollars(others)), lines[inside])
    order = np.argsort(scores)
    standings = national_standing(scores[order], means, shares)
    rounded = [float(f"{value:.8g}") for value in dollars[order]]
    return [Curve(rounded, (standings - mean).round(6).tolist()) for mean in means]


def _about(nation: Nation | None) -> dict[str, object]:
    if nation is None:
        return {"welfare": "", "basis": "unknown", "survey_year": None}
    return {"welfare": nation.welfare, "basis": nation.basis, "survey_year": nation.survey_year}
