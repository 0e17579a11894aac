"""Bounds, expansion factors, sums, means, shares of a part, and group quarters."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import popweave
from popweave.cli import main

COLUMNS = ["zone", "level", "attribute", "category", "count"]


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(1)
    sizes = rng.integers(1, 5, 200)
    homes = pd.DataFrame({"household_id": range(200), "weight": rng.uniform(5, 50, 200)})
    homes = homes.assign(
        size=sizes, cars=rng.integers(0, 3, 200), rent=rng.integers(300, 2000, 200)
    )
    rows = homes.loc[homes.index.repeat(sizes)].reset_index(drop=True)
    age = np.where(rows["household_id"].duplicated(), rng.integers(0, 90, len(rows)), 40)
    pay = np.where(age < 18, np.nan, rng.normal(30_000, 20_000, len(rows)).round(2))
    mode = np.where(age < 18, None, rng.choice(["car", "bus"], len(rows)))
    return rows.assign(age=age, pay=pay, mode=mode, sex=rng.choice(["f", "m"], len(rows)))


def heads(persons):
    return persons.drop_duplicates(["REGION", "HID"])


@pytest.mark.parametrize("seed", range(4))
def test_bounds_hold_and_the_gap_is_that_of_a_linear_programme(people, seed):
    rng, first = np.random.default_rng(seed), people.drop_duplicates("household_id")
    wanted = {"size": rng.multinomial(9000, rng.dirichlet([2] * 4)), "cars": [0, 7000, 2000]}
    cells = [("size", c + 1, n) for c, n in enumerate(wanted["size"])]
    cells += [("cars", c, n) for c, n in enumerate(wanted["cars"])]
    controls = pd.DataFrame([("z", "household", *cell) for cell in cells], columns=COLUMNS)
    _, regions, weights = popweave.synthesize(people, controls, bounds=(0.5, 2))
    even = first["weight"].to_numpy() * 9000 / first["weight"].sum()
    assert weights["expansion_factor"].to_numpy() == pytest.approx(weights["weight"] / even)
    assert weights["expansion_factor"].between(0.5 - 1e-9, 2 + 1e-9).all()
    matrix, targets = np.array([first[a] == c for a, c, _ in cells], float), controls["count"]
    equal = np.block([[matrix, np.eye(7), -np.eye(7)], [np.ones(200), np.zeros(14)]])
    limits = [*zip(0.5 * even, 2 * even, strict=True), *[(0, None)] * 14]
    best = linprog([0] * 200 + [1] * 14, None, None, equal, [*targets, 9000], limits).fun
    assert np.abs(matrix @ weights["weight"] - targets).sum() == pytest.approx(best, rel=1e-4)
    assert regions[["status", "households"]].values.tolist() == [["relaxed", 9000]]
    zones = popweave.fit_zones({"file": controls}, seed={"persons": people, "bounds": [0.5, 2]})
    pd.testing.assert_frame_equal(zones.weights, weights)
    assert zones.regions["max_error"].tolist() == regions["max_error"].tolist()


def test_the_command_takes_bounds(people, tmp_path):
    people.to_csv(tmp_path / "p.csv", index=False)
    (tmp_path / "c.csv").write_text(
        f"{','.join(COLUMNS)}\nz,person,sex,f,900\nz,person,sex,m,100\n"
    )
    files = ["--persons", f"{tmp_path}/p.csv", "--controls", f"{tmp_path}/c.csv"]
    main(["synthesize", *files, "--out", str(tmp_path), "--weights", "--bounds", "0.25", "1.5"])
    factors = pd.read_csv(tmp_path / "weights.csv")["expansion_factor"]
    assert (factors.min(), factors.max()) == pytest.approx((0.25, 1.5))


def test_sums_and_means_are_met_among_those_with_a_value(people):
    zones = pd.DataFrame({"zone": ["a", "b"], "homes": [300, 6000], "cars": [400, 4100]})
    zones = zones.assign(rent=[900, 1400.5], pay=[36_000, 27_000], paid=[40_000, 25_000])
    tables = [
        {"file": zones, "count": "homes"},
        {"file": zones, "attribute": "cars", "sum": "cars"},
        {"file": zones, "attribute": "rent", "mean": "rent"},
        {"file": zones, "attribute": "pay", "mean": "pay", "level": "person"},
    ]
    tables.append(tables[-1] | {"mean": "paid", "among": {"sex": "f"}})
    persons, regions, controls = popweave.fit_zones(tables, seed={"persons": people})
    homes = heads(persons).groupby("REGION")
    assert regions["status"].tolist() == ["exact"] * 2
    assert homes.size().tolist() == [300, 6000]
    assert homes["cars"].sum().tolist() == pytest.approx([400, 4100], abs=1)
    assert homes["rent"].mean().tolist() == pytest.approx([900, 1400.5], rel=0.005)
    for rows, means in ((persons, "pay"), (persons[persons["sex"] == "f"], "paid")):
        assert rows.groupby("REGION")["pay"].mean().tolist() == pytest.approx(
            zones[means], rel=0.01
        )
    cars = controls[controls["attribute"] == "sum of cars"]
    assert cars["written"].tolist() == homes["cars"].sum().tolist()


def test_a_plain_call_warns_of_nothing_and_a_code_among_amounts_is_named(people, caplog):
    rows = [("z", "household", "total", "", 100), ("z", "person", "pay", "mean", 30_000)]
    popweave.synthesize(people, pd.DataFrame(rows, columns=COLUMNS))
    assert not caplog.text
    popweave.synthesize(people.fillna({"pay": 9999999}), pd.DataFrame(rows, columns=COLUMNS))
    assert "9999999 in the seed counts for the sum of pay" in caplog.text


def test_among_leaves_a_code_out_of_a_mean():
    homes = pd.DataFrame({"pay": [10, 20, 30, 40, 9999999, 9999999]})
    zones = pd.DataFrame({"zone": ["a"], "homes": [600], "pay": [30]})
    mean = {"attribute": "pay", "mean": "pay", "among": {"pay": "<9999999"}}
    tables = [{"file": zones, "count": "homes"}, {"file": zones} | mean]
    pay = popweave.fit_zones(tables, seed={"households": homes}).population["pay"]
    assert pay[pay < 9999999].agg(["size", "mean"]).tolist() == pytest.approx([400, 30], rel=0.005)


def test_a_mean_out_of_reach_is_named(people):
    rows = [("z", "household", "total", "", 100), ("z", "household", "rent", "mean", 5000)]
    regions = popweave.synthesize(people, pd.DataFrame(rows, columns=COLUMNS)).regions
    assert regions[["status", "households"]].values.tolist() == [["relaxed", 100]]
    assert "sum of rent" in regions["note"][0]


def test_shares_are_of_those_whom_the_table_covers(people):
    zones = pd.DataFrame({"zone": ["a", "b"], "young": [600, 100], "old": [400, 900]})
    zones = zones.assign(car="70%", bus="30%")
    table = {"file": zones, "level": "person"}
    tables = [table | {"attribute": "age", "columns": {"young": "<18", "old": "18+"}}]
    tables += [
        table | {"attribute": "mode", "columns": {"car": "car", "bus": "bus"}, "shares": True}
    ]
    persons, regions, _ = popweave.fit_zones(tables, seed={"persons": people})
    assert pd.crosstab(persons["REGION"], persons["mode"]).values.tolist() == [
        [120, 280],
        [270, 630],
    ]
    assert regions["status"].tolist() == ["exact"] * 2


@pytest.fixture(scope="module")
def with_quarters(people):
    """As in the ACS, they have no household's weight. Here they also share their ids."""
    lodged = {"household_id": np.arange(20) // 5 + 900, "weight": 0, "own": 3.0, "kind": 2}
    lodged |= {"age": [20, 85] * 10, "sex": ["f", "f", "m", "m"] * 5}
    return pd.concat([people.assign(kind=1), pd.DataFrame(lodged)], ignore_index=True)


def test_group_quarters_have_their_own_weights_and_totals(with_quarters):
    zones = pd.DataFrame(
        {"zone": ["town", "prison", "farm"], "one": [40, 0, 5], "more": [60, 0, 5]}
    )
    zones = zones.assign(young=[30, 200, 0], old=[10, 0, 0], f=[140, 0, 10], m=[130, 200, 10])
    tables = [
        {"attribute": "size", "columns": {"one": 1, "more": "2+"}},
        {"attribute": "sex", "columns": {"f": "f", "m": "m"}, "level": "person"},
        {"attribute": "age", "columns": {"young": "<65", "old": "65+"}, "level": "group quarters"},
    ]
    seed = {"persons": with_quarters, "group_quarters": {"where": {"kind": 2}, "weight": "own"}}
    persons, regions, controls = popweave.fit_zones(
        [t | {"file": zones} for t in tables], seed=seed
    )
    columns = ["region", "status", "persons", "households", "group_quarters"]
    assert regions[columns].values.tolist() == [
        ["farm", "exact", 20, 10, 0],
        ["prison", "exact", 200, 0, 200],
        ["town", "exact", 270, 100, 40],
    ]
    assert (controls["target"] == controls["written"]).all()
    lodged = persons[persons["GROUP_QUARTERS"] == 1]
    assert len(lodged) == len(heads(lodged)) == 240
    with pytest.raises(popweave.InputError, match="needs its number of persons in group quarters"):
        popweave.fit_zones(tables[0] | {"file": zones}, seed=seed)


def test_synthesize_takes_group_quarters(with_quarters):
    people = with_quarters.assign(group_quarters=with_quarters["kind"] == 2)
    people["weight"] = people["own"].fillna(people["weight"])
    rows = [("a", "household", "total", "", 50), ("a", "group_quarters", "total", "", 7)]
    rows += [("b", "household", "total", "", 5)]
    regions = popweave.synthesize(people, pd.DataFrame(rows, columns=COLUMNS)).regions
    assert regions[["households", "group_quarters"]].values.tolist() == [[50, 7], [5, 0]]
    with pytest.raises(popweave.InputError, match="'2' is neither 0 nor 1"):
        coded = people.assign(group_quarters=people["kind"])
        popweave.synthesize(coded, pd.DataFrame(rows, columns=COLUMNS))


def test_households_without_persons_do_not_vanish_in_silence(people):
    zones = pd.DataFrame({"zone": ["a", "b"], "homes": [3, 0], "persons": 0})
    tables = [
        {"file": zones, "count": "homes"},
        {"file": zones, "count": "persons", "level": "person"},
    ]
    regions = popweave.fit_zones(tables, seed={"persons": people}).regions
    assert regions["status"].tolist() == ["relaxed", "empty"]
    assert "-3 households" in regions["note"][0]


def test_importance_may_differ_by_zone_and_be_huge():
    seed = pd.DataFrame({"household_id": [1, 2], "a": ["x", "y"], "b": ["x", "y"]})
    cells = [("a", "x", 8), ("a", "y", 0), ("b", "x", 0), ("b", "y", 8)]
    rows = [(z, "person", *cell, 1e9 if cell[0] == z else 5) for z in "ab" for cell in cells]
    persons = popweave.synthesize(seed, pd.DataFrame(rows, columns=[*COLUMNS, "importance"]))[0]
    assert persons["a"].tolist() == ["x"] * 8 + ["y"] * 8


def test_tabulate_counts_nobody_in_group_quarters_as_a_household(with_quarters, tmp_path):
    people = with_quarters.assign(group_quarters=with_quarters["kind"] == 2, weight=1)
    people.to_csv(tmp_path / "p.csv", index=False)
    rows = [("a", "household", "total", "", 50), ("a", "group_quarters", "total", "", 7)]
    pd.DataFrame(rows, columns=COLUMNS).to_csv(tmp_path / "c.csv", index=False)
    main(
        [
            "synthesize",
            *(f"--{n}={tmp_path / n[0]}.csv" for n in ("persons", "controls")),
            f"--out={tmp_path}",
        ]
    )
    assert popweave.tabulate(tmp_path, "REGION", "household")["count"].tolist() == [50]
