"""Schools and workplaces for a population that has SCHOOL and WORK."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pydantic import ValidationError
from pyproj import CRS

from popweave.config.place import Schools, Workplaces
from popweave.core.attributes import code_book
from popweave.core.errors import InputError
from popweave.core.seed import Seed
from popweave.files.output.households import Households
from popweave.files.output.parquet import write_population
from popweave.place import attendees
from popweave.place.attend import Attendance
from popweave.place.files import read_facts
from popweave.place.geometry import triangles
from popweave.place.homes import place_households
from popweave.place.locations import Locations
from popweave.place.placed import Placed

HOUSEHOLDS = 1500
# Squares of 22 km, by their western edge in degrees. Only the last is far from the others.
REGIONS = {"KEN": {"west": 0.0, "east": 0.2, "remote": 2.0}, "UGA": {"border": -0.2}}
SCHOOL, WORK = [0, 0, 0, 1, 2, 3, 5], [2, 4, 1, 0, 0, 0, 3]


@pytest.fixture(scope="module")
def countries(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("placed"), np.random.default_rng(0)
    columns = {"SCHOOL": np.array(SCHOOL, np.int8), "WORK": np.array(WORK, np.int8)}
    households = Households.of(Seed(columns, np.array([7]), np.ones(1)), np.array([HOUSEHOLDS]))

    def place(code, west):
        persons, places = folder / f"{code}.persons", folder / f"{code}.places"
        write_population(persons, code, [households], {"code_book": code_book(columns)})
        corners, weights = triangles(shapely.box(west, 0, west + 0.2, 0.2), CRS(4326))
        arrays = {"corners": corners, "weights": weights}
        locations = Locations("points", arrays, "", CRS(4326).to_json_dict())
        place_households(persons, locations, "points", {}, rng, places)
        return Placed(code, persons, places, places, read_facts(places))

    return {name: [place(*region) for region in listed.items()] for name, listed in REGIONS.items()}


def attend(countries, folder, spec, sample=1.0):
    attendance = Attendance(countries, spec, sample, np.random.default_rng(0))
    attendance.write(folder / "sites.csv", folder / "persons.parquet")
    sites = pd.read_csv(folder / "sites.csv", index_col="id")
    persons = pd.read_parquet(folder / "persons.parquet")
    assert sites.index.is_unique and not persons.duplicated(["REGION", "HID", "MEMBER"]).any()
    counted = persons["SITE"].astype(object).value_counts().reindex(sites.index, fill_value=0)
    assert counted.equals(sites["assigned"]) and counted.sum() == persons["SITE"].count()
    return sites, persons.join(sites, on="SITE"), " ".join(attendance.notes)


def test_fabricated_schools_have_one_level_and_stand_near(countries, tmp_path):
    sites, pupils, notes = attend(countries, tmp_path, Schools(fabricate=True))
    assert len(pupils) == 4 * 4 * HOUSEHOLDS and pupils["FABRICATED"].all()
    levels = pupils.groupby("MEMBER")["level"].agg(set).tolist()
    assert levels == [{"preschool"}, {"primary"}, {"lower secondary"}, {"tertiary"}]
    assert sites["fabricated"].all() and not sites["overfull"].any() and "Fabricated" in notes
    assert pupils.loc[pupils["level"] == "preschool", "KM"].mean() < 4
    in_kenya = pupils["REGION"] != "border"
    assert not set(pupils.loc[in_kenya, "SITE"]) & set(pupils.loc[~in_kenya, "SITE"])
    sampled = attend(countries, tmp_path, Schools(fabricate=True), sample=0.2)[0]
    assert 4 < len(sampled) / len(sites) < 5.5


def test_given_schools_are_used_where_they_are_and_made_up_elsewhere(countries, tmp_path, caplog):
    (file := tmp_path / "schools.csv").write_text(
        "school_name,level,x_coord,y_coord\nA,Primary,0.1,0.1\nB,Primary,0.3,0.1\nC,Secondary,0.2,0.1\n"
    )
    table = {"file": str(file), "country": "KEN"}
    sites, pupils, _ = attend(countries, tmp_path, Schools(sites=table, fabricate=True))
    served = pupils["REGION"].isin(["west", "east"]) & pupils["MEMBER"].isin([5, 6])
    assert (pupils["FABRICATED"] == ~served).mean() > 0.999  # but for corners beyond 25 km
    assert pupils[~pupils["FABRICATED"]].groupby("MEMBER")["name"].agg(set).tolist() == [
        {"A", "B"},
        {"C"},
    ]
    assert sites.loc[~sites["fabricated"], "capacity"].isna().all() and "never full" in caplog.text

    table["levels"] = {"primary": [2, 3], "secondary": 4}
    _, pupils, notes = attend(countries, tmp_path, Schools(sites=table))
    assert set(pupils.loc[pupils["MEMBER"] == 6, "name"].dropna()) == {"A", "B"}
    assert f"none of the schools fits: {10 * HOUSEHOLDS:,}" in notes
    file.write_text("level\nprimary\nForm 1\n")
    with pytest.raises(InputError, match="line 3, column 'level': 'Form 1' is no level"):
        attend(countries, tmp_path, Schools(sites=str(file)))


def test_chunks_share_the_workplaces_fairly(countries, tmp_path, monkeypatch):
    kenya, spec = {"KEN": countries["KEN"][:2]}, Workplaces(fabricate=True)
    whole = attend(kenya, tmp_path, spec)[1]
    monkeypatch.setattr(attendees, "CHUNK", 1)  # each region is one
    sites, workers, _ = attend(kenya, tmp_path, spec)
    assert len(workers) == 2 * 3 * HOUSEHOLDS and (sites["assigned"] == sites["capacity"]).all()
    assert ((workers["sector"] == "farming") == (workers["MEMBER"] == 1)).all()
    farm, other = (workers.loc[(workers["MEMBER"] == 1) == farms] for farms in (True, False))
    assert farm["KM"].mean() < 3.5 and 6 < other["KM"].mean() < 12
    crossing = ((other["lon"] > 0.2) == (other["REGION"] == "west")).groupby(
        other["REGION"], observed=True
    )
    assert crossing.mean().between(0.1, 0.25).all()
    by_region = workers.groupby("REGION", observed=True)["KM"].mean()
    assert by_region.tolist() == pytest.approx([whole["KM"].mean()] * 2, rel=0.08)


def test_the_first_chunk_does_not_take_all_of_a_shared_site(countries, tmp_path, monkeypatch):
    monkeypatch.setattr(attendees, "CHUNK", 1)
    (file := tmp_path / "firms.csv").write_text(
        "id,lon,lat,capacity\nmiddle,0.2,0.1,1000\nfar,0.2,0.5,2000\n"
    )
    spec = Workplaces(sites=str(file), who={"WORK": "services"}, decay_km=5)
    sites, workers, _ = attend({"KEN": countries["KEN"][:2]}, tmp_path, spec)
    assert sites["assigned"].tolist() == [1000, 2000]
    shared = workers.loc[workers["SITE"] == "middle", "REGION"].value_counts()
    assert shared[["west", "east"]].tolist() == pytest.approx([500, 500], abs=25)


def test_what_a_section_needs():
    assert Workplaces(fabricate=1).fabricate is not True
    with pytest.raises(ValidationError, match="needs `sites`, `fabricate`, or both"):
        Schools(fabricate=False)
