"""Return periods, damage, water and pictures, on a town whose figures can be worked out by hand."""

import resource
import shutil
import signal
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st

import popweave
from popweave.areas.synthesize import synthesize_files
from popweave.cli import main
from popweave.core import layout
from popweave.core.ledger import Ledger
from popweave.files.output.summary import built_regions
from popweave.fit.engine import Settings
from popweave.grids.geotiff import open_geotiff
from popweave.place.locations import location_reader, read_index, save_locations
from popweave.workflow.jobs.cells import CellSource, list_cells
from popweave.workflow.jobs.place import list_locations, place_regions
from popweave.workflow.jobs.plan import Listing, write_listing

from helpers import examples, raster

CRS = "ESRI:54009"
CURVE = {0.5: 100, 1: 200, 3: 1000}
DISTRICTS = gpd.GeoDataFrame(
    {"name": ["west", "$east$", "sea"]},
    geometry=shapely.box([0, 1500, 9000], 0, [1500, 3000, 9500], 1000),
    crs=CRS,
)


def build(folder):
    """Four cells in a row, each with 1,000 households of two persons. Every other one has a child."""
    (folder / "p.csv").write_text("household_id,home,age\n1,a,30\n1,a,5\n2,b,70\n2,b,70\n")
    rows = [f"town,household,home,{home},2000" for home in "ab"]
    (folder / "c.csv").write_text("\n".join(["zone,level,attribute,category,count", *rows]))
    outline = [shapely.box(0, 0, 4000, 1000)]
    gpd.GeoDataFrame({"country": "XXX"}, ["town"], geometry=outline, crs=CRS).to_parquet(
        folder / "shapes.parquet"
    )
    synthesize_files(folder / "p.csv", folder / "c.csv", folder / "run", Settings(), 0, False)
    return {"shapes": folder / "shapes.parquet", "country": "", "codes": ["town"]}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    shared, grid = build(folder), raster(folder / "pop.tif", [[7.0] * 4], top=1000)
    out = built_regions(folder / "run")[0].file(layout.CELL_LISTS)
    list_cells(CellSource(shared["shapes"], {}, [grid], [], 0), "", ["town"], {}, out)
    return folder / "run"


def flood(path, depths, **more):
    """Strips of 500 m, so two for each cell."""
    return raster(path, np.float32([depths] * 2), top=1000, size=500, **more)


@pytest.fixture
def maps(tmp_path):
    frequent = flood(tmp_path / "rp10.tif", [0.75, 0, 0, 0, 0, 0, 0, 0])
    return [frequent, flood(tmp_path / "rp100.tif", [2, 0.25, 5, 0, 0, 0, 0, 0])]


def test_damage_follows_each_pixels_depth_and_annual_rows_the_trapezoids(town, maps):
    table = popweave.expose(town, maps[::-1], [0, 1], return_periods=[100, 10], curve=CURVE)
    table = table.set_index(["hazard", "above"])
    assert table.loc["rp10", "damage"].tolist() == pytest.approx([500 * 150, 0])
    assert table.loc["rp100", "damage"].tolist() == pytest.approx([500 * 1700, 500 * 1600])
    assert table.loc["rp100", "rate"].tolist() == [3 / 8, 2 / 8]
    for name in ("persons", "households", "damage", "rate"):
        frequent, rare = table.loc["rp10", name], table.loc["rp100", name]
        expected = (frequent + rare) / 2 * (0.1 - 0.01) + rare * 0.01
        assert table.loc["annual", name].tolist() == pytest.approx(expected.tolist())
    assert table[["persons", "dry", "uncovered"]].sum(axis=1).tolist() == pytest.approx([8000] * 6)
    assert "more frequent than once in 10 years count as nothing" in table.attrs["notes"][0]


@examples(9)
@given(st.integers(0, 2**32), st.sampled_from([250, 320, 1500]))
def test_damage_is_the_sum_over_pixels_and_polygons_agree(town, tmp_path, seed, size):
    shape = 2 + 1000 // size, 2 + 4000 // size
    depths = np.random.default_rng(seed).choice(np.float32([0, 0, 0.2, 0.7, 0.9, 4]), shape)
    path = raster(tmp_path / "flood.tif", depths, left=-70, top=1030, size=size)
    y, x = np.indices(shape).reshape(2, -1) * size
    pixels = shapely.box(x - 70, 1030 - y - size, x - 70 + size, 1030 - y)
    homes = shapely.area(pixels & shapely.box(0, 0, 4000, 1000)) / 1000
    damages = np.interp(depths, list(CURVE), list(CURVE.values())) * (depths > 0.5)
    polygons = gpd.GeoDataFrame({"depth": depths.ravel()}, geometry=pixels, crs=CRS)
    for hazard, column in ((path, None), (polygons, "depth")):
        found = popweave.expose(town, hazard, 0.5, curve=CURVE, column=column)["damage"].item()
        assert found == pytest.approx(homes @ damages.ravel(), 1e-4, 1)


def test_nobody_lives_on_water_however_it_is_named(town, tmp_path):
    """The cells are half lake and half flood, half lake and half dry, all lake, and half flooded."""
    lake = np.array([1, 0, 1, 0, 1, 1, 0, 0], bool)
    depths = np.array([0, 1, 0, 0, 0, 0, 1, 0])
    marked = flood(tmp_path / "marked.tif", np.where(lake, 999, depths))
    empty = flood(tmp_path / "empty.tif", np.where(lake, -1, depths), nodata=-1)
    deep = flood(tmp_path / "deep.tif", np.where(lake, 8, depths))
    mask = raster(tmp_path / "mask.tif", np.uint8([lake.repeat(5) * 255] * 10), top=1000, size=100)
    shores = gpd.GeoSeries(shapely.box([0, 1000, 2000], 0, [500, 1500, 3000], 1000), crs=CRS)
    for hazard, water in (
        (marked, 999),
        (empty, "nodata"),
        (deep, mask),
        (deep, shores.to_crs(4326)),
    ):
        row = popweave.expose(town, hazard, water=water, curve=CURVE).iloc[0]
        found = row[["persons", "dry", "uncovered", "damage"]].tolist()
        assert found == pytest.approx([3000, 3000, 2000, 1500 * 200], 1e-4), water


def test_zones_get_their_share_of_those_who_match(town, maps):
    options = {"zones": DISTRICTS, "id_column": "name", "where": {"age": "0-14"}}
    table = popweave.expose(town, maps[1], by="ZONE", **options)
    assert table["ZONE"].tolist() == ["west", "$east$", "sea", ""] and "REGION" not in table
    assert table["persons"].tolist() == table["households"].tolist() == [625, 125, 0, 0]
    assert table["dry"].tolist() == [125, 625, 0, 500]
    assert table["rate"].tolist() == pytest.approx([5 / 6, 1 / 6, np.nan, 0], 1e-5, nan_ok=True)
    assert popweave.expose(town, maps[1], **options)["REGION"].tolist() == ["town"] * 3


def test_households_at_points_count_wholly_in_one_zone(tmp_path, maps):
    shared, results = build(tmp_path), tmp_path / "run"
    list_locations(**shared, method="points", spec={}, out=results / "spots")
    write_listing(results / "zones", Listing("", {"town": ""}))
    how = {"method": "points", "seed": 0, "options": {}}
    place_regions(Ledger(results), results / "zones", results / "spots", how, results / "placed")
    x, zones = popweave.read_places(results).geometry.x, {"zones": DISTRICTS, "id_column": "name"}
    table = popweave.expose(results, maps[1], 1, "ZONE", curve=CURVE, **zones)
    deep, deeper = (x < 500).sum(), x.between(1000, 1500).sum()
    assert table["households"].tolist() == [deep + deeper, 0, 0, 0]
    assert table["damage"][0] == 600 * deep + 1000 * deeper
    counts = popweave.tabulate(results, **zones)["count"].tolist()
    assert counts == (table["persons"] + table["dry"]).tolist()
    assert counts[:3] == [2 * (x < 1500).sum(), 2 * x.between(1500, 3000).sum(), 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"return_periods": [10]}, "has 1 for 2"),
        ({"return_periods": [0.1, 0.01]}, "each 1 or more"),
        ({"return_periods": [10, 10]}, "must be different"),
        ({"curve": pd.DataFrame({"depth": [1, 1], "damage": [2, 3]})}, "listed twice"),
        ({"curve": pd.DataFrame({"depth": [1], "damage": [-2]})}, "is negative"),
        ({"curve": pd.DataFrame({"depth": [1], "cost": [2]})}, "no column 'damage'"),
        ({"water": "lakes.tif"}, "does not exist"),
        ({"raster": "map.gpkg"}, "must end in .tif"),
        ({"plot": "map.png", "colour": "rate"}, "needs `zones`"),
        ({"series": True, "raster": "map.tif"}, "shows one year"),
    ],
)
def test_options_that_make_no_sense_are_refused(town, maps, options, message):
    with pytest.raises(popweave.InputError, match=message):
        popweave.expose(town, maps, **options)


def test_return_periods_in_the_wrong_order_are_pointed_out(town, maps, caplog):
    popweave.expose(town, maps, return_periods=[100, 10])
    assert "rp10 (100 years) exposes fewer people than rp100 (10 years)" in caplog.text


def test_the_command_prints_totals_and_writes_shapes_a_map_and_a_chart(
    town, maps, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    DISTRICTS.to_file("districts.gpkg")
    (tmp_path / "curve.csv").write_text("Damage (USD);depth_m\n1000;3\n100;0,5\n200;1\n")
    words = "--return-periods 10,100 --curve curve.csv --zones districts.gpkg --id-column name"
    words += " --out risk.gpkg --map map.svg --chart chart.svg --title $1-or-$2"
    main(["expose", "--results", str(town), "--hazard", *map(str, maps), *words.split()])
    printed = capsys.readouterr().out
    assert "annual above 0: 210 persons exposed in 105 households, damage 50,125" in printed
    saved = gpd.read_file("risk.gpkg").query("hazard == 'annual'")
    assert (
        saved["persons"].tolist() == [182.5, 27.5, 0]
        and saved.area.tolist() == DISTRICTS.area.tolist()
    )
    drawn, chart = (tmp_path / "map.svg").read_text(), (tmp_path / "chart.svg").read_text()
    assert all(
        text in drawn
        for text in ("1-or-", "210 persons exposed in the zones in a mean year", "500 m")
    )
    assert all(text in chart for text in ("Damage a year", "west", "27.5"))


def test_countries_on_other_tiles_of_the_grid_keep_their_place(demo, tmp_path):
    results = tmp_path / "run"
    for name in ("compact", "grid"):
        shutil.copytree(demo / "results/demo" / name, results / name)
    shutil.copy(demo / "results/demo" / layout.REGIONS, results)
    with rasterio.open(demo / "results/demo-inputs/POP.tif") as file:
        depths = np.random.default_rng(0).random(file.shape, np.float32)
        hazard = raster(tmp_path / "flood.tif", depths, left=file.bounds.left, top=file.bounds.top)
    asked = {"above": 0.5, "country": ["XAA", "XAG"]}
    before = popweave.expose(results, hazard, raster=tmp_path / "before.tif", **asked)
    path = results / layout.CELL_LISTS.format(country="XAG")
    shared, listed = read_index(path)
    with location_reader(path) as read:
        regions = {code: read(code) for code in listed}
    moved = {
        code: replace(cells, arrays=cells.arrays | {"row": cells.arrays["row"] - 1000})
        for code, cells in regions.items()
    }
    shared["lattice"] = (Affine(*shared["lattice"]) @ Affine.translation(0, 1000))[:6]
    save_locations(path, moved.items(), **shared)
    after = popweave.expose(results, hazard, raster=tmp_path / "after.tif", **asked)
    assert after["persons"].tolist() == pytest.approx(before["persons"].tolist())
    assert (tmp_path / "after.tif").read_bytes() == (tmp_path / "before.tif").read_bytes()


def test_a_full_disk_leaves_no_geotiff(tmp_path):
    values = np.random.default_rng(0).random((1, 200, 200))
    profile = {"width": 200, "height": 200, "count": 1, "dtype": "float64"}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with (
            pytest.raises(OSError, match="too large"),
            open_geotiff(tmp_path / "a.tif", transform=Affine.scale(2), **profile) as file,
        ):
            file.write(values)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("tiles", [1, 0])
def test_a_country_without_shapes_has_the_crs_of_the_grid(tmp_path, tiles):
    """Without tiles, the grid is GHSL's."""
    shapes = gpd.GeoDataFrame(
        {"country": "XXX"}, ["a"], geometry=[shapely.box(0, 0, 1, 1)], crs=4326
    )
    shapes.to_parquet(tmp_path / "shapes.parquet")
    grid = [raster(tmp_path / "pop.tif", [[7.0]], crs="EPSG:3857")] * tiles
    list_cells(
        CellSource(tmp_path / "shapes.parquet", {}, grid, [], 0), "", ["b"], {}, tmp_path / "c"
    )
    assert pyproj.CRS(read_index(tmp_path / "c")[0]["crs"]) == pyproj.CRS(
        "EPSG:3857" if tiles else CRS
    )


def test_a_flipped_bit_in_the_cells_is_named(town, maps, tmp_path):
    results = shutil.copytree(town, tmp_path / "run")
    path = built_regions(results)[0].file(layout.CELL_LISTS)
    path.write_bytes(
        path.read_bytes().replace(np.float32(7).tobytes(), np.float32(14).tobytes(), 1)
    )
    with pytest.raises(popweave.InputError, match="is damaged"):
        popweave.expose(results, maps)
