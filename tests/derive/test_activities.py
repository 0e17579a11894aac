"""SCHOOL, WORK and EMPLOYEE on a region's templates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.core.attributes import COLUMNS
from popweave.core.seed import Seed
from popweave.derive.activities import Activities, with_activities
from popweave.derive.cut import cut_members
from popweave.derive.school import SCHOOL_AGES, SchoolSystem, SchoolTargets
from popweave.derive.work import WorkTargets
from popweave.files.output.parquet import read_metadata

YEARS = np.arange(SCHOOL_AGES)
ATTENDING = np.interp(YEARS, [2, 3, 7, 12, 18, 24, 30], [0, 0.2, 0.95, 0.8, 0.4, 0.04, 0])
TERTIARY = np.where(YEARS >= 18, ATTENDING / 2, 0)
TARGETS = Activities(
    SchoolTargets(
        SchoolSystem([3, 6, 12, 15, 18], 0.2, [20.0] * 5),
        [ATTENDING.tolist()] * 2,
        [TERTIARY.tolist()] * 2,
    ),
    WorkTargets(
        employed=[[0.4] * 15, [0.7] * 15],
        unemployed=[[0.05] * 15] * 2,
        sectors=[[0.5, 0.1, 0.4], [0.3, 0.3, 0.4]],
        employees=[[0.1, 0.6]] * 2,
    ),
)


def templates(households=4000):
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 7, households)
    age = (rng.random(sizes.sum()) ** 1.5 * 90).astype(np.int8)
    highest = np.searchsorted(COLUMNS["EDUC"].least_age(np.arange(1, 6)), age, side="right")
    columns = {
        "RELATE_HEAD": rng.integers(1, 5, len(age)),
        "WEALTH": rng.integers(1, 6, households).repeat(sizes),
        "RURAL": rng.integers(0, 2, households).repeat(sizes),
        "GENDER": rng.integers(0, 2, len(age)),
        "EDUC": np.minimum(rng.integers(1, 6, len(age)), highest),
        "AGE_YEARS": age,
    }
    seed = Seed({n: c.astype(np.int8) for n, c in columns.items()}, sizes, np.ones(households))
    return seed, rng.integers(0, 60, households)


def persons_of(seed, counts, targets=TARGETS):
    seed, counts = with_activities(seed, counts, targets, np.random.default_rng(1))
    return pd.DataFrame(seed.columns).loc[lambda rows: rows.index.repeat(counts[seed.household])]


@pytest.fixture(scope="module")
def persons():
    return persons_of(*templates()).reset_index(drop=True)


@given(st.integers(0, 2**32), st.integers(0, 300), st.integers(2, 4))
def test_a_cut_misses_each_group_and_their_sum_by_less_than_a_member(seed, count, classes):
    rng = np.random.default_rng(seed)
    copies, groups = rng.integers(1, 30, count), rng.integers(0, 12, count)
    shares = rng.dirichlet(np.ones(classes), 12)
    shares[0], shares[1] = np.eye(classes)[[0, -1]]
    chosen = cut_members(rng.normal(size=count), copies, shares, groups, rng)
    counted = np.zeros(shares.shape)
    np.add.at(counted, (groups, chosen), copies)
    missed = (counted - shares * counted.sum(axis=1, keepdims=True)).cumsum(axis=1)
    assert np.abs(missed).max() < 30 and np.abs(missed.sum(axis=0)).max() < 30
    assert not missed[:2].any()


def test_the_rates_are_met(persons):
    young = persons[persons["AGE_YEARS"] < SCHOOL_AGES]
    attending = (young["SCHOOL"] > 0).groupby(young["AGE_YEARS"]).mean()
    assert attending.tolist() == pytest.approx(ATTENDING, abs=0.02)
    students = (young["SCHOOL"] == 5)[young["AGE_YEARS"].between(18, 23)].mean()
    assert students == pytest.approx(TERTIARY[18:24].mean(), abs=0.01)
    adults = persons[persons["AGE_YEARS"] >= 15]
    work = pd.crosstab(adults["GENDER"], adults["WORK"], normalize="index").to_numpy()
    wanted = [[0.55, 0.05, 0.2, 0.04, 0.16], [0.25, 0.05, 0.21, 0.21, 0.28]]
    assert work == pytest.approx(np.array(wanted), abs=0.002)
    waged = adults.groupby(adults["WORK"].clip(upper=3))["EMPLOYEE"].mean()
    assert waged.tolist() == pytest.approx([0, 0, 0.1, 0.6], abs=0.003)


def test_levels_fit_age_and_schooling(persons):
    for name in ("SCHOOL", "WORK", "EMPLOYEE"):
        assert (persons["AGE_YEARS"] >= COLUMNS[name].least_age(persons[name].to_numpy())).all()
    pupils = persons[persons["SCHOOL"] > 0].groupby("SCHOOL")
    schooling = pupils["EDUC"].agg(set).to_dict()
    assert schooling == {1: {1}, 2: {1, 2}, 3: {2, 3}, 4: {3, 4}, 5: {4, 5}}
    oldest = pupils["AGE_YEARS"].max()
    assert oldest[1] == 5 and 12 < oldest[2] <= 18 and oldest[4] <= 24


def test_the_poor_and_rural_attend_less_and_farm_more_and_students_work_less(persons):
    def rises(rows, outcome, column):
        return outcome[rows.index].groupby(rows[column]).mean().diff().dropna().sum()

    teens = persons[persons["AGE_YEARS"].between(10, 17)]
    assert rises(teens, persons["SCHOOL"] > 0, "WEALTH") > 0.05
    workers = persons[persons["WORK"] >= 2]
    assert rises(workers, persons["WORK"] == 2, "RURAL") > 0.3
    assert rises(workers, persons["WORK"] == 2, "WEALTH") < -0.1
    youths = persons[persons["AGE_YEARS"].between(15, 19)].assign(studies=persons["SCHOOL"] > 0)
    assert rises(youths, persons["WORK"] >= 2, "studies") < -0.1


def test_nobody_changes_and_a_heavy_template_is_split():
    seed, counts = templates(300)
    counts[0] = 5000
    after, copies = with_activities(seed, counts, TARGETS, np.random.default_rng(0))
    before = pd.DataFrame(seed.columns).assign(persons=counts[seed.household])
    now = pd.DataFrame(after.columns).assign(persons=copies[after.household])
    totals = [rows.groupby(list(seed.columns))["persons"].sum() for rows in (before, now)]
    assert totals[0][totals[0] > 0].equals(totals[1]) and copies.max() < 500


def test_what_cannot_be_known_is_unavailable():
    seed, counts = templates(200)
    persons = persons_of(seed, counts, replace(TARGETS, school=None))
    assert set(persons["SCHOOL"]) == {-1} and set(persons["WORK"]) == {0, 1, 2, 3, 4}
    ageless = persons_of(seed.with_constants(AGE_YEARS=-1), counts)
    assert (ageless[["SCHOOL", "WORK", "EMPLOYEE"]] == -1).all(axis=None)
    unschooled = persons_of(seed.with_constants(EDUC=-1), counts)
    assert set(unschooled["SCHOOL"]) == {0, 1, 2, 3, 4, 5}
    assert persons_of(seed, 0 * counts).empty


def test_the_demo_meets_its_tables(demo):
    results = demo / "results/demo"
    rows = popweave.tabulate(results, ["REGION", "GENDER", "WORK"], where={"AGE_YEARS": "15+"})
    sex = rows["GENDER"].map({0: "female", 1: "male"})
    sums = rows.assign(employed=rows["count"] * (rows["WORK"] >= 2))
    sums = sums.groupby([rows["REGION"].str[:3], sex])[["employed", "count"]].sum()
    given = pd.read_csv(demo / "results/demo-inputs/work.csv").query("age == '15+'")
    built = 100 * sums["employed"] / sums["count"]
    assert built.tolist() == pytest.approx(given["employed"].tolist(), abs=1)
    system = read_metadata(next(results.glob("compact/XAG/*")))["school_system"]
    assert system["entry_ages"] == [3, 6, 12, 15, 18] and system["over_age"] == 0.24
