"""New attributes by regression on another survey."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.derive.attributes.draw import Predictor, Regression


@pytest.fixture(scope="module")
def population():
    """Couples, of whom the partner's education differs from the head's."""
    rng, n = np.random.default_rng(0), 6000
    columns = {"REGION": np.repeat(["a", "b"], n), "HID": np.tile(np.arange(n) // 2 + 1, 2)}
    columns |= {"RELATE_HEAD": np.tile([1, 2], n), "AGE": rng.integers(3, 9, 2 * n)}
    return pd.DataFrame(columns | {"EDUC": rng.integers(1, 6, 2 * n)})


@pytest.fixture(scope="module")
def survey():
    rng, n = np.random.default_rng(1), 8000
    rows = pd.DataFrame({"years": rng.integers(15, 90, n), "partner": rng.integers(1, 6, n)})
    odds = np.exp(-2 + 1.5 * (rows["years"] >= 65) + 2 * (rows["partner"] == 5))
    rows["insured"] = np.where(rng.random(n) < odds / (1 + odds), "yes", "no")
    return rows.assign(savings=rng.lognormal(5 + 0.4 * rows["partner"], 0.5).round())


def test_the_surveys_associations_carry_over(population, survey):
    predictors = {"AGE": "years", "partner.EDUC": "partner"}
    made = popweave.add_attribute(population, "insured", file=survey, predictors=predictors)
    heads, partners = made.iloc[::2], made.iloc[1::2]
    assert heads["insured"].tolist() == partners["insured"].tolist()
    groups = [heads["AGE"] == 8, partners["EDUC"].to_numpy() == 5]
    odds = np.exp([-2, 0, -0.5, 1.5])
    assert (heads["insured"] == "yes").groupby(groups).mean().tolist() == pytest.approx(
        odds / (1 + odds), abs=0.06
    )


def test_totals_hold_where_they_are_given(population, survey):
    totals = {"file": pd.DataFrame({"region": ["a"], "yes": [4321]})}
    keys = {"file": survey, "level": "person", "predictors": {"AGE": "years"}, "totals": totals}
    made = popweave.add_attribute(population.sample(frac=1, random_state=0), "insured", **keys)
    yes = made["insured"] == "yes"
    counts = yes.groupby(made["REGION"]).sum()
    assert counts["a"] == 4321 and counts["b"] < 2000
    assert yes[made["AGE"] == 8].mean() > yes[made["AGE"] < 8].mean() + 0.15


def test_a_number_keeps_its_trend_and_meets_a_mean(population, survey):
    totals = {"file": pd.DataFrame({"region": ["a"], "mean": [1000]}), "mean": "mean"}
    keys = {"file": survey, "kind": "number", "predictors": {"EDUC": "partner"}, "totals": totals}
    heads = popweave.add_attribute(population, "savings", **keys).iloc[::2]
    a, b = (own for _, own in heads.groupby("REGION"))
    assert a["savings"].mean() == pytest.approx(1000) and set(b["savings"]) <= set(
        survey["savings"]
    )
    assert np.polyfit(b["EDUC"], np.log(b["savings"]), 1)[0] == pytest.approx(0.4, abs=0.04)


@pytest.mark.parametrize(
    ("predictors", "message"),
    [
        ({"EDUC": "years"}, "is in none of the categories of EDUC"),
        ({"AEG": "years"}, "did you mean 'AGE'"),
    ],
)
def test_predictors_that_do_not_fit_are_refused(population, survey, predictors, message):
    with pytest.raises(popweave.InputError, match=message):
        popweave.add_attribute(population, "insured", file=survey, predictors=predictors)


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_totals_are_exact_however_the_persons_are_batched(seed, parts):
    rng = np.random.default_rng(seed)
    total = rng.multinomial(60, rng.dirichlet([0.3] * 3))
    predictor = Predictor("x", ["0", "1", "2"], rng.normal(0, 3, (3, 3)))
    model = Regression(
        "new", "person", "", np.zeros(3), [predictor], [0, 1, 2], [], {"r": 1.0 * total}
    )
    batches = [
        pa.table({"HID": ids, "x": rng.integers(4, size=len(ids))})
        for ids in np.array_split(np.arange(60), parts)
    ]
    drawn = np.concatenate([own.to_numpy() for own in model.draw(batches.copy, "r", seed)])
    assert np.bincount(drawn, minlength=3).tolist() == total.tolist()
