"""Own zones and tables, fitted or sampled from a seed."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import popweave
from popweave.areas.samplers import closeness, joint_table, moment_weights
from popweave.controls.categories import matches
from popweave.controls.scheme import Scheme

AGES = {"young": "<18", "adult": "18-64", "old": "65+"}


@pytest.fixture(scope="module")
def survey():
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 6, 400)
    homes = pd.DataFrame(
        {"household_id": range(400), "n": sizes, "county": rng.choice(["a", "b"], 400)}
    )
    homes["cars"] = rng.binomial(2, sizes / 6)
    homes["income"] = rng.lognormal(10, 0.5, 400).round(2)
    persons = homes[["household_id"]].loc[homes.index.repeat(sizes)].reset_index(drop=True)
    head = ~persons["household_id"].duplicated()
    persons["age"] = np.where(head, rng.integers(20, 90, len(head)), rng.integers(0, 70, len(head)))
    persons["sex"] = rng.choice(["f", "m"], len(head))
    return homes, persons


def town(survey, zones, households, seed=0):
    """True persons of zones that lie in districts of three, with cars commoner in some."""
    homes, persons = survey
    rng, drawn = np.random.default_rng(seed), []
    for z in range(zones):
        chosen = homes.sample(
            households,
            replace=True,
            weights=2.0 ** (homes["cars"] * (z // 3 % 3 - 1)),
            random_state=rng,
        )
        drawn.append(chosen.assign(zone=f"{z:03}", district=f"d{z // 3}", HID=range(households)))
    return pd.concat(drawn).merge(persons)


def counts(persons, *by, heads=False):
    rows = persons.drop_duplicates(["zone", "HID"]) if heads else persons
    return rows.groupby(list(by)).size().rename("count").reset_index()


def written(result, truth=None):
    persons = result.population.assign(zone=lambda p: p["REGION"].astype(str))
    return (
        persons if truth is None else persons.merge(truth[["zone", "district"]].drop_duplicates())
    )


def test_categories_are_values_ranges_and_unions():
    categories = ["5", "0-4", "5+", "(4, 5]", "under 5", "1|7", "not 5", "*", ""]
    assert matches([5], categories)[0].tolist() == [1, 0, 1, 1, 0, 0, 0, 1, 0]
    assert matches([None], categories)[0].tolist() == [0, 0, 0, 0, 0, 0, 1, 1, 1]
    assert matches([-3, 4.5], ["-5..-1", "0-4", "[0, 5)"]).tolist() == [[1, 0, 0], [0, 0, 1]]
    assert matches(["18-29", "15-19", " Rural"], ["18-64", "rural"]).tolist() == [
        [1, 0],
        [0, 0],
        [0, 1],
    ]


def test_three_levels_are_met_together_in_small_zones(survey):
    truth = town(survey, 12, 15)
    rich = truth.assign(income=np.where(truth["income"] > 25000, ">25000", "<=25000"))
    result = popweave.fit_zones(
        [
            {"file": counts(truth, "zone", "n", heads=True), "attribute": "n"},
            {
                "file": counts(truth, "district", "cars", heads=True),
                "attribute": "cars",
                "area": "district",
            },
            {"file": counts(rich, "income", heads=True), "attribute": "income", "area": "all"},
        ],
        zones={"file": truth, "parents": {"district": "district"}},
        seed={"households": survey[0], "persons": survey[1]},
    )
    made = written(result, truth)
    for by in (["zone", "n"], ["district", "cars"]):
        assert (
            counts(made, *by, heads=True).values.tolist()
            == counts(truth, *by, heads=True).values.tolist()
        )
    assert (made.drop_duplicates(["zone", "HID"])["income"] > 25000).sum() == (
        truth.drop_duplicates(["zone", "HID"])["income"] > 25000
    ).sum()
    assert set(result.regions["status"]) == {"exact"}
    assert set(result.controls["area"]) == {"zone", "district", "all"}


def test_a_joint_table_of_persons_reads_the_same_wide_and_long(survey):
    truth = town(survey, 3, 300)
    truth["age"] = pd.cut(truth["age"], [-1, 17, 64, 200], labels=list(AGES.values())).astype(str)
    long = counts(truth, "zone", "age", "sex")
    wide = long.assign(h=long["age"] + long["sex"]).pivot(index="zone", columns="h", values="count")
    columns = {header: [header[:-1], header[-1]] for header in wide}
    total = {"file": counts(truth, "zone", heads=True), "count": "count"}
    common = {"level": "person", "attribute": ["age", "sex"]}
    seed = {"households": survey[0], "persons": survey[1], "carry": ["income"]}
    first, second = (
        popweave.fit_zones([total, common | table], seed=seed)
        for table in ({"file": long}, {"file": wide.reset_index(), "columns": columns})
    )
    pd.testing.assert_frame_equal(first.population, second.population)
    assert first.regions["households"].tolist() == [300] * 3
    assert first.regions["persons"].tolist() == truth.groupby("zone").size().tolist()
    assert first.regions["max_error"].max() <= 1
    assert set(first.population["income"]) <= set(survey[0]["income"])


@pytest.mark.parametrize("stronger", ["n", "cars"])
def test_the_less_important_table_gives_way(stronger):
    homes = pd.DataFrame({"n": [1, 2], "cars": [0, 1]})
    tables = [
        {"file": pd.DataFrame({"zone": ["z"], "1": [30], "2": [70]}), "attribute": "n"},
        {"file": pd.DataFrame({"zone": ["z"], "0": [60], "1": [40]}), "attribute": "cars"},
    ]
    tables = [table | {"importance": 1 + (table["attribute"] == stronger)} for table in tables]
    result = popweave.fit_zones(tables, seed={"households": homes})
    assert (result.population["n"] == 1).sum() == {"n": 30, "cars": 60}[stronger]
    assert (
        result.regions.at[0, "status"] == "relaxed"
        and f"{stronger}=" not in result.regions.at[0, "note"]
    )


def test_a_parent_that_conflicts_with_its_zones_gives_way_and_is_named():
    zones = pd.DataFrame({"zone": ["x", "y"], "town": "t", "1": [10, 20], "2": [40, 30]})
    result = popweave.fit_zones(
        [
            {"file": zones, "attribute": "n", "columns": {"1": 1, "2": 2}},
            {
                "file": pd.DataFrame({"town": ["t"], "0": [60], "1": [40]}),
                "attribute": "cars",
                "area": "town",
            },
        ],
        zones={"file": zones, "parents": {"town": "town"}},
        seed={"households": pd.DataFrame({"n": [1, 2], "cars": [0, 1]})},
    )
    assert result.regions["max_error"].tolist() == [0, 0]
    assert result.regions["note"].str.contains("town t gave way: cars=").all()


@pytest.mark.parametrize("area", ["zone", "all"])
def test_weights_stay_within_their_bounds(area):
    homes = pd.DataFrame({"household_id": range(10), "cars": [0] * 9 + [1]})
    table = {"file": pd.DataFrame({"0": [500], "1": [500], "zone": ["z"]}), "attribute": "cars"}
    tables = [{"file": pd.DataFrame({"zone": ["z"], "n": [1000]}), "count": "n"}]
    tables.append(table | {"area": area, "columns": {"0": 0, "1": 1}})
    for bounds, cars in ((None, 500), ([0.1, 2], 200)):
        made = popweave.fit_zones(tables, seed={"households": homes, "bounds": bounds}).population
        assert (len(made), made["cars"].sum()) == (1000, cars)


def test_each_zone_copies_the_seed_of_its_own_area(survey):
    zones = pd.DataFrame({"zone": ["007", "NA", "z"], "county": ["a", "b", "c"], "n": [50, 60, 0]})
    keys = {"zones": {"file": zones, "parents": {"county": "county"}}}
    keys["seed"] = {"households": survey[0], "area": {"county": "county"}, "carry": "county"}
    for method in (popweave.fit_zones, popweave.sample_random):
        result = method([{"file": zones, "count": "n"}], **keys)
        assert counts(written(result), "zone", "county").values.tolist() == [
            ["007", "a", 50],
            ["NA", "b", 60],
        ]
        assert result.regions["status"].tolist() == ["exact", "exact", "empty"]
    with pytest.raises(popweave.InputError, match="no household of the county 'c'"):
        popweave.fit_zones([{"file": zones.assign(n=5), "count": "n"}], **keys)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"attribute": "n", "columns": {"a": "1-3", "b": "3+"}}, "'1-3' and '3\\+' overlap"),
        ({"attribute": "m", "columns": {"a": "1", "b": "2+"}}, "has no column 'm'"),
        ({"attribute": "n", "columns": {"a": "1", "c": "2+"}}, "has no column 'c'"),
        (
            {"attribute": "n", "columns": {"a": "1", "total": "2+"}},
            "sums to 10 households but n to 14",
        ),
        (
            {"attribute": "kind", "columns": {"a": "urban", "b": "rurl"}},
            "'rurl' is not in .* 'rural'",
        ),
        ({"attribute": "n", "columns": {"a": "1", "b": "2+"}, "where": {"a": 9}}, "no row has '9'"),
        (
            {"attribute": "n", "columns": {"a": "1", "b": "2+"}, "where": {"b": 6}},
            "no row for the zone 'y'",
        ),
        ({"attribute": "n", "area": "tract"}, "add it to `zones.parents`"),
    ],
)
def test_bad_tables_are_refused_with_their_cause(table, message):
    frame = pd.DataFrame({"zone": ["x", "y"], "total": [10, 9], "a": [4, 4], "b": [6, 5]})
    homes = pd.DataFrame({"n": [1, 3], "kind": ["urban", "rural"]})
    with pytest.raises(popweave.PopweaveError, match=message):
        popweave.fit_zones(
            [{"file": frame, "count": "total"}, {"file": frame} | table], seed={"households": homes}
        )


@given(st.lists(st.integers(1, 9), min_size=2, max_size=8, unique=True), st.floats(0.02, 0.98))
def test_moment_weights_solve_the_quadratic_programme(sizes, position):
    values = np.array(sizes, dtype=float)
    mean = values.min() + position * np.ptp(values)
    ours = moment_weights(values[:, None], np.array([mean]), np.ones(len(values)))
    rules = {"type": "eq", "fun": lambda w: [w.sum() - 1, w @ values - mean]}
    best = minimize(
        lambda w: w @ w,
        values * 0 + 0.1,
        bounds=[(0, 1)] * len(values),
        constraints=rules,
        tol=1e-12,
    )
    assert ours == pytest.approx(best.x, abs=1e-4)


def test_moment_matching_meets_given_means_or_says_so(survey):
    zones = pd.DataFrame(
        {"zone": ["a", "b", "c"], "homes": 500, "n": [1.5, 4.2, 7], "income": [2e4, 3e4, 2.5e4]}
    )
    tables = [{"file": zones, "count": "homes"}]
    tables += [{"file": zones, "attribute": name, "mean": name} for name in ("n", "income")]
    result = popweave.match_moments(tables, seed={"households": survey[0]})
    means = written(result).groupby("zone")[["n", "income"]].mean()
    assert means["n"].tolist()[:2] == pytest.approx([1.5, 4.2], abs=1 / 500)
    assert means["income"].tolist()[:2] == pytest.approx([2e4, 3e4], rel=1e-3)
    assert result.regions["status"].tolist() == ["exact", "exact", "relaxed"]


def test_ipf_draws_by_the_papers_distance():
    homes = pd.DataFrame({"n": [1, 2, 4, 1], "cars": [0, 0, 1, 1], "weight": [1, 2, 3, 4]})
    margins = {"n": {"1": 2e5, "2": 3e5, "3": 1e5, "4": 4e5}, "cars": {"0": 7e5, "1": 3e5}}
    tables = [
        {"file": pd.DataFrame([{"zone": "z"} | m]), "attribute": n} for n, m in margins.items()
    ]
    distance = {"k": 1, "alpha": 0.2, "unordered": "cars"}
    made = popweave.sample_ipf(
        tables, seed={"households": homes, "carry": "weight"}, distance=distance
    )
    start = np.full((4, 2), 1e-3 * 2.5)
    start[homes["n"] - 1, homes["cars"]] += homes["weight"]
    table, expected = (
        joint_table(start, [np.array(list(m.values())) for m in margins.values()], 150),
        0,
    )
    assert table.sum(axis=0) == pytest.approx([0.7, 0.3])
    for (n, cars), share in np.ndenumerate(table):
        near = (
            homes["weight"]
            * (1 - abs(homes["n"] - 1 - n) / 3)
            * np.where(homes["cars"] == cars, 0.8, 0.2)
        )
        expected += share * near / near.sum()
    drawn = made.population["weight"].value_counts(normalize=True).sort_index()
    assert drawn.tolist() == pytest.approx(expected.tolist(), abs=0.002)
    text = Scheme("t", "household", "zone", ("t",), (("own",), ("rent",)))
    assert closeness(text, 1, 0, []) == pytest.approx(np.eye(2), abs=1e-9)


@given(st.integers(0, 10**6), st.integers(1, 40), st.sampled_from([1, 0.5]))
def test_totals_are_exact_whatever_the_tables_ask(seed, households, sample):
    rng = np.random.default_rng(seed)
    homes = pd.DataFrame(rng.integers(3, size=(8, 3)), columns=list("abc"))
    homes.iloc[0] = 0
    zones = pd.DataFrame({"zone": list("wxyz"), "n": rng.integers(0, households + 1, 4)})
    tables = [{"file": zones, "count": "n"}]
    for name, area in zip("abc", ("zone", "zone", "all"), strict=True):
        frame = zones[["zone"]].join(pd.DataFrame(rng.integers(3, size=(4, 3)) + np.eye(3)[0]))
        frame = frame if area == "zone" else frame.iloc[:1, 1:]
        tables.append({"file": frame, "attribute": name, "area": area, "shares": True})
    result = popweave.fit_zones(
        tables, seed={"households": homes}, sample=sample, fit={"method": "entropy"}
    )
    assert result.regions["households"].tolist() == (zones["n"] * sample).round().tolist()
