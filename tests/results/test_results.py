"""`Results`, the options that questions share, and the files that answers are written to."""

import inspect
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.cli import main
from popweave.files.output.answers import write_table
from popweave.results.names import country_name

from helpers import controls, examples
from invariants import check_invariants


@pytest.fixture(scope="module")
def results(format2):
    return popweave.Results(format2 / "regions")


@pytest.fixture(scope="module")
def rows(results):
    return results.read(ids=True)


def count(results, **where):
    return results.tabulate(where=where)["count"].item()


@pytest.mark.parametrize("run", ["regions", "zones"])
@pytest.mark.parametrize("stored", ["format1", "format2"])
def test_what_earlier_releases_stored_keeps_the_invariants(request, stored, run):
    check_invariants(request.getfixturevalue(stored) / run, least_ages=False)


def test_the_demo_keeps_the_invariants(demo):
    check_invariants(demo / "results/demo")


def test_group_quarters_keep_the_invariants(tmp_path):
    persons = {
        "household_id": [1, 2, 2, 3],
        "pay": [5, 7.5, None, 2],
        "group_quarters": [0, 0, 0, 1],
    }
    totals = ("household", "total", "", 10), ("group_quarters", "total", "", 4)
    pd.DataFrame(persons).to_csv(tmp_path / "p.csv", index=False)
    pd.concat(controls(*totals, zone=zone) for zone in "ab").to_csv(tmp_path / "c.csv", index=False)
    files = [f"--persons={tmp_path}/p.csv", f"--controls={tmp_path}/c.csv"]
    main(["synthesize", *files, "--out", str(tmp_path / "out")])
    assert popweave.Results(tmp_path / "out").regions["group_quarters"].tolist() == [4, 4]
    check_invariants(tmp_path / "out")


def test_format_2_answers_the_questions_that_came_after_it(results, rows, tmp_path):
    who = {"pupils": {"AGE_YEARS": "6-17"}, "workers": {"AGE_YEARS": "18-64"}}
    daily = results.contacts([0], daily=True, who=who)
    assert set(daily["setting"]) == {"home", "school", "work", "community"}
    edges = results.network(who=who)
    assert edges["p1"].min() >= 0 and edges["p2"].max() < len(rows)
    results.export("matsim", tmp_path)
    assert (tmp_path / "population.xml.gz").exists()
    exposed = results.expose(shapely.box(-60, -60, 60, 60), series=True)
    counts = results.tabulate("REGION", series=True)
    assert exposed["persons"].tolist() == pytest.approx(counts["count"].tolist())


def test_results_describe_themselves(results, rows):
    assert results.regions["persons"].sum() == len(rows)
    assert results.columns.loc["RURAL", "labels"] == {0: "urban", 1: "rural"}
    assert results.provenance["config"]["sample"] == 0.01
    assert f"{len(rows):,}" in results._repr_html_() and "ssp3 2030" in results._repr_html_()
    assert list(inspect.signature(results.tabulate).parameters)[:2] == ["by", "level"]
    assert results.read(columns="GENDER").equals(rows[["GENDER"]])


@pytest.mark.parametrize(
    ("column", "category", "query"),
    [
        ("AGE_YEARS", "under 15", "AGE_YEARS < 15"),
        ("AGE_YEARS", "not 15-64", "AGE_YEARS < 15 or AGE_YEARS > 64"),
        ("AGE_YEARS", [3, "65+"], "AGE_YEARS == 3 or AGE_YEARS >= 65"),
        ("AGE", "0-14", "AGE <= 2"),  # years, though all codes lie in that range
        ("AGE", "1-2", "AGE <= 2"),
        ("AGE", "65+", "AGE == 8"),
        ("GENDER", "Female", "GENDER == 0"),
        ("EDUC", "primary|4-5", "EDUC in (2, 4, 5)"),
        ("WEALTH", "<3", "WEALTH in (1, 2)"),
        ("WEALTH", "not poorest", "WEALTH > 1"),
        ("WEALTH", -1, "WEALTH == -1"),
    ],
)
def test_where_takes_ranges_codes_and_labels(results, rows, column, category, query):
    assert count(results, **{column: category}) == len(rows.query(query)) > 0


def test_where_on_text_means_the_same_in_every_zone(format2):
    zones = popweave.Results(format2 / "zones")
    rows = zones.read()
    assert count(zones, tenure="not Own") == (rows["tenure"] != "own").sum()
    assert zones.tabulate(level="household", where={"tenure": "dorm"})["count"].item() == 0
    with pytest.raises(popweave.InputError, match="did you mean 'rent'"):
        count(zones, tenure="rnet")


@examples(15)
@given(st.lists(st.integers(1, 100), min_size=1, max_size=4, unique=True), st.integers(0, 90))
def test_options_together_equal_pandas(results, rows, edges, age):
    edges = sorted(edges)
    options = {"where": {"AGE_YEARS": f"{age}+"}, "cut": {"AGE_YEARS": edges}, "mean": "WEALTH"}
    classes = np.array([0, *edges])[np.searchsorted(edges, rows["AGE_YEARS"], "right")]
    classed = rows.assign(AGE_YEARS=classes, WEALTH=rows["WEALTH"].where(rows["WEALTH"] > 0))
    persons = classed[rows["AGE_YEARS"] >= age]
    heads = classed[(rows["RELATE_HEAD"] == 1) & rows["HOUSEHOLD_ID"].isin(persons["HOUSEHOLD_ID"])]
    for level, table in (("person", persons), ("household", heads)):
        expected = table.groupby(["RURAL", "AGE_YEARS"])["WEALTH"].agg(["size", "mean"])
        found = results.tabulate("RURAL,AGE_YEARS", level, **options)
        assert np.allclose(found, expected.reset_index(), equal_nan=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"AGE": "0-17"}}, "use AGE_YEARS"),
        ({"where": {"GENDER": "woman"}}, r"0 \(female\)"),
        ({"where": {"AGE_YEARS": "young"}}, "no number or range"),
        ({"where": {"AGE_YEAR": 3}}, "did you mean 'AGE_YEARS'"),
        ({"where": "AGE=1"}, "takes a dict"),
        ({"cut": {"AGE_YEARS": [15]}}, "not among those"),
        ({"by": "AGE_YEARS", "cut": {"AGE_YEARS": [65, 15]}}, "numbers that rise"),
        ({"by": "AGE", "cut": {"AGE": [15, 65]}}, "cut AGE_YEARS"),
    ],
)
def test_an_option_that_would_mislead_is_refused(results, options, message):
    with pytest.raises(popweave.InputError, match=message):
        results.tabulate(**options)


def test_a_column_that_a_region_lacks_is_named(results, caplog):
    results.tabulate("WEALTH", region="XAGr102")
    assert not caplog.text
    results.tabulate(where={"WEALTH": 1})
    assert "WEALTH is unavailable in 1 of 2 regions (XAAr101); try INCOME" in caplog.text


def test_labels_name_regions_and_countries(demo):
    listing = popweave.Results(demo / "results/demo").regions
    table = popweave.tabulate(demo / "results/demo", "REGION", labels=True)
    assert table["REGION_NAME"].tolist() == listing["name"].tolist() != listing["region"].tolist()
    assert list(map(country_name, ["BOL", "RWA", "XAA"])) == ["Bolivia", "Rwanda", "XAA"]


@pytest.mark.parametrize("suffix", ["csv", "parquet", "XLSX"])
def test_out_writes_the_format_that_it_names(results, tmp_path, suffix):
    out = tmp_path / f"t.{suffix}"
    words = ["--by=AGE_YEARS", "--cut=AGE_YEARS=15,65", "--where=GENDER=male", "--mean=RURAL"]
    main(["tabulate", "--results", str(results), *words, "--series", "--out", str(out)])
    read = {"csv": pd.read_csv, "parquet": pd.read_parquet, "XLSX": pd.read_excel}[suffix]
    options = {"cut": {"AGE_YEARS": [15, 65]}, "where": {"GENDER": 1}, "mean": "RURAL"}
    pd.testing.assert_frame_equal(read(out), results.tabulate("AGE_YEARS", series=True, **options))


def test_a_table_keeps_text_as_text_and_takes_no_false_name(tmp_path):
    table = pd.DataFrame({"zone": ["=1+1", "007"], "count": [1.5, np.nan]})
    write_table(tmp_path / "t.xlsx", table)
    cell = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    with pytest.raises(popweave.InputError, match="must end in"):
        write_table(tmp_path / "t.xls", table)
    with pytest.raises(popweave.InputError, match="Excel takes"):
        write_table(tmp_path / "t.xlsx", pd.DataFrame({"a": np.zeros(2**20)}))


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (lambda text: "\ufeff" + text.replace(",", ";").replace("\n", "\r\n") + ";;;\r\n", None),
        (lambda text: text.replace(",", "\t"), None),
        (lambda text: text.replace(",17,", ",1.7E+01,"), "row 2, column 'households'.* no whole"),
        (lambda text: text.replace("XAAr103", "XAAr101"), "twice"),
        (lambda text: text.replace("XAAr103", "103"), "103.parquet: is missing"),
        (lambda text: text.replace("persons", "people"), "has no column 'persons'"),
        (lambda text: "", "has no column 'region'"),
    ],
)
def test_a_saved_listing_reads_the_same_or_is_refused(format2, tmp_path, saved, message):
    folder = shutil.copytree(format2 / "zones", tmp_path / "zones")
    (folder / "regions.csv").write_text(saved((folder / "regions.csv").read_text()), newline="")
    if message is None:
        assert popweave.read(folder, ids=True).equals(popweave.read(format2 / "zones", ids=True))
        return
    with pytest.raises(popweave.InputError, match=message) as refusal:
        popweave.read(folder)
    assert "\n" not in str(refusal.value)


def test_open_results_follow_their_folder(format2, tmp_path, caplog):
    results = popweave.Results(shutil.copytree(format2 / "zones", tmp_path / "zones"))
    assert len(results.tabulate("REGION")) == 3
    listing = results.folder / "regions.csv"
    listing.write_text("".join(listing.read_text().splitlines(keepends=True)[:2]))
    assert len(results.tabulate("REGION")) == 1
    assert "lists 1 regions, and compact/ has 3" in caplog.text
