"""Which jobs run after a change."""

import os
import shutil

import pandas as pd
import pytest

import popweave
from popweave.core.files import shipped

from helpers import contents, workflow
from invariants import check_invariants


def targets(folder):
    rows = pd.read_parquet(folder / "results/demo/marginals.parquet")
    return rows.groupby("region")["count"].agg(tuple)


def countries(regions):
    return {region[:3] for region in regions}


def test_one_row_of_a_table_refits_only_the_regions_whose_targets_it_moves(own_demo):
    before = targets(own_demo)
    table = own_demo / "results/demo-inputs/marginals_gender.csv"
    rows = pd.read_csv(table)
    rows.loc[1, "X1"] += 900
    rows.to_csv(table, index=False)
    refitted = workflow(own_demo, "population").fitted
    after = targets(own_demo)
    imputed_from_it = {f"XA{c}r10{n}" for c in "CE" for n in (1, 2, 3)}
    assert set(after.index[after != before]) == {"XAFr102"} | imputed_from_it
    # Its neighbours' shares of the nation's pupils and workers move too.
    assert refitted == {"XAFr101", "XAFr102", "XAFr103"} | imputed_from_it


def test_a_changed_survey_reruns_its_country_and_its_borrowers(own_demo):
    path = own_demo / "results/demo-inputs/xc15h.dta"
    households = pd.read_stata(path, convert_categoricals=False)
    households.loc[:99, "hpopwgt"] *= 3
    households.to_stata(path, write_index=False)
    outcome = workflow(own_demo, "population")
    assert outcome.of("read_survey") == {"XAC"} and not outcome.of("sum_grid")
    assert countries(outcome.fitted) == {"XAC", "XAD", "XAE", "XAF"}


def test_touching_files_reruns_no_region(own_demo):
    for name in ("xa15p.dta", "POP.tif", "shdi.csv"):
        os.utime(own_demo / "results/demo-inputs" / name)
    # With no file small enough for a checksum, Snakemake itself takes each touch for a change.
    outcome = workflow(own_demo, "population", "--max-checksum-file-size", 1)
    assert "plan" in outcome.jobs and not outcome.fitted


def test_editing_the_fitting_module_refits_and_does_nothing_else(own_demo, tmp_path):
    source = tmp_path / "checkout"
    for name in ("src", "rules", "scripts", "config", "profiles"):
        shutil.copytree(shipped(name), source / name)
    shutil.copy2(shipped("Snakefile"), source)
    (own_demo / "mirror").mkdir()
    shutil.copy(own_demo / "results/demo-inputs/shdi.csv", own_demo / "mirror")
    config = "development: downloads/shdi.csv\ndownloads: {shdi.csv: {url: 'http://127.0.0.1/'}}\n"
    (own_demo / "c.yaml").write_text(config + "mirror: mirror\ncountries: XAA")
    run = {"env": os.environ | {"PYTHONPATH": str(source / "src")}}
    assert workflow(own_demo, "population", "--configfile", "c.yaml", **run).of("download")
    with open(source / "src/popweave/fit/ipu.py", "a") as module:
        module.write("_CONVERGED = 1e-3\n")
    outcome = workflow(own_demo, "population", "--configfile", "c.yaml", **run)
    assert outcome.fitted == {"XAAr101", "XAAr102", "XAAr103"}
    rules = {job.partition("/")[0] for job in outcome.jobs}
    assert rules == {
        "plan",
        "synthesize",
        "write_persons",
        "summarise_regions",
        "record_provenance",
    } | rules & {"check_complete"}


def test_a_subset_leaves_no_other_files_and_adding_a_country_leaves_the_others_alone(
    demo, own_demo
):
    results = own_demo / "results/demo"
    shutil.rmtree(results / "compact/XAG")
    assert not workflow(own_demo, "population", "--config", "countries=XAA").fitted
    assert (
        countries(contents(results))
        == countries(pd.read_csv(results / "regions.csv")["region"])
        == {"XAA"}
    )
    outcome = workflow(own_demo, "population", "--config", "countries=XAA,XAB,XAG")
    assert countries(outcome.fitted) == {"XAG"}
    assert (
        contents(results).items() <= contents(demo / "results/demo").items()
        and len(contents(results)) == 9
    )


def test_a_config_value_reruns_its_dependants_and_no_stale_export_survives(demo, own_demo):
    results = own_demo / "results/demo"
    workflow(own_demo, "export_glopop", "--config", "regions=XAGr101")
    outcome = workflow(own_demo, "population", "--config", "regions=XAGr101", "sample=0.1")
    assert outcome.fitted == {"XAGr101"} and "impute_marginals" not in outcome.jobs
    assert not list(results.glob("glopop-s/*"))
    check_invariants(results)
    small, whole = (
        popweave.read(folder / "results/demo", region="XAGr101") for folder in (own_demo, demo)
    )
    assert len(small) == round(len(whole) / 10)
    assert small["AGE"].value_counts(True).to_dict() == pytest.approx(
        whole["AGE"].value_counts(True).to_dict(), abs=0.002
    )
