"""Fit the constants of DOLLARS, and score them with each country left out.

    python benchmarks/money.py results/world downloads ATLAS.csv

The first folder has the planet's target `marginals`. If it has `compact` too, the national rates
of its households are scored. ATLAS.csv holds the World Bank's Global Subnational Atlas of Poverty
as `GDLcode, iso, pop, poor215, poor365, poor685`. Its lines are in other dollars than ours, so
each is replaced by the line that gives the country its true rate.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from popweave.core.curve import LINES
from popweave.derive.dollars import HOUSEHOLD_EFFECTS, QUINTILE_SCORES
from popweave.files.readers.tables import read_table
from popweave.world.money import nations, regions
from popweave.world.money.tables import read_surveys
from popweave.world.surveys.harmonise import quintiles

SURVEYS = "money/pip_survey_20260324_2021_01_02_PROD.dta"
ATLAS_LINES = ["poor215", "poor365", "poor685"]
POOR_ENOUGH = 0.03  # in a richer country, any method is within a point or two


def left_out(groups: pd.Series, fit: Callable, predict: Callable) -> np.ndarray:
    """The prediction for each row, from a fit on the rows of all other groups."""
    parts = [
        pd.DataFrame(predict(fit(groups != group), groups == group), groups.index[groups == group])
        for group in groups.unique()
    ]
    return pd.concat(parts).reindex(groups.index).to_numpy()


def score_regions(results: Path, atlas_file: Path) -> None:
    table = pd.read_parquet(results / "work/regions.parquet")
    atlas = pd.read_csv(atlas_file, index_col="GDLcode")
    traits = regions.regional_traits(pd.read_parquet(results / "marginals.parquet"))
    table = table.loc[traits.index]
    traits = regions.deviations(traits, table["urban"] + table["rural"], table["nation"])
    traits, truth, country = traits.loc[atlas.index].to_numpy(), atlas[ATLAS_LINES], atlas["iso"]
    share = atlas["pop"] / atlas.groupby("iso")["pop"].transform("sum")
    national = truth.mul(share, axis=0).groupby(country).sum()
    members = country.reset_index(drop=True).groupby(country.to_numpy()).indices

    def rates(effects: np.ndarray) -> np.ndarray:
        means, found = traits @ effects, np.zeros(truth.shape)
        for code, rows in members.items():
            scores = ndtri(national.loc[code].to_numpy().clip(1e-5, 1 - 1e-5))
            lines = regions.national_standing(scores, means[rows], share.to_numpy()[rows])
            found[rows] = ndtr(lines - means[rows, None])
        return found

    def fit(used: pd.Series) -> np.ndarray:
        weights = np.sqrt(share * used).to_numpy()[:, None]

        def misses(effects: np.ndarray) -> np.ndarray:
            return (weights * (rates(effects) - truth.to_numpy())).ravel()

        return least_squares(misses, np.zeros(4), loss="soft_l1", f_scale=0.02, ftol=1e-4).x

    print("region effects", fit(share > 0).round(2), "in use", regions.REGION_EFFECTS.to_numpy())
    predicted = left_out(country, fit, lambda effects, rows: rates(effects)[rows])
    poor = national["poor365"] > POOR_ENOUGH
    for name, guess in (("the nation's rate", national.loc[country]), ("left out", predicted)):
        misses = (truth - np.asarray(guess)).abs().mul(100 * share, axis=0).groupby(country).sum()
        print(
            f"  points off in {poor.sum()} countries, {name}:", misses[poor].mean().round(2).values
        )

    # The error of a region's standing that would just put the truth inside its range.
    scale = pd.Series(0.0, atlas.index)
    for rows in members.values():
        standings = regions.Standings(np.zeros(len(rows)), share.to_numpy()[rows])
        scale.iloc[rows] = 1.645 * standings.errors / regions.REGION_ERROR
    gaps = ndtri(truth.clip(1e-4, 1 - 1e-4)) - ndtri(predicted.clip(1e-4, 1 - 1e-4))
    needed = gaps.abs().div(scale, axis=0)
    scored = poor[country].to_numpy()

    def error(used: pd.Series) -> float:
        return float(np.quantile(needed[used & scored], 0.9))

    allowed = left_out(country, error, lambda value, rows: np.full(rows.sum(), value))
    print(f"region error {error(share > 0):.3f}, in use {regions.REGION_ERROR}")
    holds = needed <= allowed
    print("  ranges hold, left out:", holds[scored].mean().round(3).values, end="")
    print(f"; in all {len(national)} countries:", holds.mean().round(3).values)


def score_years(downloads: Path) -> None:
    """Carry each survey 8 to 15 years forward with the true GDP, and compare with a later one."""
    surveys = pd.read_stata(downloads / SURVEYS).query("poverty_line == 3 and year >= 1990")
    surveys = surveys[surveys["reporting_level"] == "national"].dropna(subset="gdp")
    pairs = surveys.merge(surveys, on=["country_code", "welfare_type"], suffixes=("", "_later"))
    pairs = pairs[(pairs["year_later"] - pairs["year"]).between(8, 15)]
    gdp, mean = (np.log(pairs[f"{name}_later"] / pairs[name]) for name in ("gdp", "mean"))
    country = pairs["country_code"]
    weight = 1 / country.map(country.value_counts())

    def fit(used: pd.Series) -> float:
        return float((weight * gdp * mean)[used].sum() / (weight * gdp**2)[used].sum())

    carried = left_out(country, fit, lambda share, rows: share * gdp[rows].to_numpy())[:, 0]
    print(f"pass-through {fit(weight > 0):.2f}, in use {nations.PASS_THROUGH}")
    for name, change in (("frozen", 0), ("all of the growth", gdp), ("left out", carried)):
        drift = np.average((mean - change) ** 2 / (pairs["year_later"] - pairs["year"]), 0, weight)
        print(f"  drift in log dollars per root of a year, {name}: {np.sqrt(drift):.3f}")


def score_predictions(results: Path, surveys: pd.DataFrame) -> None:
    table = pd.read_parquet(results / "work/regions.parquet").query("has_shdi")
    countries = table.groupby("country")[["national_gnic", "continent"]].first()
    near = surveys.assign(gap=(surveys["year"] - 2015).abs()).query("gap <= 3")
    near = near.sort_values("gap", kind="stable").drop_duplicates("country")
    near = near.join(countries, on="country").dropna(subset="national_gnic")
    gni, mean = np.log(near["national_gnic"]), np.log(near["mean"])
    predicted = left_out(
        near["country"],
        lambda used: np.polyfit(gni[used], mean[used], 1),
        lambda line, rows: np.polyval(line, gni[rows]),
    )
    print("mean by GNI", np.polyfit(gni, mean, 1)[::-1].round(3), "in use", nations.BY_GNI)
    print(f"  error in log dollars, {len(near)} left out: {(mean - predicted[:, 0]).std():.3f}")
    print("Gini", near.groupby("continent")["gini"].median().round(2).to_dict())


def household_effects(downloads: Path) -> None:
    """Regress the rank by dollars per member. WEALTH has only a synthetic survey to learn from."""

    def regress(name: str, homes: pd.DataFrame) -> None:
        homes = homes.astype(float).dropna()
        persons = (homes["weight"] * homes["size"]).to_numpy()
        order = np.argsort(homes["dollars"].to_numpy())
        score = np.empty(len(homes))
        score[order] = ndtri((persons[order].cumsum() - persons[order] / 2) / persons.sum())
        quintile = QUINTILE_SCORES[quintiles(homes["ranked_by"].to_numpy(), persons) - 1]
        traits = np.column_stack(
            [
                quintile,
                homes["schooling"],
                np.log(homes["size"]),
                homes["rural"],
                np.ones(len(homes)),
            ]
        )
        effects = np.linalg.lstsq(traits * persons[:, None] ** 0.5, score * persons**0.5)[0]
        chance = np.average((score - traits @ effects) ** 2, weights=persons) ** 0.5
        print(f"  {name}:", np.append(effects[:4], chance).round(2))

    print("household effects in use", HOUSEHOLD_EFFECTS)
    for name in ("it14", "mx14", "us14"):
        homes, people = (
            read_table(downloads / f"lis-samples/{name}_{x}_lis.rda").frame for x in "hp"
        )
        homes, adults = homes.set_index("hid"), people[people["age"].astype(float) >= 15]
        level = pd.cut(pd.to_numeric(adults["educlev"]), [0, 119, 120, 199, 299, 399], labels=False)
        columns = {"weight": "hpopwgt", "size": "nhhmem", "ranked_by": "dhi", "rural": "rural"}
        homes = pd.DataFrame({new: homes[old] for new, old in columns.items()}).astype(float)
        schooling = level.groupby(adults["hid"]).mean()
        regress(name, homes.assign(dollars=homes["ranked_by"] / homes["size"], schooling=schooling))
    file = downloads / "worldbank-synthetic/WLD_2023_SYNTH-SVY-{}-EN_v01_M.dta"
    homes, people = (
        pd.read_stata(str(file).format(part), convert_categoricals=False) for part in ("HLD", "IND")
    )
    homes, adults = homes.set_index("hid"), people[people["age"] >= 15]
    # As DHS makes its index: the first principal component of the dwelling and what is owned.
    owned = "floor walls roof water toilet electricity cook_fuel phone cell car bicycle motorcycle"
    assets = pd.get_dummies(homes[f"{owned} refrigerator tv radio bank".split()].astype(str))
    index = np.linalg.svd((assets - assets.mean()) / assets.std(), full_matrices=False)[0][:, 0]
    level = adults["educ_attain"].map({0: 1, 1: 1, 2: 2.4, 3: 4, 4: 5})
    homes = homes.assign(
        weight=homes["hhweight"],
        size=homes["hhsize"],
        dollars=homes["pc_exp"],
        rural=homes["urbrur"] == 1,
        ranked_by=index * np.sign(np.corrcoef(index, homes["pc_exp"])[0, 1]),
        schooling=level.groupby(adults["hid"]).mean(),
    )
    regress("synthetic", homes[["weight", "size", "dollars", "rural", "ranked_by", "schooling"]])


def score_nations(results: Path, surveys: pd.DataFrame) -> None:
    poverty = pd.read_csv(results / "poverty.csv")
    year = pd.read_csv(results / "regions.csv")["year"].iloc[0]
    poor = poverty[list(LINES)].mul(poverty["persons"], axis=0)
    rates = poor.groupby(poverty["country"]).sum()
    rates = rates.div(poverty.groupby("country")["persons"].sum(), axis=0)
    kinds = poverty.groupby("country")["welfare"].first().reset_index()
    truth = surveys[surveys["year"] == year].merge(kinds).set_index("country")[list(LINES)]
    misses = 100 * (rates.loc[truth.index] - truth).abs()
    print(
        f"{len(truth)} countries with a survey in {year}: points off", misses.mean().round(3).values
    )
    print(f"  at worst {misses.max(axis=None):.2f}, in {misses.max(axis=1).idxmax()}")
    print("  the world:", (100 * poor.sum() / poverty["persons"].sum()).round(1).values)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("results", "downloads", "atlas"):
        parser.add_argument(argument, type=Path)
    options = parser.parse_args()
    national_surveys = read_surveys([options.downloads / SURVEYS])
    score_regions(options.results, options.atlas)
    score_years(options.downloads)
    score_predictions(options.results, national_surveys)
    household_effects(options.downloads)
    if (options.results / "poverty.csv").exists():
        score_nations(options.results, national_surveys)
