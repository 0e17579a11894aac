"""Least ages, and the course of schooling by single year."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from survey_helpers import fabricated

from popweave.core.attributes import AGE_YEARS, PARTNER, age_class
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.households import SIZES
from popweave.world.anchors.schemes import MIDDLE_LEVELS, SCHOOLING
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.targets import Rules, make_targets
from popweave.world.recipes.schooling import reschooled
from popweave.world.surveys.ages import least_years, smooth_pyramid
from popweave.world.surveys.harmonise import harmonise
from popweave.world.surveys.schooling import LEAST_AGES, PUPILS, YOUNG, course, end_of_primary
from popweave.world.surveys.templates import make_seed

from helpers import examples


@pytest.fixture(scope="module")
def seed():
    """From a survey whose levels have nothing to do with age, and that has children as partners."""
    persons, rng = fabricated(2500), np.random.default_rng(0)
    years = persons["years"].to_numpy(np.int8, copy=True)
    years[(persons["RELATE_HEAD"] <= PARTNER) & (rng.random(len(years)) < 0.02)] = 12
    columns = {n: persons[n].to_numpy() for n in ("RELATE_HEAD", "GENDER", "RURAL", "WEALTH")}
    columns |= {"AGE": age_class(years), AGE_YEARS: years, "EDUC": rng.integers(1, 6, len(years))}
    households, weights = persons["household"].to_numpy(), persons["weight"].to_numpy()
    return make_seed(harmonise(households, weights, columns, "s")[0], 0.3)


@examples(40)
@given(st.integers(0, 10**6), st.floats(10, 14))
def test_a_course_only_rises_and_gives_the_youth_its_levels(number, primary_ends):
    youth = np.random.default_rng(number).dirichlet([2, 2, 6, 2, 1])
    shares = course(youth, primary_ends)
    assert shares.min() >= 0 and shares.sum(axis=1) == pytest.approx(1)
    assert not shares[YOUNG[:, None] < LEAST_AGES].any()
    assert np.diff(shares.cumsum(axis=1), axis=0).max() < 1e-12
    assert shares[5:].mean(axis=0) == pytest.approx(youth, abs=0.05)


def test_a_survey_tells_when_primary_school_ends_if_it_asked_its_children():
    youth = np.array([0.2, 0.2, 0.4, 0.15, 0.05])
    children = (course(youth, 13.5)[PUPILS].mean(axis=0) + np.eye(5)[0]) / 2
    assert end_of_primary(np.array([np.eye(5)[0], children, youth])) == 13.5
    assert end_of_primary(np.array([np.eye(5)[0], np.eye(5)[0], youth])) is None


@pytest.mark.parametrize("number", range(3))
def test_the_least_ages_hold_in_a_seed_and_after_a_ragged_fit(seed, number):
    copies = (np.random.default_rng(number).pareto(0.8, len(seed)) * 3).astype(int)
    smooth = smooth_pyramid(seed, copies)
    assert (smooth.columns[AGE_YEARS] != seed.columns[AGE_YEARS]).mean() > 0.1
    for columns in (seed.columns, smooth.columns):
        years, level = columns[AGE_YEARS], columns["EDUC"]
        assert [years[level == code].min() for code in range(2, 6)] == [10, 11, 16, 18]
        assert years[columns["RELATE_HEAD"] <= PARTNER].min() == 15


def test_a_seed_takes_its_nations_levels_and_keeps_its_order(seed):
    nation = {SCHOOLING.name: [0.1, 0.6, 0.3] * 12, MIDDLE_LEVELS.name: [1.0, 3.0, 2.0] * 3}
    schooled = reschooled(seed, nation)
    years, level = schooled.columns[AGE_YEARS], schooled.columns["EDUC"]
    weights, before = seed.weights[seed.household], seed.columns["EDUC"]
    shares = pd.crosstab(years, level, weights, aggfunc="sum", normalize="index")
    expected = course(np.array([0.1, 0.1, 0.3, 0.2, 0.3]))
    assert shares.loc[YOUNG].to_numpy() == pytest.approx(expected, abs=0.05)
    assert np.average(level[years >= 25] == 5, weights=weights[years >= 25]) == pytest.approx(
        0.3, abs=0.01
    )
    assert (years >= least_years(schooled)).all() and level[(years > 24) & (before == 5)].min() > 3
    young_only = reschooled(seed, nation, adults=False).columns["EDUC"]
    assert (young_only == np.where(years < 25, level, before)).all()


def education(family, table=None, children=True, broad=()):
    """The shares of EDUC of a nation with flat ages, whose adults are 1/5 at level 2 and 4/5 at 3."""
    levels = np.tile([0, 1.0, 4, 0, 0], 42)
    anchors = Anchors(
        2015,
        pd.DataFrame([np.append(np.ones(30), np.zeros(12))], ["AAA"]),
        pd.DataFrame([levels], ["AAA"]),
        pd.DataFrame(columns=["size", *SIZES], dtype=float),
    )
    regions = pd.DataFrame({"country": "AAA", "urban": 5e5, "rural": 5e5}, ["AAAr1"])
    seen, row = Observed(), pd.DataFrame([table or [0.2] * 5], regions.index, range(1, 6))
    if table:
        seen.add((family, "EDUC"), row, "published", children)
    rules = Rules(anchors=replace(anchors, broad_primary=list(broad)))
    rows = make_targets(regions, family, seen, {} if table else {(family, "EDUC"): row}, rules)[0]
    return rows.loc[rows["attribute"] == "EDUC", "count"].to_numpy() / 1e6


def test_children_whom_a_table_did_not_ask_get_their_schooling_only_if_it_says_so():
    table = [0.2, 0.16, 0.64, 0, 0]  # a fifth are under 15
    assert education("lis", table) == pytest.approx(table, abs=1e-3)
    mended = education("lis", table, children=False)
    assert mended[0] == pytest.approx(0.2 - 0.58 / 15, abs=0.005) and mended[2] > 0.65


def test_half_of_wittgensteins_primary_has_begun_secondary_school_for_dhs_alone():
    plain = education("dhs")
    assert education("lis", broad=["AAA"]) == pytest.approx(plain, abs=1e-3)
    assert plain[1] - education("dhs", broad=["AAA"])[1] == pytest.approx(0.083, abs=0.005)
