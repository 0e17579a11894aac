"""The option `zones`, against areas that shapely cuts one cell at a time."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.cli import main
from popweave.files.output.summary import built_regions
from popweave.place.cell_lists import cell_lists
from popweave.place.cover import overlaps
from popweave.place.spread import read_spread
from popweave.results.zones.zones import Zones
from popweave.results.zones.zoning import Zoning

COUNTRY = "XAG"


@pytest.fixture
def results(demo):
    return demo / "results/demo"


@pytest.fixture
def cells(results):
    """The country's cells as polygons, with the persons who are expected in each."""
    parts = []
    for listed in cell_lists(built_regions(results, COUNTRY)):
        (x, y), half = listed.read().xy().T, listed.lattice.a / 2
        persons = read_spread(listed.region.households, listed.read()).cell_persons
        boxes = shapely.box(x - half, y - half, x + half, y + half)
        parts.append(gpd.GeoDataFrame({"persons": persons}, geometry=boxes, crs=listed.crs))
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def districts(cells):
    """Twelve that cross the regions' borders, and leave out the country's east."""
    west, south, east, north = cells.total_bounds
    land = shapely.box(west, south, west + 0.8 * (east - west), north)
    points = np.random.default_rng(0).uniform(land.bounds[:2], land.bounds[2:], (12, 2))
    shapes = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(points), extend_to=land)
    )
    names = [f"0{number}" for number in range(12, 0, -1)]
    return gpd.GeoDataFrame({"code": names}, geometry=shapes & land, crs=cells.crs)


def inside(cells, shape):
    return (cells["persons"] * cells.intersection(shape).area / cells.area).sum()


def count(results, zones, *by, **options):
    return popweave.tabulate(results, by, country=COUNTRY, zones=zones, id_column="code", **options)


@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([0, 30]))
def test_the_share_of_a_cell_is_exact(seed, on_lines, turn):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(-6, 12, (3, 7, 2))
    rings = shapely.polygons(corners.round() if on_lines else corners)
    valid = shapely.make_valid(rings, method="structure", keep_collapsed=False)
    polygons = shapely.get_parts(valid - shapely.box(2.2, 1, 3.5, 4))
    polygons = np.where(rng.random(len(polygons)) < 0.5, polygons, shapely.reverse(polygons))
    lattice = Affine.translation(0, 8) @ Affine.rotation(turn) @ Affine.scale(1, -1)
    row, column = np.divmod(rng.permutation(81)[:50], 9) - np.array([[1], [2]])
    corners = [lattice @ (column + x, row + y) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]]
    squares = shapely.polygons(np.moveaxis(corners, 2, 0))
    found = np.zeros((len(squares), len(polygons)))
    cell, owner, share = overlaps(polygons, lattice, row, column)
    np.add.at(found, (cell, owner), share)
    assert found == pytest.approx(shapely.area(squares[:, None] & polygons), abs=1e-7)


@pytest.mark.parametrize("crs", [None, 4326, 3857])
def test_zones_share_cells_by_area_and_lose_nobody(results, cells, districts, crs):
    table = count(
        results,
        districts.segmentize(2000).to_crs(crs).to_frame().assign(code=districts["code"])
        if crs
        else districts,
    )
    assert table["ZONE"].tolist() == [*districts["code"], ""]
    expected = [inside(cells, shape) for shape in districts.geometry]
    assert table["count"][:-1].tolist() == pytest.approx(expected, 1e-4, 0.01)
    assert table["count"].sum() == pytest.approx(cells["persons"].sum(), abs=0.01)


@pytest.mark.parametrize("level", ["person", "household"])
def test_the_zones_of_a_group_add_up_to_the_group(results, districts, level):
    by = ["REGION", "AGE_YEARS"]
    options = {"where": {"GENDER": "female"}, "cut": {"AGE_YEARS": [15, 65]}, "level": level}
    whole = popweave.tabulate(results, by, country=COUNTRY, mean="EDUC", **options)
    table = count(results, districts, "ZONE", *by, mean="EDUC", **options)
    sums = (
        table.assign(years=table["count"] * table["mean_EDUC"])
        .groupby(by)[["count", "years"]]
        .sum()
    )
    assert sums["count"].tolist() == pytest.approx(whole["count"].tolist(), abs=0.02)
    assert (sums["years"] / sums["count"]).tolist() == pytest.approx(
        whole["mean_EDUC"].tolist(), 1e-3
    )


def test_households_are_drawn_into_zones_by_their_shares(results, districts):
    region = built_regions(results, COUNTRY)[0]
    zones = Zones(districts, "code")
    drawn = Zoning([region], zones).of_households(region)
    persons = popweave.read(results, region=region.code)
    persons["ZONE"] = zones.names[drawn[persons["HID"] - 1]]
    expected = count(results, districts, "RURAL", region=region.code).set_index(["ZONE", "RURAL"])
    gaps = persons.groupby(["ZONE", "RURAL"]).size().sub(expected["count"], fill_value=0)
    assert gaps.abs().max() < 40 < expected["count"].median()


def test_overlaps_count_once_and_one_name_is_one_zone(results, cells, districts, caplog):
    town = cells.geometry[cells["persons"].idxmax()].centroid.buffer(1500)
    land, far = districts.union_all(), shapely.box(0, 0, 1, 1)
    halves = [land & shapely.box(*land.bounds[:3], land.centroid.y)]
    halves.append(land - halves[0])
    names = ["land", "town", "land", "same town", "far"]
    shapes = [halves[0], town, halves[1], town, far]
    table = count(results, gpd.GeoDataFrame({"code": names}, geometry=shapes, crs=cells.crs))
    expected = [inside(cells, land - town), inside(cells, town), 0, 0]
    assert table["count"][:4].tolist() == pytest.approx(expected, 1e-5)
    assert "zones overlap" in caplog.text and "count as one zone: land" in caplog.text


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda zones: zones.set_crs(None, allow_override=True), "no CRS"),
        (lambda zones: zones.set_geometry(zones.translate(3e6)), "no zone lies where"),
        (lambda zones: zones.set_geometry(zones.centroid), "must be polygons"),
        (lambda zones: zones.assign(code=zones["code"].shift()), "1 have no name"),
        (lambda zones: zones.rename(columns={"code": "id"}), "no column 'code'"),
        (lambda zones: None, "needs `zones`"),
    ],
)
def test_bad_zones_are_refused(results, districts, spoil, message):
    with pytest.raises(popweave.InputError, match=message):
        count(results, spoil(districts))


def test_a_zone_that_gdal_would_skip_is_refused(results, districts, tmp_path):
    file = tmp_path / "zones.geojson"
    file.write_text(districts.to_crs(4326).to_json().replace('"Feature"', '"feature"', 1))
    with pytest.raises(popweave.InputError, match="feature 1: has the type 'feature'"):
        count(results, file)


def test_a_geopackage_has_the_zones_shapes_with_their_figures(results, districts, tmp_path):
    districts.to_file(tmp_path / "zones.gpkg", layer="districts")
    districts[:2].to_file(tmp_path / "zones.gpkg", layer="others")
    words = ["tabulate", "--results", results, "--out", tmp_path / "out.gpkg", "--labels"]
    words += ["--by", "GENDER", "--zones", tmp_path / "zones.gpkg", "--id-column", "code"]
    main([*map(str, words), "--zones-layer", "districts", "--country", COUNTRY])
    saved, table = gpd.read_file(tmp_path / "out.gpkg"), count(results, districts, "GENDER")
    assert saved["count"].tolist() == table["count"][table["ZONE"] != ""].tolist()
    assert set(saved["GENDER"]) == {"male", "female"} and saved.crs == districts.crs
    assert saved.area.tolist() == districts.set_index("code").area[saved["ZONE"]].tolist()
