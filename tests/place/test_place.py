"""Cells, points, roads, dwellings and the draws of sites, on made-up inputs."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Geod
from scipy.stats import chisquare, spearmanr

from popweave.config.place import Dwellings, Place, Roads, SiteTable
from popweave.core.errors import InputError, PopweaveError
from popweave.files.readers.documents import validate
from popweave.place import gravity
from popweave.place.buildings import read_buildings
from popweave.place.dwellings import Stock, complete_stock, match, synthetic_buildings
from popweave.place.geometry import segments, triangles
from popweave.place.points import draw_points
from popweave.place.prepare import road_locations
from popweave.place.sites import read_sites

DEGREES, METRES = CRS(4326), CRS(32631)
NAN = np.nan
seeds = st.integers(0, 2**32)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_points_are_uniform_by_true_area_with_holes_and_islands(crs, rng):
    strips = [shapely.box(0, south, 2, south + 10) for south in range(0, 70, 10)]
    strips[1] -= shapely.box(0.5, 12, 1.5, 18)
    strips.append(shapely.box(170, -40, 171, -39))
    areas = np.array(
        [abs(Geod(ellps="WGS84").geometry_area_perimeter(s.segmentize(0.1))[0]) for s in strips]
    )
    strips = gpd.GeoSeries(strips, crs=4326).to_crs(crs)
    corners, weights = triangles(strips.union_all(), strips.crs)
    assert weights.sum() == pytest.approx(areas.sum(), rel=1e-4)
    x, y = draw_points(corners, weights, 100_000, rng).T
    counts = [shapely.contains_xy(strip, x, y).sum() for strip in strips]
    assert sum(counts) == 100_000
    assert chisquare(counts, areas / areas.sum() * 100_000).pvalue > 0.001


@given(seeds)
def test_points_and_road_points_lie_inside_any_polygon(seed):
    rng = np.random.default_rng(seed)
    tangle = shapely.Polygon(rng.random((12, 2)).round(2) / 10 + [4, 50])
    shape = shapely.make_valid(tangle, method="structure", keep_collapsed=False)
    assert shapely.contains_xy(shape, draw_points(*triangles(shape, DEGREES), 300, rng)).all()
    roads = np.array([tangle.exterior, shapely.LineString([(4, 50), (4.1, 50.1)])])
    points = draw_points(*segments(roads, shape, DEGREES), 300, rng)
    assert shapely.contains_xy(shape, points).all()
    assert shapely.distance(shapely.points(points), shapely.union_all(roads)).max() < 1e-9


def test_roads_count_by_true_length_once_and_half_on_a_boundary(rng):
    north, east = [(0.5, 60.1), (0.5, 60.2)], [(0.1, 60.5), (0.3, 60.5)]
    edge, leaving = [(0, 60.3), (0, 60.4)], [(0.8, 60.9), (0.8, 61.5)]
    roads = shapely.linestrings([north, north, east, edge, leaving])
    x, y = draw_points(*segments(roads, shapely.box(0, 60, 1, 61), DEGREES), 70_000, rng).T
    counts = [(x == 0.5).sum(), (y == 60.5).sum(), (x < 1e-6).sum(), (x == 0.8).sum()]
    assert counts == pytest.approx([20_000, 20_000, 10_000, 20_000], rel=0.03)


def test_a_zone_without_roads_falls_back_on_its_area(tmp_path):
    zones = gpd.GeoSeries(shapely.box([3, 3.1], 50, [3.1, 3.2], 50.1), ["a", "b"], crs=4326)
    lines = shapely.linestrings([[(3.01, 50), (3.01, 50.1)], [(3.15, 50), (3.15, 50.1)]])
    roads = gpd.GeoDataFrame({"class": ["street", "ramp"]}, geometry=lines, crs=4326)
    roads.to_crs(METRES).to_file(file := str(tmp_path / "roads.gpkg"))
    locations = dict(road_locations(zones, Roads(file=file, where={"class": "Street"})))
    assert [locations.method for locations in locations.values()] == ["roads", "points"]
    with pytest.raises(InputError, match=r"column 'class': no row is left .* street, ramp"):
        dict(road_locations(zones, Roads(file=file, where={"class": "lane"})))


def test_floor_space_and_dwellings_come_from_footprints_counts_and_units(tmp_path):
    x = 500_000 + 100 * np.arange(4)
    columns = {
        "id": ["007", "b", "c", "d"],
        "height": [9.4, None, 1, 30],
        "dwellings": [3, 1, 0, 0],
    }
    houses = gpd.GeoDataFrame(columns, geometry=shapely.box(x, 5e6, x + 10, 5e6 + 20), crs=METRES)
    houses.to_crs(3857).to_file(file := str(tmp_path / "houses.gpkg"))
    (units := tmp_path / "units.csv").write_text("building;area;price\n007;50,5;\nc;;4000\n")
    zones = gpd.GeoSeries([shapely.box(499_000, 4e6, 500_250, 6e6)], ["z"], crs=METRES)
    buildings, listed = read_buildings(Dwellings(file=file, units=str(units)), zones)
    assert buildings["floor_space"].tolist() == pytest.approx([600, 400, 200, 2000], rel=2e-3)
    assert buildings["zone"].tolist() == ["z", "z", "z", ""]
    assert listed["building"].tolist() == [0, 2, 0, 0, 1]
    assert listed["area"].sum() == 50.5 and listed["price"].sum() == 4000
    units.write_text("building,area\n007,50\n7,60\n")
    with pytest.raises(InputError, match="line 3, column 'building': '7' is not the id"):
        read_buildings(Dwellings(file=file, units=str(units)), zones)


def test_a_missing_price_is_the_buildings_mean_or_else_the_zones(rng):
    area, price = np.array([40, 60, NAN, 80, NAN]), np.array([10, 20, NAN, 60, NAN])
    listed = Stock(np.array([0, 0, 0, 1, 2]), area, price)
    stock = complete_stock(listed, np.full(4, 1000.0), np.full(4, NAN), 45, 20, rng)
    assert stock.price[:5].tolist() == [10, 20, 15, 60, 30]
    assert stock.area[:5].tolist() == [40, 60, 50, 80, 60]
    assert (stock.price[5:] == np.array([15, 60, 30, 30])[stock.building[5:]]).all()
    drawn = pd.Series(stock.area[5:]).groupby(stock.building[5:]).agg(set)
    assert drawn[0] == {40, 60} and drawn[1] == {80} and drawn[3] <= {40, 60, 80}


def test_a_buildings_chance_falls_linearly_to_the_zones_density(rng):
    taken, space, area = np.array([0, 200, 400, 1000.0]), np.full(4, 1000.0), np.full(4, 50.0)
    first = [synthetic_buildings(taken, space, area, 1, 20, rng)[0] for _ in range(3000)]
    assert np.bincount(first, minlength=4) == pytest.approx([2000, 1000, 0, 0], rel=0.06)
    space = np.array([10, 100, 1000, 10_000.0])
    added = np.bincount(synthetic_buildings(0 * taken, space, area, 222, 20, rng))
    assert added[0] == 0 and added[1:] == pytest.approx([2, 20, 200], abs=2)


@given(seeds, st.integers(0, 30), st.integers(1, 60))
def test_every_household_gets_a_dwelling_of_its_own(seed, known, households):
    rng = np.random.default_rng(seed)
    area, price = np.where(
        rng.random((2, known)) < rng.random(), NAN, rng.uniform(9, 99, (2, known))
    )
    listed = Stock(rng.integers(0, 5, known), area, price)
    stock = complete_stock(listed, rng.lognormal(4, 2, 5), np.full(5, NAN), households, 20, rng)
    assert len(stock.building) == max(known, households) and (stock.area > 0).all()
    assert np.isnan(stock.price).any() == np.isnan(price).all()
    chosen = match(rng.random(households), rng.integers(1, 5, households), stock, [35, 35, 30], rng)
    assert len(set(chosen)) == households


def test_the_weights_decide_what_is_coupled(rng):
    income, size, area, price = rng.random((4, 4000))

    def coupled(*weights):
        chosen = match(income, size, Stock(np.arange(4000), area, price), weights, rng)
        return spearmanr(income, price[chosen])[0], spearmanr(size, area[chosen])[0]

    assert coupled(1, 0, 0) == pytest.approx((1, 0), abs=0.05)
    assert coupled(0, 1, 0) == pytest.approx((0, 1), abs=0.05)
    assert coupled(0, 0, 1) == pytest.approx((0, 0), abs=0.05)
    # Each side's score has this share of its variance from the one term.
    share = 35**2 / (2 * 35**2 + 30**2)
    assert coupled(35, 35, 30) == pytest.approx((share, share), abs=0.05)


def test_draws_follow_the_full_matrix_of_capacity_and_distance(rng):
    homes, sites = rng.random((60_000, 2)) * 30, rng.random((150, 2)) * 30
    weights = rng.uniform(1, 9, 150)
    distance = np.linalg.norm(homes[:, None] - sites, axis=2)
    chance = weights * np.exp(-distance / 3)
    chance /= chance.sum(axis=1, keepdims=True)
    drawn = gravity.draw(homes, sites, weights, 3, rng)
    assert chisquare(np.bincount(drawn, minlength=150), chance.sum(axis=0)).pvalue > 0.001
    expected = (chance * distance).sum(axis=1).mean()
    assert distance[np.arange(60_000), drawn].mean() == pytest.approx(expected, rel=0.01)


def test_sites_and_homes_without_coordinates_go_by_capacity(rng):
    sites, weights = np.array([[0, 0], [9000, 0], [NAN, NAN]]), np.array([1, 2, 1])
    for home, expected in (([5000, 0], [0, 6000, 2000]), ([NAN, NAN], [2000, 4000, 2000])):
        drawn = gravity.draw(np.tile(home, (8000, 1)), sites, weights, 1, rng)
        assert np.bincount(drawn) == pytest.approx(expected, rel=0.06)


@given(seeds, st.integers(1, 300))
def test_nobody_overfills_a_site_while_one_that_fits_has_room(seed, count):
    rng = np.random.default_rng(seed)
    homes, sites = rng.random((count, 2)) * 20, rng.random((8, 2)) * 20
    sites[0] = NAN
    kinds, capacity = rng.integers(0, 3, count), rng.integers(1, 40, 8)
    open_to = [np.arange(5), np.arange(3, 8), np.arange(0)]
    chosen = gravity.assign(homes, kinds, open_to, sites, capacity, 2, 100, rng)
    assert ((chosen == gravity.NO_SITE) == (kinds == 2)).all()
    room = capacity - np.bincount(chosen[kinds < 2], minlength=8)
    assert all(np.isin(chosen[kinds == kind], open_to[kind]).all() for kind in (0, 1))
    assert not (room[:3].min() < 0 < room[:5].max() or room[5:].min() < 0 < room[3:].max())


def test_nobody_goes_too_far_for_room(rng):
    sites, everyone = np.array([[0.0, 0], [60, 0]]), (np.zeros((50, 2)), np.zeros(50, int))
    for furthest, loads in ((25, [50, 0]), (70, [10, 40])):
        chosen = gravity.assign(
            *everyone, [np.arange(2)], sites, np.array([10, 99]), 2, furthest, rng
        )
        assert np.bincount(chosen, minlength=2).tolist() == loads


def test_sites_are_read_as_people_write_them(tmp_path):
    rows = "ID;School;Long;Lat;Low;High;Students\n"
    rows += "007;A;4,5;50,5;PK;5;1.200\nNA;B;0;0;KG;12;\n9;C;;;UG;UG;30\n"
    (file := tmp_path / "schools.csv").write_text(rows)
    sites = read_sites([SiteTable(file=str(file))], graded=True)
    assert sites["id"].tolist() == ["007", "NA", "9"] and sites["low"][:2].tolist() == [-1, 0]
    assert sites["capacity"].tolist() == [1200, 615, 30]
    assert sites["lon"].isna().tolist() == [False, True, True]
    gpd.GeoDataFrame({"size": [5, 6]}, geometry=[shapely.Point(5e5, 0), None], crs=METRES).to_file(
        vector := tmp_path / "firms.gpkg"
    )
    firms = read_sites([SiteTable(file=str(vector))], graded=False)
    assert firms["lon"].tolist() == pytest.approx([3, NAN], nan_ok=True)
    for old, new, message in (
        ("50,5", "95,5", "line 2, column 'Lat': '95,5' is not a latitude"),
        ("PK", "7", "line 2, column 'low': '7' is above the highest grade"),
        ("NA", "9", "ids that another site has too: 9"),
    ):
        file.write_text(rows.replace(old, new))
        with pytest.raises(InputError, match=message):
            read_sites([SiteTable(file=str(file))], graded=True)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"homes": "roads"}, "needs the key `roads`"),
        ({"workplaces": {"who": {"AGE": 4}}}, "needs `sites`, `fabricate`, or both"),
        ({"schools": {"sites": "s.csv", "grades": {1: 1}}}, "needs a `grade_column`"),
        ({"road": "r.shp"}, "did you mean 'roads'"),
    ],
)
def test_an_incomplete_section_is_refused(section, message):
    with pytest.raises(PopweaveError, match=message):
        validate(Place, section, "config")
