"""The forms in which a hazard is given, and the options that cannot apply to one."""

import zipfile
from contextlib import ExitStack

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import xarray as xr
from affine import Affine
from pyproj import CRS
from shapely import box

from popweave import InputError
from popweave.results.exposure.footprints import Footprints
from popweave.results.exposure.hazards import Reading, open_hazards

from helpers import raster

DEPTH = np.random.default_rng(0).choice(np.float32([0, 0.3, 0.7, 2]), (8, 10))
ROWS, COLUMNS = np.indices(DEPTH.shape).reshape(2, -1)
CELLS = Footprints(COLUMNS, ROWS, CRS(4326), Affine(0.5, 0, 30, 0, -0.5, 2))
BOXES = [
    box(30 + c / 2, 1.5 - r / 2, 30.5 + c / 2, 2 - r / 2)
    for r, c in zip(ROWS, COLUMNS, strict=True)
]
WET = [np.ones(DEPTH.size), DEPTH.ravel() > 0.5, DEPTH.ravel() > 1]


def tif(path, values=DEPTH, first=0, **more):
    path.parent.mkdir(parents=True, exist_ok=True)
    return raster(path, values, left=30 + first / 2, top=2, size=0.5, crs="EPSG:4326", **more)


def shares(hazard, above=(0.3, 0.7), **options):
    with ExitStack() as stack:
        (opened,) = open_hazards(stack, hazard, Reading.of(above, **options))
        return opened.shares(CELLS)


@pytest.fixture
def zones():
    return gpd.GeoDataFrame({"depth": DEPTH.ravel()}, geometry=BOXES, crs=4326)


def test_every_form_of_a_map_wets_the_same_cells(tmp_path, zones):
    file = tif(tmp_path / "flood.tif")
    tif(tmp_path / "tiles/east/b.tif", DEPTH[:, 5:], first=5)
    tif(tmp_path / "tiles/a.tif", DEPTH[:, :6])
    rasterio.shutil.copy(file, tmp_path / "flood.gpkg", driver="GPKG")
    axes = {"y": 1.75 - np.arange(8) / 2, "x": 30.25 + np.arange(10) / 2}
    array = xr.DataArray(DEPTH, axes, attrs={"crs": "EPSG:4326"})
    doubled = tif(tmp_path / "doubled.tif", DEPTH.astype(float))
    with rasterio.open(file) as opened:
        forms = [file, tmp_path / "tiles", tmp_path / "flood.gpkg", opened, doubled]
        for form in (*forms, array, array.T, array.to_dataset(name="depth")):
            assert shares(form) == pytest.approx(np.array(WET), abs=1e-5), form
        assert not opened.closed
    zones.to_file(tmp_path / "zones.gpkg")
    for form in (zones, tmp_path / "zones.gpkg"):
        assert shares(form, column="depth") == pytest.approx(np.array(WET))


def test_a_missing_tile_is_uncovered_and_stacked_maps_are_no_tiles(tmp_path):
    tif(tmp_path / "a.tif", DEPTH[:, :3])
    tif(tmp_path / "b.tif", DEPTH[:, 6:], first=6)
    assert shares(tmp_path)[0] == pytest.approx(1.0 * ((COLUMNS < 3) | (COLUMNS >= 6)), abs=1e-5)
    tif(tmp_path / "rp100.tif")
    with pytest.raises(InputError, match="no tiles of one map"):
        shares(tmp_path)


@pytest.mark.parametrize("name", ["both.zip", "both.gpkg"])
def test_a_raster_beside_an_outline_needs_a_choice(tmp_path, name):
    outline, both = gpd.GeoSeries([box(30, -2, 35, 2)], crs=4326), tmp_path / name
    file = tif(tmp_path / "depth.tif")
    if name.endswith(".zip"):
        outline.to_file(tmp_path / "area.geojson")
        with zipfile.ZipFile(both, "w") as archive:
            archive.write(file, file.name)
            archive.write(tmp_path / "area.geojson", "area.geojson")
    else:
        rasterio.shutil.copy(file, both, driver="GPKG")
        outline.to_file(both, layer="area")
    with pytest.raises(InputError, match=r"--band 1.*--layer area"):
        shares(both)
    assert shares(both, band=1) == pytest.approx(np.array(WET), abs=1e-5)
    assert shares(both, above=0, layer="area") == pytest.approx(1)


@pytest.mark.parametrize("option", [{"above": 1}, {"ignore": 999}, {"band": 2}, {"accept": 99}])
def test_an_option_for_rasters_is_refused_for_polygons(zones, option):
    with pytest.raises(InputError, match=next(iter(option))):
        shares(zones, **{"above": 0} | option)


@pytest.mark.parametrize("option", ["layer", "column"])
def test_an_option_for_polygons_is_refused_for_a_raster(tmp_path, option):
    with pytest.raises(InputError, match=f"{option}: applies only to polygons"):
        shares(tif(tmp_path / "flood.tif"), **{option: "depth"})


def test_what_was_taken_for_granted_is_said(tmp_path, zones, caplog):
    shares(zones, above=0)
    assert "all 80 polygons count as exposed, whatever their depth" in caplog.text
    with rasterio.open(tif(tmp_path / "flood.tif"), "r+") as file:
        file.units = ["cm"]
    shares(tmp_path / "flood.tif")
    assert "is in cm, and `above` is taken in that unit" in caplog.text
