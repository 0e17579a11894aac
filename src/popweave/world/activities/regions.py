"""How a country's regions differ in school and work, as gaps in log-odds that hold in all years.

A region's own table gives its gap. Without one, the gap follows from its development and its rural
share. The country's rate is met whatever the gaps are.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from popweave.derive.school import SCHOOL_AGES
from popweave.world.anchors.regional import ATTENDANCE, FARMING, WOMEN_WORKING
from popweave.world.regions.countries import nations

# Log-odds per unit of each of `differences`. benchmarks/activities.py fits them, and scores them on
# countries left out. Nothing that is known of a region predicts how many of its women work.
SLOPES = {
    "children": (0.33, 0.07, 0.16, 0.45),
    "youths": (0.29, -0.03, -0.01, -0.39),
    "farming": (0.08, -0.19, -1.11, 1.51),
}
KINDS = {"children": ATTENDANCE[:4], "youths": ATTENDANCE[4:], "farming": FARMING}
_PER_SHDI = {"esch": 21.0, "msch": 23.6, "gnic": 5.8}  # among the regions of a country
_MIDDLE_AGES = np.arange(7, 23, 3)  # of ATTENDANCE


def differences(regions: pd.DataFrame) -> pd.DataFrame:
    """From the country's mean: expected and mean years of school, log income, and rural share."""
    values = regions.reindex(columns=[*_PER_SHDI, "rural_share", "shdi"]).astype(float)
    values["gnic"] = np.log(values["gnic"].clip(lower=1e-3))
    gaps = values - _national_mean(values, regions)
    shdi = gaps.pop("shdi")
    return gaps.fillna({name: slope * shdi for name, slope in _PER_SHDI.items()}).fillna(0)


def observed_gaps(regions: pd.DataFrame, indicators: pd.DataFrame) -> pd.DataFrame:
    """From the mean of the country's regions that have a table, with NaN for the others."""
    names = [*ATTENDANCE, *FARMING, WOMEN_WORKING]
    odds = logit((indicators.reindex(index=regions.index, columns=names) / 100).clip(0.01, 0.99))
    return odds - _national_mean(odds, regions)


def regional_gaps(regions: pd.DataFrame, indicators: pd.DataFrame) -> pd.DataFrame:
    """A column for each of ATTENDANCE and FARMING, and for WOMEN_WORKING."""
    observed, known = observed_gaps(regions, indicators), differences(regions)
    predicted = pd.DataFrame(0.0, observed.index, observed.columns)
    for kind, names in KINDS.items():
        for name in names:
            predicted[name] = known @ SLOPES[kind]
    # Where only some regions have a table, the prediction says how they stand to the others.
    level = _national_mean(predicted.where(observed.notna()), regions)
    return (observed + level).fillna(predicted)


def attendance_gaps(gaps: pd.DataFrame) -> np.ndarray:
    """By region and year of age: a line without steps, whose mean in each band is the band's gap.

    Those younger and older than the tables are like the nearest band.
    """
    corners = np.eye(len(_MIDDLE_AGES))
    lines = np.array([np.interp(np.arange(SCHOOL_AGES), _MIDDLE_AGES, one) for one in corners])
    band_means = lines[:, np.add.outer(_MIDDLE_AGES, [-1, 0, 1])].mean(axis=2)
    return np.asarray(gaps[ATTENDANCE].to_numpy() @ np.linalg.solve(band_means, lines))


def share_out(
    national: np.ndarray, gaps: np.ndarray, persons: np.ndarray, nation: np.ndarray
) -> np.ndarray:
    """Regional rates that differ by `gaps`, and whose mean over `persons` is the `national` rate.

    The first axis is of regions, or for `national` of countries; `nation` links the two.
    """

    def mean(values: np.ndarray) -> np.ndarray:
        return sum_by(values * persons, nation) / sum_by(persons, nation)

    persons, wanted = persons + 1e-9, logit(national.clip(1e-6, 1 - 1e-6))
    odds = wanted[nation] + gaps
    for _ in range(8):  # Newton's steps, on the scale of log-odds
        rates = expit(odds)
        reached = mean(rates).clip(1e-12, 1 - 1e-12)
        slope = mean(rates * (1 - rates)) / (reached * (1 - reached))
        odds += ((wanted - logit(reached)) / np.maximum(slope, 0.2))[nation]
    return np.asarray(expit(odds))


def sum_by(values: np.ndarray, nation: np.ndarray) -> np.ndarray:
    sums = np.zeros((nation.max() + 1, *values.shape[1:]))
    np.add.at(sums, nation, values)
    return sums


def _national_mean(values: pd.DataFrame, regions: pd.DataFrame) -> pd.DataFrame:
    """Over the people of each region's country, as far as their regions have a value."""
    people = (regions["urban"] + regions["rural"]).fillna(0) + 1e-9
    weights = values.notna().mul(people, axis=0)
    sums, total = (
        t.groupby(nations(regions)).transform("sum") for t in (values * weights, weights)
    )
    return sums / total.where(total > 0)
