"""DOLLARS: each household's income or consumption per member and day.

The plan gives a region its distribution of dollars. The households are ranked by their quintile,
schooling, size and settlement, and by chance, and each takes the dollars of its rank.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from popweave.core.attributes import DOLLARS
from popweave.core.curve import LINES, Curve
from popweave.core.seed import Seed
from popweave.derive.cut import rank_and_cut

QUINTILE_SCORES = np.array([-1.4, -0.532, 0.0, 0.532, 1.4])  # the mean normal score of each fifth

# What moves the normal score of a household's rank: its quintile's score, its adults' mean EDUC,
# the log of its size, being rural, and chance. benchmarks/money.py fits them on surveys. A
# quintile of income is one of the whole household's, so size counts for much.
HOUSEHOLD_EFFECTS = {
    "INCOME": (0.9, 0.06, -1.2, -0.01, 0.35),
    "WEALTH": (0.64, 0.09, -0.94, -0.05, 0.5),
}
_FIRST_ADULTS = 3  # the class of AGE from 15
_NINETY = 1.645  # standard errors on either side of a 90% range


@dataclass(frozen=True)
class MoneyTargets:
    """A region's `curve`, which is None if nothing is known of its nation.

    `region_error` is the standard error of its scores given the nation's curve, and `nation_error`
    that of the nation's log dollars. `about` goes into the region's row of poverty.csv.
    """

    curve: Curve | None
    region_error: float
    nation_error: float
    about: dict[str, Any]


def with_dollars(
    seed: Seed, counts: np.ndarray, curve: Curve | None, rng: np.random.Generator
) -> tuple[Seed, np.ndarray]:
    """The templates are cut at the curve's knots, so the rates at those lines are exact."""
    dollars = np.full(len(seed), np.nan)
    if curve:
        score, chance = _standing(seed)
        shares = np.diff(ndtr(curve.scores), prepend=0, append=1)
        cut = rank_and_cut(seed, counts, "household", score, shares, rng, chance=chance)
        seed, counts, dollars = cut.seed, cut.counts, curve.at(cut.ranks)
    column = dollars.astype(np.float32).repeat(seed.sizes)
    return replace(seed, columns=seed.columns | {DOLLARS: column}), counts


def _standing(seed: Seed) -> tuple[np.ndarray, float]:
    """Each household's score, and the chance that goes with it. What is unavailable adds nothing."""
    columns, heads = seed.columns, seed.starts
    economic = "INCOME" if columns["INCOME"][0] > 0 else "WEALTH"
    quintile = np.array([0, *QUINTILE_SCORES, 0])[columns[economic][heads]]
    adult = columns["AGE"] >= _FIRST_ADULTS
    adults = np.add.reduceat(adult, heads, dtype=np.int32)
    schooling = np.add.reduceat(columns["EDUC"] * adult, heads, dtype=np.int32) / adults.clip(1)
    *effects, chance = HOUSEHOLD_EFFECTS[economic]
    traits = [quintile, schooling, np.log(seed.sizes), columns["RURAL"][heads] == 1]
    return np.dot(effects, traits), chance


def describe_money(seed: Seed, counts: np.ndarray, targets: MoneyTargets) -> dict[str, Any]:
    """The region's row of poverty.csv: what its households have, with 90% ranges."""
    names = [f"{name}{end}" for name in ("mean_dollars", *LINES) for end in ("", "_low", "_high")]
    persons, curve = counts * seed.sizes, targets.curve
    if not (curve and persons.any()):
        return dict.fromkeys(names) | targets.about
    dollars, shares = seed.columns[DOLLARS][seed.starts].astype(float), persons / persons.sum()
    mean, errors = (
        shares @ dollars,
        _NINETY * np.array([targets.region_error, targets.nation_error]),
    )
    spread = float(np.diff(curve.log_dollars([-1, 1]))[0] / 2)  # log dollars per unit of score
    margin = np.exp(np.hypot(spread * errors[0], errors[1]))
    figures = [round(float(value), 3) for value in (mean, mean / margin, mean * margin)]
    for line in LINES.values():
        rate = shares @ (dollars < line)
        lowest, score, highest = curve.score_of(line * np.exp([-errors[1], 0, errors[1]]))
        low = ndtr(score - np.hypot(errors[0], score - lowest))
        high = ndtr(score + np.hypot(errors[0], highest - score))
        figures += [round(float(value), 5) for value in (rate, min(low, rate), max(high, rate))]
    return dict(zip(names, figures, strict=True)) | targets.about
