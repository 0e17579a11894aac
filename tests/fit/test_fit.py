from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize, nnls

import popweave
from popweave.core.controls import Control, Controls
from popweave.core.seed import Seed
from popweave.fit.engine import Settings
from popweave.fit.entropy import entropy
from popweave.fit.fitter import Fitter
from popweave.fit.integerize import steer, trs
from popweave.fit.ipf import Margin, ipf
from popweave.fit.kinds import Templates
from popweave.fit.nested import Tier, fit_together
from popweave.fit.task import Task
from popweave.world.recipes.children import even_out_children

from helpers import controls

METHODS = pytest.mark.parametrize("method", ["ipu", "entropy"])


def singles(**columns):
    frame = pd.DataFrame(columns)
    return frame.assign(household_id=range(len(frame)))


def random_seed(rng, households):
    sizes = rng.integers(1, 7, households)
    columns = {
        "age": rng.integers(0, 4, sizes.sum()),
        "sex": rng.integers(0, 2, sizes.sum()),
        "car": np.repeat(rng.integers(0, 3, households), sizes),
    }
    return Seed(columns, sizes, rng.uniform(0.2, 5, households))


def fit_region(seed, wanted, settings, rng):
    numbered = Seed({"number": seed.household}, seed.sizes, seed.weights)
    templates = Templates(numbered, seed, np.zeros(len(seed), int), True)
    fitter = Fitter(templates, settings, keep_weights=True)
    built = next(fitter.build(Task(["z"], [wanted], [0]), int(rng.integers(99))))
    counts = np.bincount(built.seed.columns["number"][built.seed.starts], built.counts, len(seed))
    return SimpleNamespace(**built.description["summary"], counts=counts, weights=built.weights)


def controls_of(seed, counts):
    """The controls that a population of these counts meets."""
    items = [
        Control(level, name, code, float(counts @ seed.contribution(level, name, code)))
        for level, name in (("person", "age"), ("person", "sex"), ("household", "car"))
        for code in np.unique(seed.columns[name]).tolist()
    ]
    return Controls(tuple(items), int(counts @ seed.sizes), int(counts.sum()))


@METHODS
def test_a_zero_target_leaves_the_weights_aligned(method):
    rows = [("household", "kind", kind, n) for kind, n in zip("abc", (35, 65, 0), strict=True)]
    result = popweave.synthesize(singles(kind=list("abc")), controls(*rows), method=method)
    assert result.weights["weight"].tolist() == pytest.approx([35, 65, 0])
    assert result.regions["status"].item() == "exact"


@METHODS
def test_a_category_that_the_seed_lacks_is_named_and_the_rest_holds(method):
    persons = singles(age=["young", "old", "young", "old"], sex=list("ffmm"))
    rows = [("person", "age", a, n) for a, n in (("young", 50), ("old", 40), ("middle", 10))]
    rows += [("person", "sex", "f", 70), ("person", "sex", "m", 30)]
    result = popweave.synthesize(persons, controls(*rows), method=method)
    region = result.regions.iloc[0]
    assert (region.status, region.persons) == ("relaxed", 100)
    assert "age=middle" in region.note and "sex" not in region.note
    assert np.isfinite(result.weights["weight"]).all()


@METHODS
def test_one_template_and_conflicting_controls(method):
    persons = pd.DataFrame({"household_id": [1, 1], "sex": ["f", "m"]})
    rows = [("person", "sex", "f", 70), ("person", "sex", "m", 30)]
    region = popweave.synthesize(persons, controls(*rows), method=method).regions.iloc[0]
    assert (region.status, region.persons, region.max_error) == ("relaxed", 100, 20)
    assert "sex=f -20.0" in region.note and "sex=m +20.0" in region.note


@pytest.mark.parametrize(("first", "second"), [("a", "b"), ("b", "a")])
def test_the_less_important_table_gives_way(first, second):
    table = controls(
        *[("person", *r) for r in (("a", 0, 80), ("a", 1, 20), ("b", 0, 30), ("b", 1, 70))]
    )
    table["importance"] = np.where(table["attribute"] == first, 2, 1)
    result = popweave.synthesize(singles(a=[0, 1], b=[0, 1]), table)
    assert (result.population[first] == 0).sum() == {"a": 80, "b": 30}[first]
    assert f"{second}=0" in result.regions["note"].item()


def test_three_thirds_sum_to_ten():
    for seed in range(10):
        result = popweave.synthesize(
            singles(k=[1, 1, 1]), controls(("household", "k", 1, 10)), seed=seed
        )
        assert len(result.population) == 10


@METHODS
def test_a_seed_that_meets_its_controls_keeps_its_weights(method):
    persons = pd.DataFrame(
        {"household_id": [1, 2, 2, 3, 3, 3], "weight": [4, 7, 7, 2, 2, 2], "sex": list("ffmmmf")}
    ).sample(frac=1, random_state=1)
    table = controls(("person", "sex", "f", 13), ("person", "sex", "m", 11))
    result = popweave.synthesize(persons, table, method=method)
    weights = result.weights.set_index("household_id")["weight"]
    assert weights[[1, 2, 3]].tolist() == pytest.approx([4, 7, 2], abs=1e-9)
    assert result.regions["status"].item() == "exact"


def test_totals_that_nearly_agree_are_reconciled_and_others_refused():
    persons = singles(age=[1, 1, 2, 2], sex=list("fmfm"))

    def table(males):
        rows = [("age", 1, 400), ("age", 2, 600), ("sex", "f", 500), ("sex", "m", males)]
        return controls(*[("person", *row) for row in rows])

    region = popweave.synthesize(persons, table(501)).regions.iloc[0]
    assert (region.status, region.persons) == ("exact", 1000)
    with pytest.raises(popweave.InputError, match=r"age sums to 1,000 persons but sex to 1,500"):
        popweave.synthesize(persons, table(1000))


def test_a_category_without_a_count(caplog):
    persons = singles(sex=["f", "m", "unknown"], k=[1, 1, 1])
    rows = [("person", "sex", "f", 6), ("person", "sex", "m", 4)]
    assert popweave.synthesize(persons, controls(*rows)).population[
        "sex"
    ].value_counts().tolist() == [6, 4]
    assert "no count for sex = unknown; they get none" in caplog.text
    population = popweave.synthesize(persons, controls(*rows, ("person", "k", 1, 13))).population
    assert population["sex"].value_counts().tolist() == [6, 4, 3]


def test_spellings_of_a_category():
    persons = singles(place=["rural", "urban", "Urban"])

    def table(word):
        return controls(("person", "Place", word, 3), ("person", "place", "urban", 7))

    population = popweave.synthesize(persons, table("Rural ")).population
    assert population["place"].value_counts().to_dict() == {"urban": 7, "rural": 3}
    with pytest.raises(popweave.InputError, match=r"'rurl'.*'rural'"):
        popweave.synthesize(persons, table("rurl"))


def test_a_total_that_needs_several_moves_and_one_that_none_can_reach():
    sizes = [3, 5]
    persons = pd.DataFrame({"household_id": np.repeat([1, 2], sizes), "k": 1})
    for total in (8, 9, 11, 16, 101):
        assert (
            len(popweave.synthesize(persons, controls(("person", "k", 1, total))).population)
            == total
        )
    region = popweave.synthesize(persons, controls(("person", "k", 1, 7))).regions.iloc[0]
    assert region.status == "relaxed" and "total" in region.note


def test_entropy_agrees_with_a_general_solver():
    rng = np.random.default_rng(3)
    matrix, prior = rng.integers(0, 3, (12, 3)).astype(float), rng.uniform(1, 3, 12)
    targets = rng.uniform(1, 4, 12) @ matrix
    for bounds in (None, (np.full(12, 1.9), np.full(12, 3.2))):
        reference = minimize(
            lambda w: (w * np.log(w / prior) - w).sum(),
            prior,
            constraints={"type": "eq", "fun": lambda w: w @ matrix - targets},
            bounds=[(1.9, 3.2) if bounds else (1e-9, None)] * 12,
            tol=1e-13,
        )
        assert entropy(matrix, targets, prior, bounds=bounds).weights == pytest.approx(
            reference.x, abs=1e-4
        )


def test_ipu_alone_is_one_scaling_per_control():
    persons = pd.DataFrame({"household_id": [1, 2, 2], "sex": list("ffm")})
    table = controls(("person", "sex", "f", 10), ("person", "sex", "m", 2))
    result = popweave.synthesize(persons, table, max_iterations=1, finish=False, balance=False)
    assert result.weights["weight"].tolist() == [5, 2]
    assert result.regions["status"].item() == "relaxed"


@given(
    st.integers(0, 10**6),
    st.integers(1, 80),
    st.sampled_from([1, 4, 5000]),
    st.sampled_from(["ipu", "entropy"]),
)
def test_controls_that_a_population_meets_are_met(entropy_seed, households, most, method):
    rng = np.random.default_rng(entropy_seed)
    seed = random_seed(rng, households)
    truth = rng.integers(0, most + 1, households)
    wanted = controls_of(seed, truth)
    fit = fit_region(seed, wanted, Settings(method), rng)
    assert fit.status == ("exact" if truth.any() else "empty"), fit.note
    assert (fit.counts @ seed.sizes, fit.counts.sum()) == (wanted.persons, wanted.households)
    assert fit.counts.min() >= 0 and fit.max_error <= 8


def distances(incidence, reached, targets, table):
    """A table's chi-squared distance as a share of the total, and the least that it could have
    with all other counts as they are."""
    scale = np.sqrt(np.maximum(targets, 1e-3 * targets.max()) * targets.max())
    free = np.isin(np.arange(len(targets)), table)
    factor = np.where(free, 1 / scale, 1e6 / targets.max())
    best = nnls((incidence * factor).T, np.where(free, targets, reached) * factor, maxiter=9999)[0]
    return [np.linalg.norm(((x - targets) / scale)[table]) for x in (reached, best @ incidence)]


@given(
    st.integers(0, 10**6),
    st.integers(2, 40),
    st.integers(1, 10**7),
    st.sampled_from(["ipu", "entropy"]),
)
def test_controls_give_way_no_more_than_they_must(entropy_seed, households, total, method):
    rng = np.random.default_rng(entropy_seed)
    seed = random_seed(rng, households)
    single = Seed(
        {name: np.zeros(1, dtype=int) for name in seed.columns}, np.ones(1, int), np.ones(1)
    )
    seed = popweave.core.seed.pool([seed, single])
    items = [
        Control("person", name, code, count)
        for name, width in (("age", 5), ("sex", 2), ("car", 3))
        for code, count in enumerate(rng.multinomial(total, rng.dirichlet([0.3] * width)))
    ]
    wanted = Controls(tuple(items), total)
    fit = fit_region(seed, wanted, Settings(method), rng)
    assert np.isfinite(fit.weights).all() and fit.counts.min() >= 0
    assert fit.counts @ seed.sizes == total
    incidence = wanted.incidence(seed)
    written = fit.counts @ incidence
    assert fit.max_error == pytest.approx(np.abs(written - wanted.targets).max(), abs=0.01)
    assert fit.status == "relaxed" or fit.max_error <= 12
    assert np.abs(written - fit.weights @ incidence).max() <= 12  # what rounding adds
    for table in wanted.tables():
        distance, least = distances(incidence, fit.weights @ incidence, wanted.targets, table)
        assert distance <= 1.05 * least + 0.1


@given(st.lists(st.floats(0, 50), min_size=1, max_size=60), st.integers(0, 1000))
def test_trs_rounds_each_weight_and_the_sum_up_or_down(weights, seed):
    weights = np.array(weights)
    counts = trs(weights, np.random.default_rng(seed))
    assert (np.abs(counts - weights) <= 1).all() and abs(counts.sum() - weights.sum()) <= 1


def test_trs_is_unbiased():
    weights, rng = np.array([0.05, 0.9, 2.5, 0.55]), np.random.default_rng(0)
    assert np.mean([trs(weights, rng) for _ in range(4000)], axis=0) == pytest.approx(
        weights, abs=0.03
    )


@given(st.integers(0, 10**6), st.integers(5, 300), st.integers(1, 5000))
def test_balancing_meets_the_total(entropy_seed, households, total):
    rng = np.random.default_rng(entropy_seed)
    sizes = np.append(rng.integers(1, 9, households), 1)
    weights = rng.gamma(1, size=len(sizes))
    weights *= total / (weights @ sizes)
    counts = fit_region(Seed({}, sizes, weights), Controls((), total), Settings(), rng).counts
    assert counts @ sizes == total and counts.min() >= 0


def test_a_surplus_of_men_is_one_of_adults():
    seed = Seed(
        {"AGE": np.array([1, 1, 4, 4]), "GENDER": np.array([0, 1, 0, 1])},
        np.ones(4, int),
        np.ones(4),
    )
    rows = [("AGE", 1, 200), ("AGE", 4, 800), ("GENDER", 0, 250), ("GENDER", 1, 750)]
    wanted = Controls(tuple(Control("person", *row) for row in rows), 1000)
    rng = np.random.default_rng(0)
    assert fit_region(seed, wanted, Settings(), rng).counts[1] == 150
    fit = fit_region(even_out_children(seed, wanted), wanted, Settings(), rng)
    assert fit.status == "exact" and 102 <= fit.counts[1] <= 110


def test_synthesize_and_fit_zones_give_the_same_households():
    rng = np.random.default_rng(5)
    seed = random_seed(rng, 300)
    persons = pd.DataFrame(seed.columns).assign(household_id=seed.household)
    tables = []
    for zone in "abcdef":
        wanted = controls_of(seed, rng.poisson(0.2, len(seed))).items
        tables.append(
            controls(*[(c.level, c.attribute, c.category, c.count) for c in wanted], zone=zone)
        )
    table = pd.concat(tables)
    one = popweave.synthesize(persons, table)
    other = popweave.fit_zones({"file": table}, seed={"persons": persons})
    assert one.population.equals(other.population[one.population.columns])
    assert one.regions["max_error"].equals(other.regions["max_error"])


@given(st.integers(0, 10**6))
def test_ipf_meets_margins_of_both_forms_and_keeps_the_odds(entropy_seed):
    rng = np.random.default_rng(entropy_seed)
    start, truth = rng.uniform(0.1, 2, (2, 3, 4))
    rows, columns = truth.sum(axis=1, keepdims=True), truth.sum(axis=0)
    table = ipf(start, [Margin(7 * columns, np.arange(4), shares=True), Margin(rows)])
    assert table.sum(axis=0) == pytest.approx(columns) and table.sum(axis=1) == pytest.approx(
        rows[:, 0]
    )
    assert np.linalg.matrix_rank(table / start, tol=1e-9) == 1


@given(st.integers(0, 10**6))
def test_zones_fitted_together_get_the_weights_that_each_gets_alone(entropy_seed):
    rng = np.random.default_rng(entropy_seed)
    matrix, priors = rng.integers(0, 3, (30, 4)).astype(float), rng.uniform(1, 3, (6, 30))
    matrix[:, 0], truth = 1, rng.uniform(0.5, 4, (6, 30))
    truth[0, matrix[:, 1] > 0] = 0
    weights, met = fit_together(priors, Tier(np.arange(6), matrix, truth @ matrix))
    assert met.sum() >= 5
    for z in np.flatnonzero(met):
        alone = entropy(matrix, truth[z] @ matrix, priors[z]).weights
        assert weights[z] == pytest.approx(alone, abs=1e-4)


@pytest.mark.parametrize("slack", [0, 1e-3])
@pytest.mark.parametrize("fault", ["none", "zero", "nearly repeated", "contradiction"])
def test_the_steps_for_large_seeds_lead_to_the_same_weights(monkeypatch, fault, slack):
    rng = np.random.default_rng(0)
    seed = random_seed(rng, 30_000)
    cars = seed.columns["car"][seed.starts]
    counts = rng.poisson(50 * (cars + (fault != "zero")) * seed.sizes)
    incidence = controls_of(seed, counts).incidence(seed)
    if fault == "nearly repeated":
        incidence = np.column_stack([incidence, seed.sizes + (np.arange(len(seed)) == 7)])
    targets = counts @ incidence
    targets[0] += 100 * (fault == "contradiction")
    problem = (incidence, targets, seed.weights)
    quick = entropy(*problem, slack=slack * targets)
    monkeypatch.setattr("popweave.fit.entropy._LARGE", np.inf)
    exact = entropy(*problem, slack=slack * targets)
    assert quick.converged == exact.converged == (fault != "contradiction" or slack > 0)
    if exact.converged:
        assert quick.weights == pytest.approx(exact.weights, rel=1e-4)


def test_steering_leaves_the_gaps_of_few_roundings():
    rng = np.random.default_rng(0)
    seed, weights = random_seed(rng, 30_000), rng.exponential(3, 30_000)
    incidence, counts = controls_of(seed, weights).incidence(seed), trs(weights, rng)
    before = np.abs((counts - weights) @ incidence).max()
    gaps = steer(incidence, weights @ incidence, weights, counts, rng)
    assert gaps == pytest.approx((counts - weights) @ incidence, abs=1e-6)
    assert np.abs(gaps).max() < before / 8 and np.abs(counts - weights).max() < 1


def test_changed_columns_are_counted_anew_and_the_others_kept():
    rng = np.random.default_rng(0)
    seed = random_seed(rng, 50)
    wanted, cars = controls_of(seed, np.ones(50)), np.repeat(rng.integers(0, 3, 50), seed.sizes)
    origin = Templates(seed, seed, np.zeros(50, int), True, apart=True)
    changed = replace(seed, columns=seed.columns | {"car": cars})
    kinds = replace(origin, coded=changed, origin=origin).kinds([0])
    assert (kinds.incidence(wanted) == wanted.incidence(changed)).all()
    assert (origin.kinds([0]).incidence(wanted) == wanted.incidence(seed)).all()
