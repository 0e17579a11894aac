"""Small-area runs through the rules: a made-up town, CALM and Delaware."""

import numpy as np
import pandas as pd
import pytest

import popweave
from popweave.core.files import shipped
from popweave.files.readers.documents import read_yaml

from helpers import contents, workflow
from invariants import check_invariants

CONFIG = """
areas:
  batch: 2
  zones: {file: zones.csv, parents: {ward: ward}}
  seed: {households: homes.csv, size: n}
  tables:
    - {file: zones.csv, attribute: n, columns: {small: 1-2, large: 3+}}
    - {file: wards.csv, area: ward, attribute: tenure}
attributes:
  pet: {file: homes.csv, predictors: [n], totals: {file: zones.csv, columns: {dogs: dog}}}
"""
ZONES = "zone;ward;small;large;dogs\n007;w1;5;6;3\n../x;w1;0;0;0\nNA;w2;{};4;2\n=1+1;w2;7;1;8\n"


def test_a_town_is_rebuilt_only_where_it_changes(tmp_path):
    rng = np.random.default_rng(0)
    homes = {"n": rng.integers(1, 6, 60), "tenure": rng.choice(["own", "rent"], 60)}
    pd.DataFrame(homes | {"pet": rng.choice(["dog", "cat"], 60)}).to_csv(tmp_path / "homes.csv")
    (tmp_path / "zones.csv").write_text(ZONES.format(3))
    (tmp_path / "wards.csv").write_text("ward,own,rent\nw1,2,9\nw2,10,5\n")
    (tmp_path / "town.yaml").write_text(CONFIG)
    results = tmp_path / "results/town"

    def run(*arguments, target="population", **keys):
        return workflow(tmp_path, target, "--configfile", "town.yaml", *arguments, **keys)

    assert run().of("synthesize") == {"1", "2"}
    check_invariants(results)
    first, heads = contents(results), popweave.read(results).drop_duplicates(["REGION", "HID"])
    assert heads["REGION"].astype(str).value_counts().to_dict() == {"007": 11, "=1+1": 8, "NA": 7}
    assert (heads["tenure"] == "own").sum() == 12 and (heads["pet"] == "dog").sum() == 13
    assert len(first) == 4 and len(pd.read_parquet(results / "marginals.parquet")) == 12
    controls = pd.read_csv(results / "controls.csv")
    assert len(controls) == 12 and (controls["target"] == controls["written"]).all()

    (results / "population/XXX/007.parquet").unlink()
    assert run().jobs == {"write_persons/1"} and contents(results) == first

    (tmp_path / "wards.csv").write_text("ward,own,rent\nw1,3,8\nw2,10,5\n")
    assert run().of("synthesize") == {"1"}
    assert (
        popweave.read(results, region="007").drop_duplicates("HID")["tenure"] == "own"
    ).sum() == 3

    run("--config", "regions=NA")
    assert contents(results) == {"NA.parquet": first["NA.parquet"]}
    refused = run("--config", "regions=NA", target="export_glopop", fails=True).output
    assert "GLOPOP-S needs its attributes" in refused and "Traceback" not in refused


def test_codes_and_file_names_stay_as_written_and_weights_are_a_target(tmp_path):
    (tmp_path / "t {batch}.csv").write_text("zone,n\n01001,20\n1001,5\n")
    (tmp_path / "h.csv").write_text("household_id,weight\na,1\nb,3\n")
    areas = '{seed: {households: h.csv, carry: weight}, tables: {file: "t {batch}.csv", count: n}}'
    (tmp_path / "t.yaml").write_text(f"areas: {areas}")
    workflow(tmp_path, "compact", "weights", "--configfile", "t.yaml", "--config", "regions=01001")
    weights = pd.read_csv(tmp_path / "results/t/weights.csv", dtype={"zone": str}).round(6)
    assert weights.values.tolist() == [["01001", "a", 5, 1], ["01001", "b", 15, 1]]
    assert pd.read_csv(tmp_path / "results/t/regions.csv")["households"].tolist() == [20]


def test_calm(mirror, tmp_path):
    workflow(
        tmp_path, "population", "--configfile", "config/calm.yaml", "--config", f"mirror={mirror}"
    )
    heads = popweave.read(tmp_path / "results/calm").drop_duplicates(["REGION", "HID"])
    zones = pd.read_csv(mirror / "calm/control_totals_taz.csv", index_col="TAZ")
    tracts = pd.read_csv(mirror / "calm/control_totals_tract.csv", index_col="TRACTGEOID")
    zone = heads["REGION"].astype(int)
    assert len(heads) == 62041 and not zone.value_counts().sub(zones["HHBASE"], fill_value=0).any()

    def error(targets, code, column, ends, names):
        counts = pd.crosstab(code, np.array(names)[np.searchsorted(ends, heads[column])])
        return counts.sub(targets[names], fill_value=0).abs().sum().sum()

    tables = {"NP": [1, 2, 3], "AGEHOH": [24, 54, 64], "HHINCADJ": [21297, 42593, 85185]}
    names = np.reshape(zones.columns[2:14], (3, 4)).tolist()
    assert (
        sum(error(zones, zone, *table, n) for table, n in zip(tables.items(), names, strict=True))
        < 394
    )
    tract = zone.map(zones["TRACTGEOID"])
    workers = error(tracts, tract, "NWESR", [0, 1, 2], [f"HHWORK{n}" for n in range(4)])
    assert workers + error(tracts, tract, "HTYPE", [1, 2, 3], ["SF", "MF", "MH", "DUP"]) < 174


def test_delaware_by_each_method(mirror, tmp_path, monkeypatch):
    (tmp_path / "downloads").symlink_to(mirror)
    monkeypatch.chdir(tmp_path)
    areas, errors = read_yaml(shipped("config/delaware.yaml"))["areas"], []
    for method in (
        popweave.fit_zones,
        popweave.sample_ipf,
        popweave.match_moments,
        popweave.sample_random,
    ):
        persons, regions, controls = method(**areas)
        assert len(regions) == 33 and (regions["status"] == "empty").sum() == 1
        assert (persons["RELP"] == 0).sum() == regions["households"].sum() == 63563
        means = controls[controls["category"] == ""].set_index("code")["target"]
        sizes = persons.groupby("REGION").size() / persons.groupby("REGION")["HID"].max()
        assert len(means) == 32 * (method is popweave.match_moments)
        assert sizes[means.index].tolist() == pytest.approx(means.tolist(), abs=1 / 1600)
        errors.append((controls["written"] - controls["target"]).abs().sum())
    assert errors == sorted(errors)
