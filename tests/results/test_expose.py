"""`expose`, against areas that shapely cuts one pixel at a time."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from hypothesis import assume, given
from hypothesis import strategies as st
from pyproj import CRS, Transformer

import popweave
from popweave.files.output.summary import built_regions
from popweave.grids.rasters import Raster
from popweave.place.cell_lists import cell_lists
from popweave.place.spread import read_spread
from popweave.results.exposure.footprints import Footprints
from popweave.results.exposure.marks import Marks
from popweave.results.exposure.overlap import pixel_shares
from popweave.results.exposure.rasters import RasterHazard

from helpers import command, raster

REGION = "XAGr102"
LENGTHS = st.one_of(st.floats(-3, 3), st.sampled_from([0.0, 0.5, 1.0]))


@pytest.fixture
def results(demo):
    return demo / "results/demo"


@pytest.fixture
def cells(results):
    """The region's cells as polygons, with the persons who are expected in each."""
    (listed,) = cell_lists(built_regions(results, region=REGION))
    x, y = listed.read().xy().T
    persons = read_spread(listed.region.households, listed.read()).cell_persons
    half = listed.lattice.a / 2
    boxes = shapely.box(x - half, y - half, x + half, y + half)
    return gpd.GeoDataFrame({"persons": persons}, geometry=boxes, crs=listed.crs)


def inside(cells, area):
    return (cells["persons"] * cells.intersection(area).area / cells.area).sum()


def over(cells, path, values, crs=4326, **more):
    """A raster as wide as the cells, and its pixels as polygons in the cells' CRS."""
    west, south, east, north = cells.to_crs(crs).total_bounds
    size = max(east - west, north - south) * 1.01 / len(values)
    raster(path, values, left=west, top=north, size=size, crs=CRS(crs).to_wkt(), **more)
    rows, columns = np.indices(values.shape).reshape(2, -1)
    x, y = west + columns * size, north - rows * size
    pixels = gpd.GeoSeries(shapely.box(x, y - size, x + size, y), crs=crs)
    return pixels.segmentize(size / 4).to_crs(cells.crs)


@given(st.tuples(*[LENGTHS] * 6))
def test_the_area_in_a_pixel_is_exact(numbers):
    centre, u, v = np.reshape(numbers, (3, 2))
    shape = shapely.Polygon(
        [centre + (a * u + b * v) / 2 for a, b in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
    )
    assume(shape.area > 1e-2)
    expected = shape.intersection(shapely.box(0, 0, 1, 1)).area / shape.area
    x, y = (centre - (u + v) / 2)[:, None]
    found = pixel_shares(x, y, np.array(numbers[2:])[:, None])
    assert found[0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("crs", "side"), [(4326, 7), (4326, 40), (3857, 25), (6933, 25)])
def test_counts_are_weighted_by_area_and_tell_dry_from_unknown(results, cells, tmp_path, crs, side):
    depths = np.random.default_rng(0).choice(np.float32([0, 0.1, 0.5, 2, -1]), (side, side))
    pixels = over(cells, tmp_path / "rp100.tif", depths, crs, nodata=-1)
    table = popweave.expose(results, tmp_path / "rp100.tif", [1, 0.1], "AGE", region=REGION)
    assert list(table)[:6] == ["hazard", "above", "REGION", "AGE", "persons", "households"]
    for above, own in table.groupby("above"):
        wet = depths.ravel() > np.float32(above)
        expected = {"persons": wet, "dry": ~wet & (depths.ravel() >= 0)}
        for name, chosen in expected.items():
            assert own[name].sum() == pytest.approx(inside(cells, pixels[chosen].union_all()), 3e-3)
        everybody = own["persons"] + own["dry"] + own["uncovered"]
        by_age = popweave.tabulate(results, "AGE", region=REGION)["count"]
        assert everybody.to_numpy() == pytest.approx(by_age.to_numpy(), abs=0.01)


def test_overlapping_polygons_count_once_and_far_regions_have_no_rows(results, cells):
    centre = cells.geometry[cells["persons"].idxmax()].centroid
    rings = gpd.GeoSeries([centre.buffer(300), centre.buffer(1700)], crs=cells.crs)
    table = popweave.expose(results, rings.to_crs(4326), by="COUNTRY").set_index("REGION")
    assert table.loc[REGION, "persons"] == pytest.approx(inside(cells, rings[1]), 1e-4)
    assert "XAA" not in set(table["COUNTRY"]) and table["above"].isna().all()


def test_a_geometry_is_repaired_and_wrapped_as_a_file_is(results, cells):
    west, south, east, north = cells.to_crs(4326).total_bounds
    bow = shapely.Polygon([(west, south), (east, north), (east, south), (west, north)])
    halves = gpd.GeoSeries([shapely.make_valid(bow)], crs=4326).to_crs(cells.crs)
    turned = shapely.affinity.translate(bow, -360 if west > 0 else 360)
    for shape in (bow, turned):
        found = popweave.expose(results, shape, region=REGION)["persons"].item()
        assert found == pytest.approx(inside(cells, halves[0]), 1e-3)


def test_marks_are_named_and_never_counted(results, cells, tmp_path):
    depths = np.random.default_rng(0).choice(np.float32([-9999, 999, 3]), (20, 20))
    pixels = over(cells, tmp_path / "flood.tif", depths)
    out = [
        "--out",
        tmp_path / "t.csv",
        "--raster",
        tmp_path / "t.tif",
        "--plot",
        tmp_path / "t.png",
    ]
    words = ["expose", "--results", results, "--region", REGION, "--hazard", tmp_path / "flood.tif"]
    assert "--ignore=-9999,999" in command(*words, *out).stderr
    assert not list(tmp_path.glob("t.*"))
    assert (
        "rests on the region and on density" in command(*words, *out, "--ignore=-9999,999").stdout
    )
    (row,) = pd.read_csv(tmp_path / "t.csv").itertuples()
    assert row.persons == pytest.approx(
        inside(cells, pixels[depths.ravel() == 3].union_all()), 3e-3
    )
    with rasterio.open(tmp_path / "t.tif") as file:
        assert np.nansum(file.read()) == pytest.approx(row.persons, 1e-5)
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")
    other = popweave.expose(
        results, tmp_path / "flood.tif", region=REGION, accept=999, uncovered=-9999
    )
    assert other["dry"].item() == 0 and other["persons"].item() > row.persons


def test_a_usual_mark_among_its_like_is_a_depth():
    centimetres = np.random.default_rng(0).integers(0, 1500, 100_000).astype(np.float32)
    (marks := Marks()).look_at(centimetres)
    assert marks.found() == []
    marks.look_at(np.full(6000, 999, np.float32))
    assert marks.found() == [999]


def test_a_map_from_0_to_360_degrees_has_no_seam(tmp_path):
    depths = np.zeros((180, 360), np.float32)
    depths[:, -1] = 1
    lattice = Affine(0.5, 0, -0.875, 0, -0.5, 10)
    homes = Footprints(np.arange(3), np.zeros(3, int), CRS(4326), lattice)
    with Raster(raster(tmp_path / "a.tif", depths, top=90, size=1, crs="EPSG:4326")) as file:
        shares = RasterHazard("a", file, [0]).shares(homes)
    assert shares == pytest.approx(np.array([[1, 1, 1], [1, 0.75, 0]]))


@pytest.mark.parametrize("offset", [-3.0, 2_000.0])
def test_cells_on_the_180th_meridian_meet_both_ends_of_a_map(tmp_path, offset):
    """The first offset has the step for a derivative cross the meridian."""
    depths = np.zeros((180, 360), np.float32)
    depths[:, 0] = 1
    x, y = Transformer.from_crs(4326, 32760, always_xy=True).transform(180, -17)
    lattice = Affine(1000, 0, x + offset - 4500, 0, -1000, y + 4500)
    homes = Footprints(np.arange(9), np.full(9, 4), CRS(32760), lattice)
    path = raster(tmp_path / "a.tif", depths, left=-180, top=90, size=1, crs="EPSG:4326")
    with Raster(path) as file:
        covered, wet = RasterHazard("a", file, [0]).shares(homes)
    assert covered == pytest.approx(1)
    assert wet == pytest.approx(np.clip(np.arange(9) - 3.5 + offset / 1000, 0, 1), abs=0.002)
