"""The regional statistics, and their comparison with the published ones."""

import pandas as pd
import pytest

import popweave
from popweave.core.errors import InputError
from popweave.report.statistics import compare, summarise_comparison

PUBLISHED = "glopop-s-results/GLOPOP_regional_statistics.csv"


@pytest.fixture
def own(demo):
    return demo / "results/demo/regional_statistics.csv"


@pytest.mark.parametrize("region", ["XAAr101", "XAIr102"])
def test_the_statistics_count_the_written_persons(own, region):
    row = pd.read_csv(own, index_col="GDLcode").loc[region]
    persons = popweave.read(own.parent, region=region)
    heads = persons.drop_duplicates("HID")
    assert (row["Nr_individuals"], row["Nr_households"]) == (len(persons), len(heads))
    columns = {name: persons[name] for name in ("INCOME", "WEALTH", "AGE", "GENDER")} | {
        "EDU": persons["EDUC"],
        "EDUF": persons["EDUC"][persons["GENDER"] == 0],
        "EDUM": persons["EDUC"][persons["GENDER"] == 1],
        "HHTYPE": heads["HHTYPE"],
        "HHSIZE": heads["HHSIZE_CAT"],
        "RURALHH": heads["RURAL"],
        "RURALINDI": persons["RURAL"],
    }
    for name, count in row.filter(regex=r"_\d$").items():
        prefix, code = name.split("_")
        assert count == (columns[prefix] == int(code)).sum(), name
    for name in ("INCOME", "WEALTH"):
        assert row[f"{name}_AVG"] == pytest.approx(max(persons[name].mean(), 0), abs=1e-4)


def test_the_comparison_finds_what_was_moved(own, tmp_path):
    table = pd.read_csv(own, index_col="GDLcode")
    moved = table.at["XAAr101", "AGE_1"]
    table.loc["XAAr101", ["AGE_1", "AGE_2"]] += [-moved, moved]
    table.loc["XAAr102", "Nr_individuals"] *= 2
    table.drop("XAIr101").to_csv(tmp_path / "published.csv")
    comparison = compare(own, tmp_path / "published.csv")
    assert summarise_comparison(comparison)["persons off by over 1%"].sum() == 1
    found = comparison.set_index("region")
    assert "XAIr101" not in found.index
    assert found["AGE"].sum() == pytest.approx(moved / found.at["XAAr101", "persons"], abs=1e-4)
    assert found.loc["XAAr101", ["INCOME", "WEALTH"]].isna().tolist() == [False, True]
    assert (compare(own, own, sample=0.5).eval("persons / published_persons") == 2).all()


def test_the_columns_are_the_published_ones_and_the_regions_are_not(own, mirror):
    assert list(pd.read_csv(own)) == list(pd.read_csv(mirror / PUBLISHED))
    with pytest.raises(InputError, match="no region code"):
        compare(own, mirror / PUBLISHED)
