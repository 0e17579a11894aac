"""Households from tables alone: the sample-free method and AASDC."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import popweave
from popweave.areas.seedless.quotas import allocate
from popweave.config.inputs import SurveyFiles
from popweave.core.attributes import SURVEYED
from popweave.workflow.demo.truth import true_persons
from popweave.world.surveys.generated import generated_survey

from helpers import check_households, examples

YES = {True: "yes", False: "no"}
NATIONAL = [("all", "household", "gap", *row) for row in (("-5..-1", 2), ("0-4", 6), ("5-12", 2))]
NATIONAL += [("all", "person", "mother", *row) for row in (("17-24", 3), ("25-34", 6), ("35+", 1))]
COLUMNS = ["zone", "level", "attribute", "category", "count"]


def classes(values, starts):
    labels = [f"{a}-{b - 1}" for a, b in pairwise(starts)] + [f"{starts[-1]}+"]
    return pd.cut(values, [*starts, 1000], right=False, labels=labels).astype(object)


def tables(persons, *names):
    """A name in capitals counts households."""
    rows = []
    for name in names:
        own = persons[persons["head"]] if name.isupper() else persons
        for (zone, *cell), n in (
            own.groupby(["zone", *name.lower().split(" x ".lower())]).size().items()
        ):
            level = "household" if name.isupper() else "person"
            rows.append((zone, level, name.lower(), " x ".join(map(str, cell)), n))
    return pd.DataFrame(rows, columns=COLUMNS)


def described(p, home):
    size, adult = p.groupby(home)["years"].transform("size"), p["years"] >= 18
    children = (~adult).groupby([p[name] for name in home]).transform("sum")
    return p.assign(
        head=~p.duplicated(home),
        size=classes(size, [1, 2, 3, 5]),
        children=classes(children, [0, 1, 2, 3]),
        lone_elderly=((size == 1) & (p["years"] >= 65)).map(YES),
        age=classes(p["years"], [0, 5, 10, 15, 18, 25, 30, 40, 50, 65]),
    )


def truth(households=1200, seed=0):
    rng = np.random.default_rng(seed)
    p = true_persons(households, 0.7, 0.5, rng)
    p = p[(p["years"] >= 18).groupby(p["household"]).transform("first")].reset_index(drop=True)
    p = described(p.assign(zone=np.where(p["household"] % 2, "rural", "urban")), ["household"])
    adult = p["years"] >= 18
    works = adult & (rng.random(len(p)) < np.where(p["years"] < 65, 0.7, 0.1))
    schooling = rng.choice([6, 12, 16], len(p))
    income = np.exp(7 + 0.1 * schooling + 0.2 * p["GENDER"] + rng.normal(0, 0.1, len(p)))
    return p.assign(
        gender=p["GENDER"].map({0: "female", 1: "male"}),
        work=works.map(YES).where(adult),
        occupation=pd.Series(rng.choice(["office", "field"], len(p))).where(works),
        disability=pd.Series(rng.random(len(p)) < 0.05).map(YES),
        education=classes(pd.Series(schooling), [0, 9, 16]).where(adult),
        religion=(p["household"] % 3 == 0).map(YES),
        cars=p["household"] % 3,
        income=income.where(works),
        earnings=pd.cut(income, [0, 3000, 5000, np.inf], labels=["1", "2", "3"])
        .astype(object)
        .where(works),
    )


def family_tables(true):
    own = tables(true, "age x gender", "SIZE", "AGE X GENDER")
    return pd.concat([own, pd.DataFrame(NATIONAL, columns=COLUMNS)])


def same(made, true, *names):
    ours, theirs = (tables(p, *names).sort_values(COLUMNS).values.tolist() for p in (made, true))
    assert ours == theirs


@examples(25)
@given(st.integers(0, 1000), st.integers(3, 300))
def test_sample_free_meets_ages_and_sizes_and_parents_are_older(seed, households):
    true = truth(households + 10, seed)
    made = popweave.sample_free([{"file": family_tables(true)}], random_seed=seed).population
    made = described(
        made.assign(years=made["age"], zone=made["REGION"].astype(str)), ["zone", "HID"]
    )
    same(made, true, "age x gender", "SIZE")
    homes = [made["zone"], made["HID"]]
    parent = (
        made["years"]
        .where(made["relation"].isin(["head", "partner"]))
        .groupby(homes)
        .transform("min")
    )
    assert (made["years"] <= parent - 12)[made["relation"] == "child"].all()
    assert ((made["relation"] == "head") == made["head"]).all() and made["years"][
        made["head"]
    ].min() >= 15


def test_sample_free_follows_the_gaps_and_types_that_it_is_given():
    true = truth()
    types = [("all", "household", "type", *row) for row in (("couple", 8), ("single parent", 2))]
    given = pd.concat([family_tables(true), pd.DataFrame(types, columns=COLUMNS)])
    made = popweave.sample_free([{"file": given}]).population.set_index(["REGION", "HID"])
    heads, partners = (made[made["relation"] == r] for r in ("head", "partner"))
    pairs = partners.join(heads.add_suffix("_head"))
    gaps = pairs["age_head"] - pairs["age"]
    assert gaps.between(-5, 12).all() and gaps.between(0, 4).mean() == pytest.approx(0.6, abs=0.08)
    assert (pairs["gender"] != pairs["gender_head"]).all()
    kinds = heads["type"].value_counts()
    assert kinds["couple"] / kinds[["couple", "single parent"]].sum() == pytest.approx(
        0.8, abs=0.08
    )
    assert kinds.get("complex", 0) < 0.15 * len(heads)
    assert set(made.loc[made["relation"] == "other", "type"]) <= {"complex"}


def test_a_generated_seed_has_whole_households_and_claims_no_more(tmp_path):
    family_tables(truth()).to_csv(tmp_path / "t.csv", index=False)
    survey = generated_survey(
        "XAA", SurveyFiles(format="generated", file=str(tmp_path / "t.csv"), country="XAA")
    )
    seed = survey.seed
    assert survey.generated and list(seed.columns)[:-2] == SURVEYED and len(seed) > 1000
    assert set(filter(seed.has, SURVEYED)) == {
        "RELATE_HEAD",
        "RURAL",
        "AGE",
        "GENDER",
        "HHTYPE",
        "HHSIZE_CAT",
    }
    check_households(pd.DataFrame(seed.columns).assign(REGION="r", HID=seed.household))
    assert set(seed.columns["RURAL"]) == {0, 1} and set(seed.columns["HHTYPE"]) == set(range(1, 9))


@given(st.integers(0, 10**6))
def test_the_allocator_fills_as_much_as_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    eligible = rng.random((6, 5)) < 0.5
    preferred = eligible & (rng.random((6, 5)) < 0.6)
    group, quotas = rng.integers(6, size=40), rng.multinomial(36, [0.2] * 5)
    limits = np.vstack([np.kron(np.eye(6), np.ones(5)), np.tile(np.eye(5), 6)])
    most = -linprog(
        -1.0 * eligible.ravel(), limits, [*np.bincount(group, minlength=6), *quotas]
    ).fun
    chosen = allocate(group, [preferred, eligible], quotas, rng.random(40), rng)
    given = chosen >= 0
    assert given.sum() == round(most) and eligible[group[given], chosen[given]].all()
    assert (np.bincount(chosen[given], minlength=5) <= quotas).all()


QUOTAS = "SIZE,CHILDREN,LONE_ELDERLY,age,age x gender,gender x work,gender x occupation,disability"
QUOTAS = [*QUOTAS.split(","), "gender x education", "religion", "CARS", "earnings"]


def allocated(true, *more, **keys):
    result = popweave.allocate_quotas([{"file": tables(true, *QUOTAS)}, *more], **keys)
    made = result.population.assign(zone=lambda p: p["REGION"].astype(str))
    made["years"] = made["age"].str.extract(r"(\d+)").astype(int)
    return described(made, ["zone", "HID"]), result.regions


@examples(25)
@given(st.integers(0, 1000), st.integers(3, 200))
def test_aasdc_meets_the_quotas_of_any_true_population(seed, households):
    true = truth(households + 10, seed)
    made, regions = allocated(true, random_seed=seed)
    same(made, true, *QUOTAS)
    assert set(regions["status"]) == {"exact"} and made["years"][made["head"]].min() >= 18


def test_aasdc_follows_the_papers_preferences():
    made, _ = allocated(truth())
    homes = made.groupby(["zone", "HID"])
    assert (homes["religion"].nunique() > 1).sum() <= 2 and homes["cars"].nunique().max() == 1
    assert made.loc[made["work"] == "yes", "years"].between(18, 64).all()
    assert (made["occupation"].notna() == (made["work"] == "yes")).all()
    assert not (made.loc[made["disability"] == "yes", "work"] == "yes").any()
    assert made.loc[made["education"] == "16+", "years"].min() >= 30
    pairs = made[made["years"] >= 18].groupby(["zone", "HID"]).filter(lambda own: len(own) == 2)
    assert (pairs.groupby(["zone", "HID"])["gender"].nunique() == 2).mean() > 0.9


def test_aasdc_names_quotas_that_cannot_be_met():
    rows = [
        ("household", "size", "1", 4),
        ("household", "size", "2", 1),
        ("person", "age", "0-17", 3),
    ]
    rows += [("person", "age", "18-64", 3), ("person", "work", "yes", 9)]
    frame = pd.DataFrame([("z", *row) for row in rows], columns=COLUMNS)
    empty = frame.assign(zone="empty", count=0)
    made, regions, _ = popweave.allocate_quotas([{"file": pd.concat([frame, empty])}])
    assert regions["status"].tolist() == ["empty", "relaxed"]
    assert (
        "age=0-17 -2.0 persons" in regions.at[1, "note"]
        and "work=yes -4.0" in regions.at[1, "note"]
    )
    assert len(made) == 6 and (made["age"] == "18-64").groupby(made["HID"]).any().all()


def test_own_rules_and_percentages():
    shares = {"file": pd.DataFrame({"bus": [75], "car": [25]}), "attribute": "commute"}
    rule = {"eligible": {"work": "yes"}, "only": {"car": {"cars": "1+"}}}
    made, _ = allocated(
        truth(), shares | {"area": "all", "level": "person"}, rules={"commute": rule}
    )
    assert (made["commute"].notna() == (made["work"] == "yes")).all()
    assert made["commute"].value_counts(normalize=True)["car"] == pytest.approx(0.25, abs=0.002)
    assert "0" not in set(made.loc[made["commute"] == "car", "cars"])
    with pytest.raises(popweave.InputError, match="did you mean 'gender'"):
        allocated(truth(), rules={"work": {"eligible": {"gendr": "male"}}})


def test_earnings_by_score_and_by_regression():
    true = truth()
    listed = {"attribute": "education", "category": ["0-8", "9-15", "16+"], "value": [1, 2, 3]}
    made, _ = allocated(true, earnings={"file": pd.DataFrame(listed)})
    for _, own in made.dropna(subset="earnings").groupby("zone"):
        years = own["education"].str.extract(r"(\d+)")[0].astype(int)
        assert (
            own.assign(y=years).sort_values(["y", "earnings"])["earnings"].is_monotonic_increasing
        )
    survey = {
        "method": "mincer",
        "file": true[["gender", "education", "income"]],
        "column": "income",
    }
    made, _ = allocated(true, earnings=survey)
    wages = np.log(made.groupby(["gender", "education"])["wage"].mean())
    assert wages["male", "16+"] - wages["female", "0-8"] == pytest.approx(1.2, abs=0.05)
    assert (made["wage"].notna() == (made["work"] == "yes")).all()
    means = {"file": pd.DataFrame({"zone": ["urban", "rural"], "m": [9000, 7000]}), "mean": "m"}
    made, _ = allocated(
        true, means | {"attribute": "wage", "among": {"earnings": 3}}, earnings=survey
    )
    assert made[made["earnings"] == "3"].groupby("zone")["wage"].mean().tolist() == pytest.approx(
        [7000, 9000]
    )
