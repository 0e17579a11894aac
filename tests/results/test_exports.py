"""The files for the models hold the run's households, whole and in order, as those read them."""

import gzip
import json
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import popweave
from popweave.results.exports import tables

from helpers import command, strips, workflow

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
    assert [name for name in lacking if "land_use" not in name] == ["households.auto_ownership"]
    assert "land_use.TOTEMP" in lacking and "land_use.AGE0519" not in lacking

    assert (both[["income", "HHT", "num_workers", "age", "ptype"]].dtypes == "int64").all()
    assert (both["income"] - rows["DOLLARS"] * both["hhsize"] * 365).abs().max() < 0.6
    works = (rows["WORK"] > 1) & (rows["AGE_YEARS"] >= 16)
    assert (both["pemploy"].isin([1, 2]) == works).all()
    assert (both["num_workers"] == works.groupby(rows["HOUSEHOLD_ID"]).transform("sum")).all()
    assert ((both["pstudent"] < 3) == (rows["SCHOOL"] > 0)).all()
    assert (both["HHT"].isin([4, 6]) == (both["hhsize"] == 1)).all()
    assert ((both["HHT"] == 1) == rows["HHTYPE"].isin([2, 3, 5, 6])).all()
    heads = both[(both["PNUM"] == 1) & (both["HHT"] > 1)]
    assert (heads["HHT"].isin([3, 6, 7]) == (heads["sex"] == 2)).all()
    agrees = {
        1: "age >= 18 and pemploy == 1 and pstudent == 3",
        3: "age >= 18 and pemploy in (2, 3) and pstudent < 3",
        4: "18 <= age < 65 and pemploy == 3 and pstudent == 3",
        5: "age >= 65 and pemploy == 3 and pstudent == 3",
        6: "16 <= age < 18 and pemploy in (2, 3)",
        7: "6 <= age < 16 and pemploy == 4",
        8: "age < 6 and pemploy == 4",
    }
    assert all(same.eval(agrees[ptype]).all() for ptype, same in persons.groupby("ptype"))
    assert set(persons["ptype"]) == set(agrees)


def test_activitysim_gets_the_users_zones_and_their_totals(demo, tmp_path, caplog):
    results = popweave.Results(demo / "results/demo")
    options = {"region": "XAGr101", "zones": strips(results, "XAGr101")}
    results.export("activitysim", tmp_path, **options)
    homes, persons = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("households", "persons"))
    both = persons.merge(homes, on="household_id", how="outer", validate="m:1")
    land_use = pd.read_csv(tmp_path / "land_use.csv", index_col="zone_id")
    assert land_use.index.tolist() == [30, 70] and "in no zone" in caplog.text
    assert land_use["TOTHH"].to_dict() == homes["home_zone_id"].value_counts().to_dict()
    assert land_use["TOTPOP"].to_dict() == both["home_zone_id"].value_counts(dropna=False).to_dict()
    young = both[both["age"].between(5, 19)]
    assert land_use["AGE0519"].to_dict() == young["home_zone_id"].value_counts().to_dict()
    expected = results.tabulate(**options).set_index("ZONE")["count"][[30, 70]]
    assert land_use["TOTPOP"].to_dict() == pytest.approx(expected.to_dict(), rel=0.01)
    acres = options["zones"].area[30] / 4047
    assert land_use.loc[30, "TOTACRE"] == pytest.approx(acres, rel=0.02)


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


SEED = """household_id,years,gender,does,licence,pay
1,41.7,1,work,1,28000.5
1,39,2,work,0,17000.25
1,9,2,school,0,0
2,70,2,rest,1,9000
3,20,1,college,1,100
"""
WHO = {"workers": {"does": "work"}, "pupils": {"does": "school"}, "students": {"does": "college"}}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Half of a town from the user's own seed, with a school and with fabricated workplaces."""
    folder = tmp_path_factory.mktemp("town")
    land = gpd.GeoDataFrame({"zone": ["A"]}, geometry=[shapely.box(30, -2, 30.04, -1.96)], crs=4326)
    land.to_file(folder / "town.geojson")
    (folder / "seed.csv").write_text(SEED)
    (folder / "homes.csv").write_text("zone,homes\nA,600\n")
    schools = "id,name,lon,lat,capacity\n007,West,30.01,-1.98,90\n=1,East,30.03,-1.98,150\n"
    (folder / "schools.csv").write_text(schools)
    config = {
        "run": "town",
        "sample": 0.5,
        "boundaries": {"file": "town.geojson", "id_column": "zone", "country": "RWA"},
        "areas": {
            "seed": {"persons": "seed.csv", "carry": "*"},
            "tables": [{"file": "homes.csv", "count": "homes"}],
        },
        "place": {
            "schools": {"who": {"does": "school"}, "sites": "schools.csv"},
            "workplaces": {"who": {"does": "work"}, "fabricate": 10},
        },
    }
    (folder / "town.yaml").write_text(json.dumps(config))
    workflow(folder, "place", "--cores", "1", "--configfile", "town.yaml")
    return popweave.Results(folder / "results/town")


def test_activitysim_gets_a_seeds_own_columns_its_sites_and_its_weight(town, tmp_path):
    zones = gpd.GeoSeries(shapely.box([29, 30.02], -3, [30.02, 31], -1), [1, 2], crs=4326)
    rename = {"years": "age", "pay": "income"}
    town.export("activitysim", tmp_path, rename=rename, who=WHO, zones=zones)
    homes, persons = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("households", "persons"))
    assert homes["household_id"].is_unique and set(homes["seed_household_id"]) == {1, 2, 3}
    assert set(persons["age"]) == {41, 39, 9, 70, 20} and persons["income"].dtype == "int64"
    types = set(zip(persons["does"], persons["ptype"], strict=True))
    assert types == {("work", 1), ("school", 7), ("rest", 5), ("college", 3)}
    pupils = persons[persons["does"] == "school"]
    assert set(zip(pupils["SCHOOL_SITE"], pupils["school_zone_id"], strict=True)) == {
        ("007", 1),
        ("'=1", 2),
    }
    assert (persons["WORK_SITE"].notna() == (persons["does"] == "work")).all()
    assert ((persons["workplace_zone_id"] > 0) == (persons["does"] == "work")).all()
    land_use = pd.read_csv(tmp_path / "land_use.csv")
    assert set(homes["sample_rate"]) == {0.5} and land_use["TOTHH"].sum() == 600
    assert land_use["TOTEMP"].sum() == land_use["EMPRES"].sum() == 2 * homes["num_workers"].sum()


def test_matsim_gets_plans_and_the_classes_that_it_casts_to(town, tmp_path, caplog):
    rename = {"years": "age", "gender": "sex", "licence": "carAvail", "pay": "income"}
    town.export("matsim", tmp_path, rename=rename, who=WHO, crs="EPSG:32736")
    assert "sex has values that MATSim does not know" in caplog.text
    population = ElementTree.fromstring(unpacked(tmp_path / "population.xml.gz"))
    assert population.findtext("attributes/*[@name='sampleSize']") == "0.5"
    classes = {a.get("name"): a.get("class") for a in population.find("person").iter("attribute")}
    wanted = {
        "age": "Integer",
        "sex": "String",
        "carAvail": "String",
        "income": "Double",
        "employed": "Boolean",
    }
    assert {name: classes[name].removeprefix("java.lang.") for name in wanted} == wanted
    schools = gpd.GeoSeries.from_xy([30.01, 30.03], [-1.98] * 2, index=["007", "=1"], crs=4326)
    schools, modes = schools.to_crs(32736), set()
    for person in population.iter("person"):
        values = {attribute.get("name"): attribute.text for attribute in person.iter("attribute")}
        day = person.findall("plan/activity")
        away = {"work": ["work", "home"], "school": ["education", "home"]}.get(values["does"], [])
        assert [activity.get("type") for activity in day] == ["home", *away]
        if away:
            assert "06:00:00" < day[0].get("end_time") < day[1].get("end_time") < "18:00:00"
            assert (day[0].get("x"), day[2].get("end_time")) == (day[2].get("x"), None)
            modes |= {(leg.get("mode"), values["carAvail"]) for leg in person.iter("leg")}
        if values["does"] == "school":
            assert float(day[1].get("x")) == pytest.approx(
                schools[values["SCHOOL_SITE"]].x, abs=0.1
            )
    assert modes == {("walk", "always"), ("walk", "never"), ("car", "always"), ("pt", "never")}


def test_starsim_gets_the_network_and_keeps_assigned_schools(town, tmp_path):
    options = {"who": WHO, "seed": 3}
    assert town.export("starsim", tmp_path, rename={"years": "age"}, **options) == ["people.female"]
    people, rows = pd.read_parquet(tmp_path / "people.parquet"), town.read(ids=True)
    assert (people["person_id"] == rows["PERSON_ID"]).all() and set(people["weight"]) == {2}
    assert (people["age"].astype(np.float32) // 1 == rows["years"] // 1).all()
    assert (people["age"] % 1).nunique() > 200
    assert set(
        people.dropna(subset="SCHOOL_SITE").groupby("class_id")["SCHOOL_SITE"].nunique()
    ) == {1}
    edges = town.network(age_column="years", **options)
    for setting, wanted in edges.groupby("setting"):
        written = pd.read_parquet(tmp_path / f"{setting}.parquet")
        assert list(written) == ["p1", "p2", "beta"]
        assert (written.to_numpy() == wanted[["p1", "p2", "weight"]].to_numpy()).all()


def test_epydemix_loads_its_folder_and_runs(town, tmp_path):
    import epydemix
    from epydemix.population import load_epydemix_population

    town.export("epydemix", tmp_path, rename={"years": "age"}, who=WHO, per_day=10)
    assert pd.read_csv(tmp_path / "locations.csv")["location"].tolist() == ["RWA", "RWA__A"]
    groups = {"young": list(map(str, range(21))), "old": [*map(str, range(21, 84)), "84+"]}
    population = load_epydemix_population(
        "RWA__A", path_to_data=str(tmp_path), age_group_mapping=groups
    )
    table = town.contacts([0, 21], daily=True, age_column="years", who=WHO, per_day=10)
    assert population.Nk.tolist() == (2 * table.groupby("age")["persons"].first()).tolist()
    for setting, rows in table.groupby("setting"):
        assert population.contact_matrices[setting].ravel() == pytest.approx(rows["contacts"], 1e-4)
    model = epydemix.load_predefined_model("SIR", transmission_rate=0.1)
    model.set_population(population)
    start = {
        "Susceptible": population.Nk - 5,
        "Infected": np.array([5, 5]),
        "Recovered": np.zeros(2, int),
    }
    days = model.run_simulations(
        start_date="2025-01-01", end_date="2025-03-01", Nsim=1, initial_conditions_dict=start
    )
    assert days.trajectories[0].compartments["Recovered_total"][-1] > population.Nk.sum() / 2


def test_an_option_that_cannot_apply_is_refused(town, tmp_path):
    for options in ({"crs": "EPSG:3857"}, {"per_day": 9}, {"seed": 1}):
        with pytest.raises(popweave.InputError, match="does not apply to activitysim"):
            town.export("activitysim", tmp_path, **options)
    with pytest.raises(popweave.InputError, match="two columns would be called 'hhsize'"):
        town.export("activitysim", tmp_path, rename={"pay": "hhsize"})
    with pytest.raises(popweave.InputError, match="must hold numbers"):
        town.export("activitysim", tmp_path, rename={"does": "age"})
    assert not list(tmp_path.iterdir())
