"""`read`, `tabulate` and `contacts`, on compact folders and on those of format 1."""

import shutil

import numpy as np
import pandas as pd
import pytest
import shapely

import popweave

from helpers import command


@pytest.fixture(scope="module")
def compact_only(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("compact")
    shutil.copytree(demo / "results/demo/compact", folder / "compact")
    shutil.copy(demo / "results/demo/regions.csv", folder)
    return folder


def counted(persons, by):
    return persons.groupby(by, observed=True, dropna=False).size().to_dict()


def test_the_compact_files_give_the_rows_of_the_population(demo, compact_only):
    written = pd.read_parquet(demo / "results/demo/population/XAG/XAGr102.parquet")
    assert popweave.read(compact_only, region="XAGr102").equals(written)
    templates = pd.read_parquet(compact_only / "compact/XAG/XAGr102.parquet")
    assert list(templates) == ["REGION", "TEMPLATE", "COPIES", *written.columns[2:]]
    assert templates["COPIES"].min() > 0 and templates["COPIES"].sum() == len(written)


@pytest.mark.parametrize("level", ["person", "household"])
@pytest.mark.parametrize(
    "by", [["COUNTRY", "AGE", "INCOME"], ["REGION"], ["AGE_YEARS", "EDUC", "HHTYPE", "AGE", "ROOF"]]
)
def test_tabulate_equals_a_count_of_the_rows(compact_only, by, level):
    persons = popweave.read(compact_only, country=["XAA", "XAG"])
    persons["COUNTRY"] = persons["REGION"].str[:3]
    rows = persons if level == "person" else persons[persons["RELATE_HEAD"] == 1]
    table = popweave.tabulate(compact_only, by, level, country=["XAA", "XAG"])
    assert list(table) == [*by, "count"]
    assert table.set_index(by)["count"].to_dict() == counted(rows, by)


def test_the_command_takes_a_list_and_writes_labels(compact_only, tmp_path):
    words = ["--results", compact_only, "--region", "XAAr101", "--out", tmp_path / "t.csv"]
    assert command("tabulate", *words, "--by", "RURAL,GENDER", "--labels").returncode == 0
    table = pd.read_csv(tmp_path / "t.csv")
    assert table.iloc[:2, :2].values.tolist() == [["urban", "female"], ["urban", "male"]]
    assert "did you mean 'GENDER'" in command("tabulate", *words, "--by", "GENDR").stderr


@pytest.mark.parametrize(("run", "by"), [("regions", ["AGE", "RURAL"]), ("zones", ["tenure"])])
def test_results_of_format_1_open_whole(format1, run, by):
    results = format1 / run
    stored = pd.concat(map(pd.read_parquet, sorted(results.glob("population/*/*"))))
    regions, persons = pd.read_csv(results / "regions.csv"), popweave.read(results)
    assert list(persons) == list(stored) and persons.values.tolist() == stored.values.tolist()
    assert len(persons) == regions["persons"].sum() > 0
    assert popweave.tabulate(results, by).set_index(by)["count"].to_dict() == counted(stored, by)
    homes = popweave.read_places(results)
    assert len(homes) == regions["households"].sum() and homes.geometry.notna().all()
    counts = popweave.aggregate(results, shapely.box(-60, -60, 0, 0), by=by)
    assert (counts["zone"] == 0).all()
    assert counts.set_index(by)["persons"].to_dict() == counted(stored, by)


def test_ids_are_unique_in_the_run_whatever_is_selected(compact_only):
    everybody = popweave.read(compact_only, columns=["REGION", "HID"], ids=True)
    assert (everybody["PERSON_ID"] == np.arange(len(everybody)) + 1).all()
    households = everybody.drop_duplicates(["REGION", "HID"])["HOUSEHOLD_ID"]
    assert (households == np.arange(len(households)) + 1).all()
    one = popweave.read(compact_only, region="XAGr102", columns=["HID"], ids=True)
    assert np.array_equal(one, everybody[everybody["REGION"] == "XAGr102"].iloc[:, 1:])


@pytest.mark.parametrize("by", [[], ["REGION", "RURAL"]])
def test_contacts_equal_a_count_of_all_pairs_and_are_reciprocal(compact_only, by):
    persons = popweave.read(compact_only, country="XAG", ids=True)
    persons["age"] = np.minimum(persons["AGE_YEARS"] // 5 * 5, 80)
    others = persons[["HOUSEHOLD_ID", "PERSON_ID", "age"]].rename(columns={"age": "other"})
    pairs = persons[[*by, "HOUSEHOLD_ID", "PERSON_ID", "age"]].merge(others, on="HOUSEHOLD_ID")
    pairs = pairs[pairs["PERSON_ID_x"] != pairs["PERSON_ID_y"]]
    table = popweave.contacts(compact_only, by=by, country="XAG")
    assert list(table) == [*by, "age", "other", "persons", "contacts"]
    table["pairs"] = (table["persons"] * table["contacts"]).round()
    found = table[table["pairs"] > 0].set_index([*by, "age", "other"])["pairs"]
    assert found.to_dict() == counted(pairs, [*by, "age", "other"])
    assert found.to_dict() == found.swaplevel().to_dict()
    sizes = table[table["persons"] > 0].groupby([*by, "age"])["persons"].first()
    assert sizes.to_dict() == counted(persons, [*by, "age"])


def test_contacts_go_as_far_as_the_columns_do(format1, tmp_path):
    words = ["contacts", "--out", tmp_path / "t.csv", "--labels", "--results"]
    done = command(*words, format1 / "regions", "--by", "RURAL", "--plot", tmp_path / "t.png")
    assert "so these are used" in done.stderr and (tmp_path / "t.png").exists()
    assert pd.read_csv(tmp_path / "t.csv").iloc[1, :3].tolist() == ["urban", "0-4", "5-14"]
    with pytest.raises(popweave.InputError, match="choose among those"):
        popweave.contacts(format1 / "regions", [0, 18])
    with pytest.raises(popweave.InputError, match="--age-column"):
        popweave.contacts(format1 / "zones")


def test_aggregate_labels_far_regions_and_warns_of_small_polygons(format1, caplog):
    results = format1 / "regions"
    far = popweave.aggregate(results, shapely.box(100, 50, 101, 51), by="GENDER", labels=True)
    expected = popweave.tabulate(results, "GENDER", labels=True)
    assert far[["GENDER", "persons"]].values.tolist() == expected.values.tolist()
    assert not caplog.text
    popweave.aggregate(results, shapely.box(10, 5, 10.003, 6))
    assert "small or narrow" in caplog.text
