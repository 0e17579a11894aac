"""AASDC from district tables of the World Bank's synthetic survey, against its withheld records;
and its speed at the paper's scale."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from area_tables import classes, download, run_pipeline, spread, tabulate

import popweave

SURVEY = "worldbank-synthetic/WLD_2023_SYNTH-SVY-{}-EN_v01_M.dta"
NATIONAL = ["age", "gender", "education", "occupation", "industry", "income"]


def true_persons() -> pd.DataFrame:
    """The paper's attributes. The survey has no earnings, so spending per worker stands in."""
    homes, p = (
        pd.read_stata(download(SURVEY.format(n)), convert_categoricals=False)
        for n in ("HLD", "IND")
    )
    p = p.merge(homes[["hid", "geo2", "ea", "car", "tot_exp"]])
    adult, home = p.age >= 18, p.hid
    p = p[adult.groupby(home).transform("any")].sort_values(["hid", "idno"])
    adult, home = p.age >= 18, p.hid
    works, size = adult & (p.act_status == 1), home.groupby(home).transform("size")
    income = (p.tot_exp / works.groupby(home).transform("sum")).where(works)
    yes = {True: "yes", False: "no"}
    return pd.DataFrame(
        {
            "household": home,
            "zone": p.geo2,
            "cluster": p.ea,
            "head": (~home.duplicated()).astype(int),
            "size": classes(size, [1, 2, 3, 4, 5, 6, 7]),
            "children": classes((~adult).groupby(home).transform("sum"), [0, 1, 2, 3, 4, 5]),
            "lone_elderly": ((size == 1) & (p.age >= 65)).map(yes),
            "age": classes(p.age, [0, 18, 20, 30, 65]),
            "gender": p.sex.map({1: "male", 2: "female"}),
            "work": works.map(yes).where(adult),
            "occupation": classes(p.occupation, [0, 4, 6]).where(works),
            "industry": classes(p.industry, [0, 6, 10, 15]).where(works),
            "disability": (p.disability == 1).map(yes),
            "religion": (p.religion == 2).map(yes),
            "education": classes(p.yrs_school.fillna(0), [0, 9, 13, 16]).where(adult),
            "cars": p.car.astype(int).astype(str),
            "earnings": (pd.qcut(income, 10, labels=False) + 1).map("{:.0f}".format).where(works),
            "income": income,
        }
    ).reset_index(drop=True)


def tables(persons: pd.DataFrame) -> pd.DataFrame:
    heads = persons[persons["head"] == 1]
    coarse = persons["age"].map(lambda age: age if age in ("0..17", "65+") else "18..64")
    parts = [tabulate(heads, "household", n) for n in ("size", "children", "lone_elderly", "cars")]
    parts += [tabulate(persons, "person", "age")]
    parts += [tabulate(persons.assign(age=coarse), "person", "age", "gender")]
    by_gender = ("work", "occupation", "industry", "education")
    parts += [tabulate(persons, "person", "gender", name) for name in by_gender]
    parts += [tabulate(persons, "person", name) for name in ("disability", "religion", "earnings")]
    return pd.concat(parts)


def variables(p: pd.DataFrame) -> pd.DataFrame:
    """The paper's five, and then some that no table gives."""
    head, top = p["head"] == 1, p["earnings"].isin(["9", "10"])
    return pd.DataFrame(
        {
            "persons": True,
            "households": head,
            "aged 0-17": p["age"] == "0..17",
            "aged 18-64": ~p["age"].isin(["0..17", "65+"]),
            "cars": head & (p["cars"] == "1"),
            "workers aged 30-64": (p["work"] == "yes") & (p["age"] == "30..64"),
            "workers with 13+ years of school": (p["work"] == "yes")
            & p["education"].isin(["13..15", "16+"]),
            "top earners with 13+ years": top & p["education"].isin(["13..15", "16+"]),
            "children with a car at home": (p["age"] == "0..17") & (p["cars"] == "1"),
        }
    ).astype(int)


def nrmse(made: pd.DataFrame, truth: pd.DataFrame, by: str) -> pd.Series:
    ours, true = (variables(own).groupby(own[by].astype(int)).sum() for own in (made, truth))
    return 100 * ((ours - true) ** 2).mean() ** 0.5 / (true.max() - true.min())


def accuracy(truth: pd.DataFrame) -> None:
    # As in the paper, other zones cut across the tracts: here, runs of 2 to 12 survey clusters.
    rng, clusters = np.random.default_rng(0), np.unique(truth["cluster"])
    other = np.repeat(np.arange(len(clusters)), rng.integers(2, 13, len(clusters)))
    truth = truth.assign(other=other[np.searchsorted(clusters, truth["cluster"])])
    dwellings, errors = truth[truth["head"] == 1], {}
    for method in ("score", "mincer"):
        earnings = {"method": method, "file": truth[NATIONAL], "column": "income"}
        made, regions, controls = popweave.allocate_quotas(
            [{"file": tables(truth)}], earnings=earnings
        )
        made = made.assign(head=made["relation"] == "head", zone=made["REGION"].astype(int))
        homes = dwellings.sample(frac=1, random_state=0)  # households get a dwelling at random
        homes = homes.assign(HID=homes.groupby("zone").cumcount() + 1)[["zone", "HID", "other"]]
        made = made.merge(homes)
        errors[method, "tracts"], errors[method, "other zones"] = (
            nrmse(made, truth, by) for by in ("zone", "other")
        )
        missed = (controls["target"] != controls["written"]).sum()
        no_adult = (made["age"] == "0..17").groupby([made["zone"], made["HID"]]).all().sum()
        print(
            f"{method}: {missed} of {len(controls):,} quotas missed in {len(regions)} tracts;",
            end=" ",
        )
        print(f"{no_adult} households of children only")
    print(f"NRMSE in percent, over {truth['other'].nunique()} other zones:")
    print(pd.DataFrame(errors).round(1).to_string())


def main() -> None:
    truth = true_persons()
    accuracy(truth)
    with tempfile.TemporaryDirectory() as folder:
        tables(spread(truth.drop(columns="income"), 3000, 2450)).to_csv(
            f"{folder}/t.csv", index=False
        )
        truth[NATIONAL].to_csv(f"{folder}/s.csv", index=False)
        earnings = "{method: mincer, file: s.csv, column: income}"
        config = f"areas: {{method: aasdc, tables: {{file: t.csv}}, earnings: {earnings}}}"
        Path(folder, "c.yaml").write_text(config)
        seconds, peak = run_pipeline(Path(folder), "c.yaml")
        regions = pd.read_csv(f"{folder}/results/c/regions.csv")
    exact = (regions["status"] == "exact").sum()
    print(
        f"{regions['persons'].sum():,} persons in {len(regions):,} tracts, {exact:,} exact:",
        end=" ",
    )
    print(f"{seconds:.0f} core-seconds, {peak:.0f} MB in the largest job")


if __name__ == "__main__":
    main()
