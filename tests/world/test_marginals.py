"""Donors, imputation, raking and reconciling."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popweave import InputError
from popweave.config.inputs import NationalTable
from popweave.core.attributes import ATTRIBUTES, CORE
from popweave.core.controls import Control, Controls
from popweave.core.seed import Seed
from popweave.world.marginals.heldout import score
from popweave.world.marginals.impute import Imputer, impute
from popweave.world.marginals.joint import Joint
from popweave.world.marginals.national import read_national
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.reconcile import reconcile_education, reconcile_households
from popweave.world.marginals.shares import rake
from popweave.world.marginals.targets import Rules, make_targets
from popweave.world.recipes.materials import regrade
from popweave.world.regions.development import read_development
from popweave.world.regions.nearest import nearest_countries as choose_donors
from popweave.world.regions.table import join_regions
from popweave.world.surveys.donors import choose_route
from popweave.world.surveys.survey import Survey

SEED = Seed({}, np.ones(1, dtype=int), np.ones(1))
METHODS = pytest.mark.parametrize("method", ["neighbours", "ensemble"])


def nations(**rows):
    return pd.DataFrame(rows, index=["hdi", "lon", "lat"], dtype=float).T


def survey(country, family="dhs", **more):
    return Survey(country or "open", family, country, **{"seed": SEED} | more)


def test_donors_are_the_nearest_of_the_most_similar():
    similar = {f"S{i}": (0.5 + i / 1000, 170 - 10 * i, 0) for i in range(10)}
    table = nations(HOME=(0.5, -179, 0), RICH=(0.9, -178, 0), **similar)
    assert list(choose_donors("HOME", table.index, table).index) == ["S0", "S1", "S2"]


def test_routes_follow_the_data():
    table = nations(
        **{c: (hdi, 0, 0) for c, hdi in {"L": 0.9, "D": 0.4, "rich": 0.85, "poor": 0.45}.items()}
    )
    stand_ins = [survey(None, "lis", open=True), Survey("wb", "dhs", open=True, seed=SEED)]
    observed = {"lis": {"L": 6}, "dhs": {"D": 6}}

    def route(country, surveys, seen=observed):
        chosen = choose_route(country, table, surveys, seen)
        return chosen.source, chosen.seed_origin, list(chosen.surveys)

    assert [route(c, stand_ins)[:2] for c in table.index] == [(s, "stand-in") for s in (3, 6, 4, 6)]
    licensed = [*stand_ins, survey("L", "lis"), survey("D")]
    assert [route(c, licensed) for c in table.index] == [
        (1, "own", ["L"]),
        (5, "own", ["D"]),
        (4, "donors", ["L", "open", "wb"]),
        (6, "donors", ["D", "open", "wb"]),
    ]
    assert route("L", licensed, {})[0] == 2
    assert route("L", [*stand_ins, survey("L", "lis", open=True)])[:2] == (3, "own")
    assert route("L", [*stand_ins, survey("L", "lis", seed=None)])[:2] == (3, "stand-in")
    assert choose_route("L", table, [], observed) is None


@pytest.fixture(scope="module")
def world():
    """Eight countries of six regions, in which the share of men rises with the SHDI."""
    rng = np.random.default_rng(0)
    codes = [f"AA{c}r10{n}" for c in "ABCDEFGH" for n in range(6)]
    totals = pd.DataFrame({"country": [c[:3] for c in codes], "name": codes}, codes)
    totals = totals.assign(
        shdi=rng.uniform(0.3, 0.9, 48), urban=rng.uniform(1e3, 1e4, 48), rural=1e3
    )
    regions = join_regions(totals, None, None, read_development([], 2015))
    men = regions["shdi"] + rng.normal(0, 0.01, 48)
    return regions, pd.DataFrame({0: 1 - men, 1: men})


@METHODS
def test_imputed_shares_follow_the_shdi(world, method):
    regions, shares = world
    guessed = impute(regions, {("lis", "GENDER"): shares[6:]}, method)["lis", "GENDER"]
    assert guessed.sum(axis=1).tolist() == pytest.approx([1] * 6)
    assert guessed[1].tolist() == pytest.approx(shares[1][:6].tolist(), abs=0.06)


@METHODS
def test_a_held_out_country_is_not_seen(world, method):
    """If one country is far off all others, its error must show that in full."""
    regions, shares = world
    shares = shares.copy()
    shares.loc[:, :] = 0.5
    shares.iloc[:6] = [0.9, 0.1]
    errors = score(regions, {("lis", "GENDER"): shares}, method).errors.set_index("method")["error"]
    assert errors[method] >= 0.4 / 8 - 1e-5 and errors[method + "+national"] < errors[method]


def test_imputed_quintiles_hold_a_fifth_of_the_nation_each(world):
    regions, _ = world
    known = pd.DataFrame(
        np.random.default_rng(1).dirichlet([9, 5, 3, 2, 1], 42), regions.index[6:], range(1, 6)
    )
    guessed = Imputer(regions, "ensemble").predict("INCOME", known, regions.index[:6])
    people = regions["urban"][:6] + regions["rural"][:6]
    assert (people @ guessed / people.sum()).tolist() == pytest.approx([0.2] * 5)


@given(st.integers(0, 10**6), st.integers(1, 8))
def test_raking_meets_the_national_shares(seed, count):
    rng = np.random.default_rng(seed)
    shares, people = (
        pd.DataFrame(rng.dirichlet([2] * 4, count)),
        pd.Series(rng.uniform(1, 99, count)),
    )
    national = pd.Series(rng.dirichlet([2] * 4))
    raked = rake(shares, people, 0 * shares + 1000 * national, pd.Series(["AAA"] * count))
    assert (people @ raked / people.sum()).tolist() == pytest.approx(national.tolist(), abs=1e-6)


@given(st.integers(0, 10**6), st.sampled_from([0, 0.5, 1]))
def test_reconciled_tables_agree_and_the_trusted_one_stays(seed, trust):
    rng = np.random.default_rng(seed)
    given_sizes, given_types, ages, education = (rng.dirichlet([1] * n, 1) for n in (6, 8, 8, 5))
    sizes, types = (t[0] for t in reconcile_households(given_sizes, given_types, np.array([trust])))
    assert sizes[0] == pytest.approx(types[0]) and sizes.sum() == pytest.approx(1)
    assert types[1] - 1e-9 <= sizes[1] <= types[[1, 3, 7]].sum() + 1e-9
    if trust != 0.5:
        kept, given = (sizes, given_sizes) if trust else (types, given_types)
        assert kept == pytest.approx(given[0], abs=1e-9)
    schooled = reconcile_education(ages, education)[0]
    assert schooled[0] >= ages[0, 0] and schooled[:3].sum() >= ages[0, :2].sum() - 1e-9


def test_tables_that_agree_are_left_alone():
    sizes, types = (
        np.array([[10, 20, 40, 20, 8, 2]]) / 100,
        np.array([[10, 14, 45, 9, 3, 12, 3, 4]]) / 100,
    )
    assert np.hstack(reconcile_households(sizes, types, np.array([0.5]))) == pytest.approx(
        np.hstack([sizes, types])
    )


def test_targets_add_up_and_national_totals_outrank_guesses(world):
    regions = world[0][:6]
    imputed = {
        ("lis", name): pd.DataFrame(1.0, regions.index, ATTRIBUTES[name].codes)
        for name in CORE["lis"]
    }
    national = {"GENDER": Joint("person", ("GENDER",), pd.DataFrame([[24.0, 76.0]], ["AAA"]))}
    rules = Rules(national, importance={"AGE": 999}, sample=0.5)
    targets, *_ = make_targets(regions, "lis", Observed(), imputed, rules)
    sums = targets.groupby(["region", "attribute"])["count"].sum().unstack()
    halves = ((regions["urban"] + regions["rural"]) / 2).round()
    assert sums.sub(halves, axis=0).abs().max(axis=None) < 1e-3
    men = targets.query("attribute == 'GENDER' and category == 1")["count"].sum()
    assert men / halves.sum() == pytest.approx(0.76, abs=1e-4)
    importance = targets.groupby("attribute")["importance"].max()
    assert importance["RURAL"] > importance["GENDER"] > importance["AGE"] > importance["EDUC"]


def test_a_row_with_a_gap_is_not_observed():
    observed = Observed()
    observed.add(
        ("lis", "GENDER"), pd.DataFrame([[1, 3], [np.nan, 3], [0, 0]], list("abc")), "published"
    )
    assert observed.shares["lis", "GENDER"].to_dict("index") == {"a": {0: 0.25, 1: 0.75}}


def test_national_tables(tmp_path):
    specs = []
    for sex, count in (("male", 3), ("female", 1)):
        rows = [
            f"{code}\tx\t{age}\t9\t{count}"
            for code in (634, 900)
            for age in ("5-9", "10-14", "100+")
        ]
        (tmp_path / sex).write_text("\n".join(["country_code\tname\tage\t2010\t2015", *rows]))
        specs.append(NationalTable(file=str(tmp_path / sex), sex=sex))
    (tmp_path / "own").write_text(
        "country,attribute,category,count\nGhana,gender,Male,7\nGHA,GENDER,0,5\nGHA,GENDER,Total,12\n"
    )
    national = read_national([*specs, NationalTable(file=str(tmp_path / "own"))], 2015)
    assert national["GENDER"].counts.to_dict("index") == {"GHA": {0: 5, 1: 7}, "QAT": {0: 3, 1: 9}}
    assert national["AGE"].counts.loc["QAT"].tolist() == [0, 8, 0, 0, 0, 0, 0, 4]
    (tmp_path / "male").write_text("country,age,2015\nQAT,0-9,1\n")
    with pytest.raises(InputError, match=r"line 2, column 'age': '0-9' .* spans more than one"):
        read_national(specs, 2015)


def test_regraded_materials_follow_the_region_and_keep_the_order_of_households():
    rng = np.random.default_rng(0)
    old = {"WEALTH": rng.integers(1, 6, 2000), "RURAL": rng.integers(0, 2, 2000)}
    seed = Seed(old | {"ROOF": np.repeat([1, 3], 1000)}, np.ones(2000, dtype=int), np.ones(2000))
    wanted = Controls(
        tuple(Control("person", "ROOF", c, n) for c, n in ((1, 10), (2, 80), (3, 10)))
    )
    roofs = regrade(seed, wanted, ["ROOF"]).columns["ROOF"]
    assert np.bincount(roofs).tolist() == pytest.approx([0, 200, 1600, 200], abs=2)
    assert roofs[:1000].max() == roofs[1000:].min() == 2
    assert old["WEALTH"][roofs == 3].mean() > old["WEALTH"][roofs == 1].mean() + 0.5
