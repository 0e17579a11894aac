"""Equation 1, and that what is withheld does not reach the result."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.config.load import load_config
from popweave.core import store
from popweave.core.attributes import ATTRIBUTES
from popweave.core.seed import Seed
from popweave.report.validation.conditions import CONDITIONS
from popweave.report.validation.pairs import pair_shares, squared_error
from popweave.report.validation.samples import by_region, halves
from popweave.workflow.jobs.validate import gather_validation, validate_country
from popweave.world.marginals.observed import Observed
from popweave.world.surveys.survey import Survey

from helpers import workflow

NAMES = ["RURAL", "AGE", "GENDER", "HHTYPE"]


def random_seed(number, households=30):
    rng = np.random.default_rng(number)
    sizes = rng.integers(1, 5, households)
    columns = {n: rng.choice(ATTRIBUTES[n].codes, sizes.sum()).astype(np.int8) for n in NAMES}
    return Seed(columns, sizes, rng.integers(1, 4, households).astype(float))


def equation_1(a, b, names):
    """From rows of persons, as the paper writes it."""
    total = 0
    for pair in map(list, combinations(names, 2)):
        f, g = (persons.value_counts(pair, normalize=True) for persons in (a, b))
        total += (f.sub(g, fill_value=0) ** 2).sum()
    return total


@given(st.integers(0, 999), st.integers(0, 999), st.sets(st.sampled_from(NAMES), min_size=2))
def test_the_error_from_counts_is_that_from_rows(first, second, names):
    seeds = random_seed(first), random_seed(second)
    rows = [
        pd.DataFrame(s.take(np.repeat(np.arange(len(s)), s.weights.astype(int))).columns)
        for s in seeds
    ]
    known, made = ({"r": pair_shares(seed)} for seed in seeds)
    assert squared_error(known, made, names) == pytest.approx(equation_1(*rows, sorted(names)))


def test_independence_misses_a_perfect_association_by_a_quarter_in_each_cell():
    codes = np.array([0, 1], np.int8)
    known = pair_shares(Seed({"RURAL": codes, "GENDER": codes}, np.ones(2, int), np.ones(2)))
    regions = dict.fromkeys("ab", known), dict.fromkeys("ab", known.independent())
    assert squared_error(*regions, ["RURAL", "GENDER"]) == pytest.approx(2 * 4 * 0.25**2)


def survey_of(sample, place):
    places = pd.DataFrame({"label": range(max(place) + 1)})
    return Survey("s", sample=sample, place=np.array(place), places=places)


@given(st.lists(st.integers(0, 3), min_size=2, max_size=40), st.integers(0, 9))
def test_halves_share_no_household_and_split_each_place_evenly(place, number):
    sample = replace(random_seed(number, len(place)), weights=np.arange(1.0, len(place) + 1))
    relation = np.where(np.diff(sample.household, prepend=-1), 1, 4).astype(np.int8)
    sample = sample.with_constants(**{name: 1 for name in ATTRIBUTES if name not in NAMES})
    sample = replace(sample, columns=sample.columns | {"RELATE_HEAD": relation})
    fitted, held = halves(survey_of(sample, place), number, enrich=0)
    assert sorted([*fitted.sample.weights, *held.sample.weights]) == list(sample.weights)
    assert fitted.seed.weights.sum() == pytest.approx(fitted.sample.weights.sum())
    assert held.seed is None
    counts = [np.bincount(part.place, minlength=4) for part in (fitted, held)]
    assert abs(counts[0] - counts[1]).max() <= 1


def test_a_place_of_two_regions_is_shared_by_their_people():
    sample = Seed({"AGE": np.array([1, 2, 3], np.int8)}, np.ones(3, int), np.ones(3))
    links = {"s": {0: ["a"], 1: ["a", "b"], 2: ["nobody"]}}
    people = pd.Series({"a": 100, "b": 300, "nobody": 0})
    found = by_region([survey_of(sample, [0, 1, 2])], links, people)
    assert list(found) == ["a", "b"]
    assert found["a"].weights * 3 == pytest.approx([1, 0.25])
    assert found["b"].weights * 3 == pytest.approx([0.75])


@pytest.fixture
def validate(demo, tmp_path, monkeypatch):
    """Validate a country of the demo, with its survey or the observed tables changed."""
    monkeypatch.chdir(demo)
    work = demo / "results/demo/work"

    def run(country, survey=lambda s: s, observed=lambda o: o, lenders="*"):
        own = survey(store.load(work / f"surveys/{country}.zip", Survey))
        store.save(tmp_path / "own", own)
        store.save(tmp_path / "observed", observed(store.load(work / "observed.zip", Observed)))
        others = sorted(p for p in work.glob(f"surveys/{lenders}.zip") if p.stem != country)
        validate_country(
            country,
            regions=work / "regions.parquet",
            surveys=[tmp_path / "own", *others],
            observed=tmp_path / "observed",
            truth=demo / "results/demo-inputs/truth.parquet",
            config=load_config().model_dump(),
            out=tmp_path / "rows",
        )
        gather_validation([tmp_path / "rows"], tmp_path / "validation.csv")
        return pd.read_csv(tmp_path / "validation.csv").set_index(["against", "condition"])

    return run


def test_validation_scores_what_is_written_and_leaks_nothing(demo, validate):
    scores = validate("XAA")
    for against in ("sample", "held-out", "truth"):
        assert list(scores.loc[against].index) == CONDITIONS
    error = scores["error"]
    assert error["sample"].idxmin() == "observed"
    assert error["sample", "observed"] < error["truth", "observed"] < error["held-out", "observed"]
    assert "XAA" not in scores.at[("truth", "survey estimated"), "surveys"]

    truth = pd.read_parquet(demo / "results/demo-inputs/truth.parquet")
    names = scores.at[("truth", "observed"), "attributes"].split()
    written = popweave.read(demo / "results/demo", country="XAA").groupby("REGION")
    from_rows = sum(equation_1(truth[truth["REGION"] == r], own, names) for r, own in written)
    assert error["truth", "observed"] == pytest.approx(from_rows, rel=0.02)

    def other_people(survey):
        sample, seed = (
            replace(s, columns=s.columns | {"INCOME": 6 - s.columns["INCOME"]})
            for s in (survey.sample, survey.seed)
        )
        return replace(survey, sample=sample, seed=seed)

    def other_tables(observed):
        for shares in observed.shares.values():
            shares.loc[shares.index.str.startswith("XAA")] = 1 / shares.shape[1]
        return observed

    moved = validate("XAA", other_people, other_tables)["error"]["truth"] != error["truth"]
    assert list(moved.index[~moved]) == ["both estimated"]


def test_a_survey_of_tables_says_that_it_cannot_be_scored(validate):
    scores = validate("XAA", lambda survey: replace(survey, sample=None, place=None))
    assert scores["error"].isna().all()
    assert "LISSY" in scores["note"].item()


def test_a_condition_that_cannot_be_had_says_why(validate):
    scores = validate("XAD", lenders="none").loc["sample"]
    assert list(scores["error"].dropna().index) == ["independence", "national"]
    assert "lacks RURAL" in scores.at["observed", "note"]
    assert "no other survey" in scores.at["both estimated", "note"]
    scores = validate("XAC")
    assert "no household in a region" in scores.loc["sample", "note"].item()
    assert scores.at[("truth", "marginals estimated"), "error"] > 0


def test_the_open_surveys_are_validated_beside_a_survey_with_its_own_regions(mirror, tmp_path):
    settings = ["--config", "countries=ITA,XWB", f"mirror={mirror}"]
    workflow(tmp_path, "validate", "--configfile", "config/open-surveys.yaml", *settings)
    rows = pd.read_csv(tmp_path / "results/open-surveys/validation.csv").query(
        "against == 'sample'"
    )
    errors = rows.pivot(index="country", columns="condition", values="error")
    assert errors.index.tolist() == ["ITA", "XWB"]
    assert (errors["marginals estimated"] > 2 * errors["survey estimated"]).all()
