"""Score school and work in a run of the planet, and fit their parameters again.

Usage: python benchmarks/activities.py RESULTS MIRROR

RESULTS is a `compact` of config/world.yaml in its base year, or of some of its countries. MIRROR
holds `labour/`, `schooling/` and `gdl-area/`.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from popweave import tabulate
from popweave.core import store
from popweave.derive.school import SCHOOL_AGES
from popweave.world.activities import curves
from popweave.world.activities import regions as regional
from popweave.world.activities.rates import Rates
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.regional import ATTENDANCE
from popweave.world.regions.countries import nations


def published(file: Path, year: int, within: int = 0) -> pd.Series:
    """A file of `code, year, value` in percent: each code's value nearest to `year`."""
    rows = pd.read_csv(file).set_axis(["code", "year", "value"], axis=1)
    rows = rows.assign(gap=(rows["year"] - year).abs()).query(f"gap <= {within}")
    return rows.sort_values("gap").groupby(rows["code"].str.upper())["value"].first()


def percent(rows: pd.DataFrame, counted: pd.Series, by: list[str]) -> pd.Series:
    persons = rows.assign(counted=rows["count"] * counted).groupby(by)
    return 100 * persons["counted"].sum() / persons["count"].sum()


def probit_gap(high: pd.Series, low: pd.Series) -> pd.Series:
    return (ndtri(high.clip(0.5, 99.5) / 100) - ndtri(low.clip(0.5, 99.5) / 100)).dropna()


def compare_gaps(what: str, ours: pd.Series, theirs: pd.Series) -> None:
    """The weights of the scores were set on the first half of the countries, in the alphabet."""
    both = pd.concat([ours, theirs], axis=1).dropna().sort_index()
    for name, half in (("set on", both[: len(both) // 2]), ("left out", both[len(both) // 2 :])):
        built, seen = half.median()
        print(f"{what}, {len(half)} countries {name}: {built:.2f} probits; surveys: {seen:.2f}")


def score_work(results: Path, mirror: Path, nation: pd.Series, year: int) -> None:
    adults = tabulate(results, ["REGION", "GENDER", "RURAL", "WORK"], where={"AGE_YEARS": "15+"})
    adults["nation"] = adults["REGION"].map(nation)
    employed = percent(adults, adults["WORK"] >= 2, ["GENDER", "nation"])
    for gender, name in enumerate(["females", "males"]):
        file = f"ddf--datapoints--{name}_aged_15plus_employment_rate_percent--by--geo--time.csv"
        errors = (employed[gender] - published(mirror / "labour" / file, year)).dropna().abs()
        print(
            f"Employment of {name} in {len(errors)} countries: {errors.mean():.2f} points from the "
            f"ILO's on average, and at most {errors.max():.2f} ({errors.idxmax()})"
        )
    men = adults[(adults["WORK"] >= 2) & (adults["GENDER"] == 1)]
    farming = percent(men, men["WORK"] == 2, ["RURAL", "nation"])
    seen = published(mirror / "gdl-area/ddf--datapoints--hagri--by--urb_rur--year.csv", year, 10)
    rural, urban = (seen[seen.index.str.endswith(end)].rename(lambda c: c[:3]) for end in "RU")
    gaps = probit_gap(farming[1], farming[0]), probit_gap(rural, urban)
    compare_gaps("Men in farming, rural less urban", *gaps)


def score_school(results: Path, mirror: Path, nation: pd.Series, year: int) -> None:
    by = ["REGION", "RURAL", "WEALTH", "SCHOOL"]
    young = tabulate(results, by, where={"AGE_YEARS": "12-14"})
    young["nation"] = young["REGION"].map(nation)

    def attending(group: str) -> pd.Series:
        file = f"schooling/ddf--datapoints--rofst_h_2_{group}--by--country--year.csv"
        return 100 - published(mirror / file, year, 5)

    for column, codes, groups in (
        ("WEALTH", (5, 1), ("q5", "q1")),
        ("RURAL", (0, 1), ("urb", "rur")),
    ):
        rates = percent(young, young["SCHOOL"] > 0, [column, "nation"])
        gaps = probit_gap(*(rates[code] for code in codes)), probit_gap(*map(attending, groups))
        compare_gaps(f"Attendance at 12 to 14, {' less '.join(groups)}", *gaps)


def fit_slopes(regions: pd.DataFrame, tables: pd.DataFrame) -> None:
    """Each country's regions are predicted with slopes that were fitted to the other countries."""
    known, gaps = regional.differences(regions), regional.observed_gaps(regions, tables)
    people, country = regions["urban"] + regions["rural"], nations(regions)
    for kind, names in regional.KINDS.items():
        rows = gaps[names].stack().dropna().rename_axis(["region", "name"]).reset_index(name="gap")
        rows["rate"] = (
            tables.stack().reindex(pd.MultiIndex.from_frame(rows[["region", "name"]])).values / 100
        )
        rows = rows.assign(country=rows["region"].map(country), people=rows["region"].map(people))
        rows = rows[rows.groupby(["country", "name"])["gap"].transform("size") > 1]
        table = rows.groupby(["country", "name"]).ngroup().to_numpy()
        persons, x = rows["people"].to_numpy(), known.loc[rows["region"]].to_numpy()
        national = np.bincount(table, persons * rows["rate"]) / np.bincount(table, persons)
        weight = np.sqrt(national * (1 - national))[table]  # log-odds near 0 or 1 are noisy
        design, wanted = x * weight[:, None], rows["gap"].to_numpy() * weight
        predicted = np.zeros(len(rows))
        for left_out in rows.groupby("country").indices.values():
            others = np.delete(design, left_out, axis=0), np.delete(wanted, left_out)
            predicted[left_out] = x[left_out] @ np.linalg.lstsq(*others)[0]
        fitted = np.linalg.lstsq(design, wanted)[0].round(2)
        print(f"Slopes of {kind}: {fitted.tolist()}; in use: {regional.SLOPES[kind]}")
        rows["ours"] = (
            regional.share_out(national, predicted, persons, table) - rows["rate"]
        ).abs()
        rows["flat"] = (national[table] - rows["rate"]).abs()
        for name, errors in rows.groupby("name", sort=False):
            ours, flat = 100 * errors[["ours", "flat"]].mean()
            print(
                f"  {name}, {len(errors):,} regions of {errors['country'].nunique()} countries left "
                f"out: {ours:.1f} points, and the national rate {flat:.1f}; ratio {ours / flat:.2f}"
            )


def fit_staying_on(rates: Rates, regions: pd.DataFrame, anchors: Anchors) -> None:
    """Attendance at 18 to 23, which no national table gives, against the regional tables' mean."""
    tables = anchors.regional[ATTENDANCE[-2:]].dropna()
    people = (regions["urban"] + regions["rural"]).reindex(tables.index)
    sums = tables.mul(people, axis=0).groupby(nations(regions)).sum()
    seen = sums.div(people.groupby(nations(regions)).sum(), axis=0).dropna()
    now = rates.in_year(anchors.year, anchors.year)
    now = now[now["country"].isin(seen.index)]
    systems = curves.school_systems(now, seen.index)
    persons = np.ones((len(seen), 2, SCHOOL_AGES))
    errors = {}
    for tried in product(np.arange(40, 85, 10) / 100, np.arange(80, 190, 40) / 100):
        attending = curves.school_curves(now, seen.index, systems, persons, tried).attending
        bands = 100 * attending[..., 18:24].reshape(len(seen), 2, 2, 3).mean(axis=(1, 3))
        errors[tuple(map(float, tried))] = (seen - bands).abs().mean(axis=1)
    table = pd.DataFrame(errors)
    left_out = np.mean([table.loc[c, table.drop(c).mean().idxmin()] for c in table.index])
    print(f"Staying on: {list(map(float, table.mean().idxmin()))}; in use: {curves.STAYING_ON}")
    print(f"  18 to 23, {len(table)} countries left out: {left_out:.1f} points")


def main() -> None:
    results, mirror = map(Path, sys.argv[1:])
    regions = pd.read_parquet(results / "work/regions.parquet").query("built")
    anchors = store.load(results / "work/anchors.zip", Anchors)
    fit_slopes(regions, anchors.regional)
    fit_staying_on(store.load(results / "work/activities.zip", Rates), regions, anchors)
    score_work(results, mirror, nations(regions), anchors.year)
    score_school(results, mirror, nations(regions), anchors.year)


if __name__ == "__main__":
    main()
