"""Names, crosswalks, clusters and the tables that describe regions."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import box

from popweave import InputError
from popweave.config import inputs
from popweave.world.marginals.clusters import link_places
from popweave.world.regions.development import read_development
from popweave.world.regions.names import link
from popweave.world.regions.totals import by_region, read_counts, read_totals
from popweave.world.surveys.microdata import read_microdata

NAMES = pd.Series(
    {
        "A": "Prov. Liège",
        "B": "Norte (Artigas, Rivera and Cerro Largo)",
        "C": "Baja California",
        "D": "Baja California Sur",
        "E": "Valle dAosta",
        "F": "Central (Kabul Wardak Kapisa)",
        "G": "Sjælland Øst",
    }
)


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("LIEGE", "A"),
        ("Province de Liège", "A"),
        ("cerro largo", "B"),
        ("Rivera", "B"),
        ("[2]Baja California", "C"),
        ("[2]ITC2 - Valle d'Aosta", "E"),
        ("wardak", "F"),
        ("sjælland ost", "G"),
        ("d", "D"),
    ],
)
def test_names_match_despite_their_spelling(label, code):
    assert link([label], NAMES).regions == {label: [code]}


@pytest.mark.parametrize("label", ["Baja California Norte", "Baja", "Riviera", "Largo", "Province"])
def test_a_near_match_is_never_a_guess(label):
    links = link([label], NAMES)
    assert not links.regions and label in links.doubtful


def test_doubts_go_to_a_crosswalk_that_settles_them_and_totals_are_kept(tmp_path):
    regions = pd.DataFrame({"country": "MEX", "name": NAMES, "urban": range(1, 8), "rural": 0})
    counts = pd.DataFrame({"n": [10.0, 20, 700]}, ["Artigas", "Rivera", "Baja"])
    spec = inputs.RegionalTable(file="census.csv", country="MEX")
    with pytest.raises(InputError, match=r"no certain region of MEX for 'Baja'"):
        by_region(spec, counts, regions, tmp_path)
    draft = tmp_path / "census.csv"
    assert "Baja,,C Baja California; D Baja California Sur" in draft.read_text()
    draft.write_text(draft.read_text().replace("Baja,,", "Baja,C+D,"))
    settled = by_region(
        spec.model_copy(update={"crosswalk": str(draft)}), counts, regions, tmp_path
    )
    assert settled["n"].to_dict() == pytest.approx({"B": 30, "C": 300, "D": 400})


def test_clusters_link_by_gps_then_by_name():
    names = pd.Series({"W": "West", "E": "East"})
    shapes = gpd.GeoSeries([box(0, 5, 1, 6), box(1, 5, 2, 6)], names.index, crs=4326)
    rows = [("East", 0.9, 5.5), ("x", 2.08, 5.5), ("east", np.nan, np.nan), ("x", np.nan, np.nan)]
    rows += [("West", 40, 40), ("y", np.nan, np.nan)]
    found, links = link_places(
        pd.DataFrame(rows, columns=["label", "lon", "lat"]), names, shapes, None
    )
    assert found == {0: ["W"], 1: ["E"], 2: ["E"], 3: ["E"], 4: ["W"]}
    assert list(links.doubtful) == ["y"]


def test_shdi_in_the_long_and_the_wide_layout(tmp_path):
    (tmp_path / "long.csv").write_text(
        "GDLCODE,year,shdi,lifexp\nAAAr101,2014,0.4,60\nAAAr101,2015,0.5, \n"
    )
    (tmp_path / "wide.csv").write_text(
        'Country,GDLCODE,Region,"2014","2015"\nA,AAAr101,Total,0.4,0.5\n'
    )
    long, wide = (read_development([tmp_path / name], 2015) for name in ("long.csv", "wide.csv"))
    assert long["shdi"].to_dict() == wide["shdi"].to_dict() == {"aaar101": 0.5}
    assert long["lifexp"].item() == 60


def test_real_shdi_layouts_agree(mirror):
    files = ["GDL-Subnational-HDI-data.csv", "ddf--datapoints--shdi--by--subnat--year.csv"]
    wide, long = (read_development([mirror / "gdl" / name], 2015)["shdi"] for name in files)
    assert len(wide.index.intersection(long.index)) > 1500 and wide.corr(long) > 0.98


@pytest.fixture
def gdl(mirror):
    return read_totals(mirror / "glopop-s/GHSpopulationGDLregions.csv")


def test_italys_lis_labels(mirror, gdl):
    files = {
        "file": str(mirror / "lis-samples/it14ip.dta"),
        "households": str(mirror / "lis-samples/it14ih.dta"),
    }
    labels = read_microdata("it", inputs.SurveyFiles(format="lis", country="ITA", **files)).places[
        "label"
    ]
    links = link(labels, gdl.query("country == 'ITA'")["name"])
    assert sorted(links.doubtful) == ["[4]ITH1 and ITH2 - Trentino", "[6]ITH4 - Friuli"]
    assert links.doubtful["[6]ITH4 - Friuli"][0] == "ITAr116"
    assert len({codes[0] for codes in links.regions.values()}) == 18


def test_uruguays_census(mirror, gdl, tmp_path):
    table = {
        "file": str(mirror / "uruguay/uruguay_admin.csv"),
        "columns": ["population2011-09-01census"],
    }
    spec = inputs.RegionalTable(**table, country="URY")
    counts = read_counts(spec)[1]
    with pytest.raises(InputError, match="for 'Treinta y Tres';"):  # GDL has "Trienta y Tres"
        by_region(spec, counts, gdl, tmp_path)
    spec = inputs.RegionalTable(**table, country="URY", crosswalk={"Treinta y Tres": "URYr102"})
    people = by_region(spec, counts, gdl, tmp_path).iloc[:, 0]
    assert (
        len(counts) == 19
        and len(people) == 7
        and people.sum() == pytest.approx(counts.sum().item())
    )
    assert people["URYr105"] == pytest.approx(57_088 + 90_053)
