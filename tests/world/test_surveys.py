"""Mappings, harmonising, quintiles, zero cells and enrichment."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from survey_helpers import check_realistic, fabricated, persons_of, two_way_errors

from popweave.config.inputs import SurveyFiles
from popweave.core.errors import InputError, PopweaveError
from popweave.workflow.demo.surveys import write_dhs
from popweave.world.surveys.harmonise import harmonise, quintiles
from popweave.world.surveys.read import read_survey
from popweave.world.surveys.rebuild import enrich, rebuild
from popweave.world.surveys.tables import tabulate
from popweave.world.surveys.templates import make_seed
from popweave.world.surveys.zeros import complete, fill_zeros

from helpers import check_households, examples

MAPPING = """
family: lis
household_id: home
weight: w
region: province
attributes:
  RELATE_HEAD: {column: role, codes: {1: [head], 2: [wife, husband], 3: [child]}, default: 4}
  AGE: {column: years, years: 0..110}
  GENDER: {column: sex, codes: {0: [f], 1: [m]}}
  EDUC:
    column: school
    codes: {2: [4..7], 4: [8..]}
    default: 1
    cases: [{code: 5, when: {school: [12..], years: [22..]}}]
  INCOME: {column: pay, quintiles: true}
  RURAL: {column: place, codes: {0: [town], 1: [village]}}
"""
PERSONS = """home,role,years,sex,school
007,child,3,F,
007,Head,40,m,13
007,wife,21,f,12
7,head,70,f,4
"""
HOMES = "home,w,province,pay,place\n7,30,Nord,10,village\n007,10,Sud,99,Town\n"


def own_survey(folder, mapping=MAPPING, persons=PERSONS, homes=HOMES):
    for name, text in {"m.yaml": mapping, "p.csv": persons, "h.csv": homes}.items():
        (folder / name).write_text(text)
    files = {"format": "m.yaml", "file": "p.csv", "households": "h.csv"}
    return read_survey(
        "s", SurveyFiles(country="XAA", **{k: str(folder / f) for k, f in files.items()}), 0
    )


def test_a_users_mapping_recodes_text_ranges_and_cases(tmp_path):
    survey = own_survey(tmp_path)
    persons = persons_of(survey.sample)
    assert persons[
        ["RELATE_HEAD", "AGE", "GENDER", "EDUC", "RURAL", "HHTYPE"]
    ].to_numpy().tolist() == [
        [1, 5, 1, 5, 0, 3],
        [2, 3, 0, 4, 0, 3],
        [3, 1, 0, 1, 0, 3],
        [1, 8, 0, 2, 1, 1],
    ]
    assert persons["INCOME"].tolist() == [4, 4, 4, 2]
    assert survey.places["label"].tolist() == ["Nord", "Sud"]
    women = survey.counts.query("attribute == 'GENDER' and category == 0")
    assert women["count"].tolist() == [30, 20]


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        ("mapping", "  EDUC:", "  EDUK:", "did you mean 'EDUC'"),
        ("mapping", "INCOME", "WEALTH", "no attribute of this family"),
        ("mapping", "default: 4", "default: 9", "RELATE_HEAD has no code 9"),
        ("mapping", "quintiles: true", "default: 1", "give one of"),
        ("mapping", "  AGE:", "  #", "needs the attribute AGE"),
        ("mapping", "column: sex", "column: sexe", "no column 'sexe'; did you mean 'sex'"),
        ("persons", "7,head,70", "8,head,70", "line 5, column 'home': '8' is not in"),
        ("persons", "70", "old", "line 5, column 'years': 'old' is not a number"),
        ("homes", "007,", "7,", "line 3, column 'home': '7' appears twice"),
        ("homes", ",30,", ",-30,", "line 2, column 'w': '-30' is negative"),
    ],
)
def test_a_fault_is_named(tmp_path, part, old, new, message):
    text = {"mapping": MAPPING, "persons": PERSONS, "homes": HOMES}[part]
    with pytest.raises(PopweaveError, match=message):
        own_survey(tmp_path, **{part: text.replace(old, new)})


def test_quintiles_are_weighted_and_keep_ties_together():
    assert quintiles(np.array([5.0, 1, 4, 2, 3]), np.ones(5)).tolist() == [5, 1, 4, 2, 3]
    values, weights = np.array([-3, 8, 8, np.nan, 9]), np.array([6.0, 1, 1, 50, 2])
    assert quintiles(values, weights).tolist() == [2, 4, 4, -1, 5]


@given(st.lists(st.tuples(st.integers(-50, 50), st.integers(1, 9)), min_size=1, max_size=200))
def test_quintiles_rise_with_the_value_and_miss_a_fifth_by_one_tie_at_most(rows):
    values, weights = np.array(rows, dtype=float).T
    codes = quintiles(values, weights)
    assert (np.diff(codes[np.argsort(values)]) >= 0).all()
    tie = pd.Series(weights).groupby(values).sum().max()
    assert np.abs(np.bincount(codes, weights, 6)[1:] - weights.sum() / 5).max() <= tie + 1e-9


MEMBER = st.tuples(
    st.sampled_from([-1, 1, 2, 3, 4, 5]), st.integers(1, 8), st.integers(0, 1), st.integers(1, 5)
)
ROSTERS = st.lists(st.lists(MEMBER, min_size=1, max_size=24), min_size=1, max_size=5)


def sample_of(rosters):
    home = np.repeat(np.arange(len(rosters)), [len(roster) for roster in rosters])
    values = np.array([member for roster in rosters for member in roster]).T
    columns = dict(zip(["RELATE_HEAD", "AGE", "GENDER", "EDUC"], values, strict=True))
    return harmonise(home, home + 1.0, columns | {"RURAL": home % 2}, "rosters")[0]


@given(ROSTERS)
def test_any_roster_becomes_a_whole_household(rosters):
    sample = sample_of(rosters)
    check_households(persons_of(sample))
    ages = persons_of(sample).groupby("HID")["AGE"].agg(sorted).tolist()
    assert ages == [sorted(member[1] for member in roster) for roster in rosters]


@examples(15)
@given(ROSTERS)
def test_households_rebuilt_from_any_sample_are_realistic(rosters):
    sample = sample_of(rosters)
    check_realistic(rebuild(tabulate(sample), 400))
    seed = make_seed(sample, 0.3)
    assert (seed.weights > 0).all()
    assert seed.weights.sum() == pytest.approx(sample.weights.sum())


def test_a_sample_without_a_usable_household_is_refused():
    with pytest.raises(InputError, match=r"no household is left.*unknown age"):
        sample_of([[(1, -1, 0, 1)]])


def test_a_zero_is_filled_as_in_the_paper():
    table = np.arange(8.0).reshape(2, 2, 2)
    table[1, 1, 1] = 0
    possible = np.ones(table.shape, dtype=bool)
    possible[1, 1, 1] = False
    # Without each attribute the cell has 4, 2 and 1; its marginals are 6, 10 and 12 of 21.
    guess = (4 * 6 + 2 * 10 + 1 * 12) / 21 / 3
    expected = np.where((table == 0) & possible, guess, table) * 21 / (21 + guess)
    assert fill_zeros(table, possible) == pytest.approx(expected)


@given(st.integers(0, 10_000), st.integers(1, 1000))
def test_only_structural_zeros_stay_zero(seed, records):
    rng = np.random.default_rng(seed)
    table, prior = rng.poisson(0.3, (4, 1, 3, 5)), rng.random((4, 1, 3, 5)) < 0.8
    shares = complete(table.astype(float), prior, records)
    assert ((shares > 0) == prior).all()
    assert shares.sum() == pytest.approx(1)


@pytest.fixture(scope="module")
def thin(tmp_path_factory):
    """A DHS sample with no household of more than six."""
    path = tmp_path_factory.mktemp("thin") / "XXPR71FL.DTA"
    persons = fabricated(900, development=0.5)
    small = persons.groupby("household")["weight"].transform("size") <= 6
    write_dhs(persons[small], ["a", "b", "c"], path, None, np.random.default_rng(0))
    return read_survey("s", SurveyFiles(format="dhs", file=str(path), country="XXX"), 0).sample


def test_enriching_gives_many_templates_to_what_the_sample_lacks(thin):
    seed = make_seed(thin, 0.3)
    check_households(persons_of(seed))
    heads = persons_of(seed).iloc[seed.starts]
    assert thin.sizes.max() == 6
    assert heads["HHSIZE_CAT"].value_counts()[[5, 6]].min() >= 100
    assert heads["HHTYPE"].value_counts()[[5, 6, 7, 8]].min() >= 100
    assert len(heads[["FLOOR", "WALL", "ROOF"]].drop_duplicates()) == 27
    assert seed.weights[seed.sizes > 6].sum() < 0.01 * seed.weights.sum()
    assert two_way_errors(seed, thin).mean() < 0.04
    assert not seed.has("INCOME")


@pytest.mark.parametrize("share", [0.1, 0.5])
def test_the_added_households_get_their_share_of_the_weight(thin, share):
    seed, surveyed = enrich(thin, share), len(thin.distinct())
    check_realistic(seed.take(np.arange(surveyed, len(seed))))
    # A few of the added ones equal a surveyed one, and are merged with it.
    assert 0.85 * share < seed.weights[surveyed:].sum() / thin.weights.sum() <= share


def test_enriching_is_repeatable_and_can_be_turned_off(thin):
    first, second = make_seed(thin, 0.3), make_seed(thin, 0.3)
    assert persons_of(first).equals(persons_of(second))
    assert (first.weights == second.weights).all()
    assert len(thin.distinct()) - 5 <= len(make_seed(thin, 0)) <= len(thin)
    assert make_seed(thin.with_constants(RURAL=-1), 0.3) is None


def test_a_large_sample_is_barely_enriched(thin):
    large = thin.take(np.tile(np.arange(len(thin)), 200))
    large = replace(large, weights=np.ones(len(large)))
    seed = enrich(large, 0.3)
    assert seed.weights[len(thin.distinct()) :].sum() < 0.02 * len(large)
    assert (seed.sizes > 10).sum() >= 100
