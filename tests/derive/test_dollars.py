"""Households take the dollars of their ranks, and poverty.csv says what they have."""

import numpy as np
import pandas as pd
import pytest

import popweave
from popweave.core.curve import LINES, Curve
from popweave.core.seed import Seed
from popweave.derive.dollars import MoneyTargets, describe_money, with_dollars

CURVE = Curve([1.0, 3.0, 4.2, 8.3, 40.0], [-2.0, -0.4, 0.0, 0.9, 2.5])


def households(rng, economic, number=3000):
    sizes = rng.integers(1, 8, number)
    shared = {economic: rng.integers(1, 6, number), "RURAL": rng.integers(0, 2, number)}
    columns = {name: codes.repeat(sizes).astype(np.int8) for name, codes in shared.items()}
    columns |= {n: rng.integers(1, 6, sizes.sum()).astype(np.int8) for n in ("AGE", "EDUC")}
    seed = Seed({}, sizes, np.ones(number)).with_constants(INCOME=-1, WEALTH=-1)
    return Seed(seed.columns | columns, sizes, seed.weights), rng.integers(1, 200, number)


@pytest.mark.parametrize("economic", ["INCOME", "WEALTH"])
def test_rates_are_met_and_dollars_go_with_quintile_and_size(economic):
    rng = np.random.default_rng(0)
    given, given_counts = households(rng, economic)
    seed, counts = with_dollars(given, given_counts, CURVE, rng)
    assert counts @ seed.sizes == given_counts @ given.sizes and len(seed) <= len(given) + 5
    row = describe_money(seed, counts, MoneyTargets(CURVE, 0.3, 0.1, {}))
    for name, line in LINES.items():
        assert row[name] == pytest.approx(CURVE.below(line), abs=2e-5)
        assert row[f"{name}_low"] + 0.05 < row[name] < row[f"{name}_high"] - 0.05
    assert row["mean_dollars"] == pytest.approx(CURVE.mean, rel=0.01)
    heads = pd.DataFrame({name: column[seed.starts] for name, column in seed.columns.items()})
    ranks = heads.assign(size=seed.sizes).corr(method="spearman")["DOLLARS"]
    assert ranks[economic] > 0.55 and ranks["size"] < -0.4


def test_a_region_of_an_unknown_nation_or_without_people_has_empty_figures():
    rng = np.random.default_rng(0)
    seed, counts = households(rng, "WEALTH", 1)
    for curve, copies in ((None, counts), (CURVE, 0 * counts)):
        made = with_dollars(seed, copies, curve, rng)
        assert np.isnan(made[0].columns["DOLLARS"]).all() == (curve is None)
        assert set(describe_money(*made, MoneyTargets(curve, 0, 0, {})).values()) == {None}


def test_poverty_csv_and_tabulate_equal_the_rows(demo):
    results = demo / "results/demo"
    poverty = pd.read_csv(results / "poverty.csv", index_col="region")
    rows = popweave.read(results, country="XAG")
    rates = (rows["DOLLARS"] < 4.2).groupby(rows["REGION"], observed=True).mean()
    assert poverty.loc[rates.index, "poor_420"].tolist() == pytest.approx(rates.tolist(), abs=1e-5)
    table = popweave.tabulate(results, "DOLLARS", country="XAG", cut={"DOLLARS": [4.2]})
    assert table["count"].tolist() == (rows["DOLLARS"] >= 4.2).value_counts().sort_index().tolist()
    marks = poverty.groupby("country")[["basis", "welfare"]].first()
    assert list(marks.index[marks["basis"] == "predicted"]) == ["XAE", "XAI"]
    assert marks.loc[["XAA", "XAG"], "welfare"].tolist() == ["income", "consumption"]
