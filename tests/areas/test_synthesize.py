"""`popweave synthesize`, its files, and the writers."""

import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.core.attributes import ATTRIBUTES, code_book
from popweave.core.files import atomic, file_name
from popweave.core.seed import Seed
from popweave.files.output.expand import expand
from popweave.files.output.glopop import export_glopop
from popweave.files.output.households import Households
from popweave.files.output.parquet import read_metadata, write_population

from helpers import command, controls

PERSONS = "household_id,weight,sex,tract,pay\n1,2,f,007,1.5\n2,3,m,010,\n1,2,m,007,2\n3,1,f,010,3\n"


def run(folder, rows, persons=PERSONS):
    (folder / "p.csv").write_text(persons)
    (folder / "c.csv").write_text("zone,level,attribute,category,count\n" + rows)
    return command(
        "synthesize", "--persons", "p.csv", "--controls", "c.csv", "--out", "out", folder=folder
    )


def zone(name, women, men):
    return f"{name},person,sex,f,{women}\n{name},person,sex,m,{men}\n"


def test_an_empty_zone_beside_a_normal_one(tmp_path):
    assert run(tmp_path, zone("none", 0, 0) + zone("ten", 4, 6)).returncode == 0
    regions = pd.read_csv(tmp_path / "out/regions.csv")
    assert regions[["status", "persons"]].values.tolist() == [["empty", 0], ["exact", 10]]
    empty, normal = (
        pd.read_parquet(tmp_path / f"out/population/{n}.parquet") for n in ("none", "ten")
    )
    assert list(empty.columns) == list(normal.columns) == ["REGION", "HID", "sex", "tract", "pay"]
    assert empty.empty and set(normal["tract"]) <= {"007", "010"} and normal["pay"].dtype == float


def test_codes_stay_text_counts_are_read_and_the_footnote_is_skipped(tmp_path):
    done = run(
        tmp_path, zone("007", '"73,378"', '"70,000"') + zone("NA", 1, 1) + "Source: the census\n"
    )
    assert done.returncode == 0, done.stderr
    assert popweave.read(tmp_path / "out")["REGION"].value_counts().to_dict() == {
        "007": 143_378,
        "NA": 2,
    }


def test_hostile_names_stay_text(tmp_path):
    names = ["../x", "=1+1", "<b>", "a%2Fb", "'=q"]
    assert run(tmp_path, "".join(zone(name, 2, 2) for name in names)).returncode == 0
    assert {path.parent for path in tmp_path.rglob("*.parquet")} == {tmp_path / "out/population"}
    assert "\n'=1+1," in (tmp_path / "out/regions.csv").read_text()
    for name in names:
        assert popweave.read(tmp_path / "out", region=name)["REGION"].tolist() == [name] * 4


def test_a_second_run_leaves_no_zone_of_the_first(tmp_path):
    run(tmp_path, zone("a", 2, 2))
    (tmp_path / "out/weights.csv").write_text("of the first")
    run(tmp_path, zone("b", 2, 2))
    assert not (tmp_path / "out/weights.csv").exists()
    assert [path.name for path in (tmp_path / "out/population").iterdir()] == ["b.parquet"]


@pytest.mark.parametrize(
    ("rows", "persons", "message"),
    [
        (zone("a", "many", 1), PERSONS, "c.csv, line 2, column 'count': 'many' is not a number"),
        (zone("a", 1, -1), PERSONS, "c.csv, line 3, column 'count': '-1' is negative"),
        ("a,person,sx,f,1\n", PERSONS, "did you mean 'sex'?"),
        ("a,people,sex,f,1\n", PERSONS, "is neither 'person' nor 'household'"),
        ("a,household,sex,f,1\n", PERSONS, "p.csv, line 4, column 'sex': 'm' differs within"),
        (zone("a", 1, 1) * 2, PERSONS, "line 4, column 'category': 'f' is given twice"),
        (zone("a", 3e9, 1), PERSONS, "the limit is 2,000,000,000"),
        (zone("a", 1, 1), "hhid,sex\n1,f\n1,m\n", "p.csv: has no column 'household_id'"),
        (zone("a", 1, 1), PERSONS + "3,9,m,1,1\n", "line 6, column 'weight': '9' differs"),
    ],
)
def test_bad_input_gives_one_message_and_no_output(tmp_path, rows, persons, message):
    done = run(tmp_path, rows, persons)
    assert done.returncode == 1 and message in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_zone_does_not_depend_on_the_others():
    rng = np.random.default_rng(0)
    persons = pd.DataFrame({"household_id": rng.integers(0, 90, 300), "k": rng.integers(0, 2, 300)})
    persons["id"] = range(300)
    a, b = (controls(("person", "k", 0, 70), ("person", "k", 1, 41), zone=name) for name in "ab")

    def ids(table, name, seed=0):
        population = popweave.synthesize(persons, table, seed=seed).population
        return population.loc[population["REGION"] == name, "id"].tolist()

    assert ids(b, "b") == ids(pd.concat([a, b]), "b") != ids(a, "a")
    assert ids(b, "b") != ids(b, "b", seed=1)


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 30)), min_size=1, max_size=15),
    st.integers(1, 60),
)
def test_batches_hold_every_copy_in_whole_households(templates, rows):
    sizes, counts = np.array(templates).T
    person = np.arange(sizes.sum(), dtype=np.int16)
    seed = Seed({"person": person, "size": np.repeat(sizes, sizes)}, sizes, np.ones(len(sizes)))
    batches = [pd.DataFrame(batch) for batch in expand(seed, counts, rows)]
    assert all(len(batch) < rows + 9 for batch in batches)
    assert all(
        (batch.groupby("HID")["size"].transform("size") == batch["size"]).all() for batch in batches
    )
    copies = seed.take(np.repeat(np.arange(len(sizes)), counts))
    assert [p for batch in batches for p in batch["person"]] == copies.columns["person"].tolist()
    assert [h for batch in batches for h in batch["HID"]] == (copies.household + 1).tolist()


def test_the_export_equals_the_parquet_file_across_batches(tmp_path):
    rng, sizes = np.random.default_rng(0), np.array([3, 1, 7])
    seed = Seed(
        {name: rng.integers(-1, 9, 11, dtype=np.int8) for name in ATTRIBUTES}, sizes, np.ones(3)
    )
    write_population(
        tmp_path / "r.parquet",
        "r",
        [Households.of(seed, np.array([400_000, 5, 9000]))],
        {"code_book": code_book()},
    )
    export_glopop(tmp_path / "r.parquet", tmp_path / "r.dat.gz")
    exported = np.frombuffer(gzip.decompress((tmp_path / "r.dat.gz").read_bytes()), np.int32)
    table = pd.read_parquet(tmp_path / "r.parquet").drop(columns="REGION")
    assert np.array_equal(exported.reshape(15, -1).T, table.to_numpy())
    assert read_metadata(tmp_path / "r.parquet")["format_version"] == 2


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(OSError), atomic(tmp_path / "f") as partial:
        partial.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


@given(st.text(min_size=1), st.text(min_size=1))
def test_file_names_are_safe_and_distinct(a, b):
    assert (file_name(a) == file_name(b)) == (a == b)
    assert "/" not in file_name(a) and file_name(a)[0] not in ".-" and len(file_name(a)) <= 150
