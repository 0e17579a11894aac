"""The files for ActivitySim and MATSim hold the run's households, whole and in order."""

import gzip
from xml.etree import ElementTree

import pandas as pd
import pytest

import popweave
from popweave.results.exports import tables

from helpers import command

XMLNS = "{http://www.matsim.org/files/dtd}"


def unpacked(path):
    return gzip.decompress(path.read_bytes())


def test_activitysim_gets_its_keys_and_codes(demo, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_ROWS", 5000)
    results, chosen = demo / "results/demo", ["XAAr102", "XAGr101"]
    lacking = popweave.export(results, "activitysim", tmp_path, region=chosen)
    homes, persons, zones = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("households", "persons", "zones")
    )
    both = persons.merge(homes, on="household_id", validate="m:1")
    rows = popweave.read(results, region=chosen, ids=True)
    assert both["person_id"].tolist() == rows["PERSON_ID"].tolist()
    assert both["household_id"].tolist() == rows["HOUSEHOLD_ID"].tolist()
    assert (both["home_zone_id"].map(zones.set_index("zone_id")["REGION"]) == rows["REGION"]).all()
    assert (both["sex"] == 2 - rows["GENDER"]).all()
    assert (both["WEALTH"].fillna(-1) == rows["WEALTH"]).all() and "WEALTH" in homes
    assert (both["PNUM"] == both.groupby("household_id").cumcount() + 1).all()
    assert (persons.groupby("household_id").size().to_numpy() == homes["hhsize"]).all()
    assert "persons.ptype" in lacking and "persons.sex" not in lacking


def test_matsim_gets_each_person_at_home(format1, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_ROWS", 100)
    results = format1 / "zones"
    words = ["--results", results, "--out", tmp_path, "--format", "matsim", "--crs", "EPSG:3857"]
    assert command("export", *words, "--rename", "tenure=a<b").returncode == 0
    popweave.export(
        results, "matsim", tmp_path / "again", rename={"tenure": "a<b"}, crs="EPSG:3857"
    )
    texts = [unpacked(own / "population.xml.gz") for own in (tmp_path, tmp_path / "again")]
    assert texts[0] == texts[1]
    persons = {p.get("id"): p for p in ElementTree.fromstring(texts[0]).iter("person")}
    households = ElementTree.fromstring(unpacked(tmp_path / "households.xml.gz"))
    places = popweave.read_places(results, columns="tenure").to_crs(3857)
    assert len(persons) == places["persons"].sum()
    for household, place in zip(households, places.itertuples(), strict=True):
        members = [persons.pop(m.get("refId")) for m in household.iter(f"{XMLNS}personId")]
        assert len(members) == place.persons
        assert household.find(".//*[@name='a<b']").text == str(place.tenure)
        for home in (member.find("plan/activity") for member in members):
            assert float(home.get("x")) == pytest.approx(place.geometry.x, abs=0.06)
            assert float(home.get("y")) == pytest.approx(place.geometry.y, abs=0.06)
    with pytest.raises(popweave.InputError, match="not in metres"):
        popweave.export(results, "matsim", tmp_path, crs="EPSG:4326")
