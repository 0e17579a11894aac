"""Which grid each year gets, and how much of it is read."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from shapely import box

import popweave
from popweave.config.load import grids_in_use, input_files, load_config
from popweave.core.files import shipped
from popweave.files.download import ghsl
from popweave.grids.zonal import zonal_sums

from helpers import raster, workflow


def world_map(grid=None, **keys):
    return load_config([shipped("config/world-map.yaml")], keys | {"place": {"grid": grid or {}}})


@pytest.mark.parametrize(
    ("year", "wup", "stem"),
    [
        (2015, False, "GHS_POP_E2015"),
        (1993, False, "GHS_POP_E1995"),
        (2050, False, "GHS_POP_E2030"),
        (2052, True, "GHS_WUP_POP_E2050"),
    ],
)
def test_the_world_takes_the_nearest_epoch(year, wup, stem):
    ((_, grid),) = grids_in_use(world_map({"ghs_wup": wup}, year=year))
    (file,) = grid.paths(["R10_C21"])["population"]
    assert stem in file and ("R10_C21" in file) != wup and grid.year == int(stem[-4:])


def test_a_grid_of_ones_own_replaces_ghsl_and_may_follow_the_year():
    config = world_map({"population": "p{year}.tif"}, series={"years": [2030, 2050]})
    named = [path for key, path in input_files(config) if key.startswith("place.grid")]
    assert named == ["p2015.tif", "p2030.tif", "p2050.tif"] and config.place.grid.snap_km == 25
    for doubtful in ({"population": "p.tif", "ghsl_epoch": 2015}, {"ghsl_epoch": 2050}):
        with pytest.raises(popweave.InputError, match="ghs"):
            world_map(doubtful)


def test_boundaries_of_ones_own_take_no_cells_from_across_the_border():
    own = {"file": "districts.gpkg", "country": "RWA"}
    assert world_map({}, boundaries=own).place.grid.snap_km == 0
    assert world_map({"snap_km": 2}, boundaries=own).place.grid.snap_km == 2


def test_a_year_of_a_series_is_placed_on_its_own_grid(own_demo):
    with rasterio.open(own_demo / "results/demo-inputs/POP.tif") as file:
        people, corner = file.read(1).clip(0), {"left": file.bounds.left, "top": file.bounds.top}
    for year, step in ((2015, 0), (2050, 1)):  # the two grids have no cell in common
        mine = np.indices(people.shape).sum(axis=0) % 2 == step
        raster(own_demo / f"p{year}.tif", people * mine, **corner)
    (own_demo / "c.yaml").write_text(
        "extends: demo.yaml\nrun: demo\ncountries: XAG\nsample: 0.05\n"
        "series: {years: 2050, scenarios: ssp1}\n"
        "place: {grid: {population: 'p{year}.tif'}, export: false}"
    )
    workflow(own_demo, "place_series", "--configfile", "c.yaml")
    year = own_demo / "results/demo/ssp1-2050"
    assert len(popweave.read_places(year)) == pd.read_csv(year / "regions.csv")["households"].sum()
    on_old, on_new = (
        popweave.expose(year, own_demo / f"p{y}.tif", accept=99) for y in (2015, 2050)
    )
    assert on_old["persons"].sum() == 0 and on_new["dry"].sum() == 0 < on_new["persons"].sum()
    inputs = json.loads((year / "provenance.json").read_text())["inputs"]
    assert "p2050.tif" in inputs and "p2015.tif" not in inputs


def test_after_the_target_downloads_no_other_fetches_anything(mirror, tmp_path):
    for file in mirror.iterdir():
        (tmp_path / "mirror").mkdir(exist_ok=True)
        if file.name != "ghsl":
            (tmp_path / "mirror" / file.name).symlink_to(file)
    (tmp_path / "mirror/ghsl").mkdir()
    tiles = {
        ghsl.grid_path(product, epoch, "R10_C21")
        for product in ("POP", "SMOD")
        for epoch in (2015, 2030)
    }
    tiles |= {tile.replace("C21", "C22") for tile in tiles}
    for tile in tiles:
        (tmp_path / tile.replace("downloads", "mirror")).write_text("a tile")
    (tmp_path / "c.yaml").write_text(
        "extends: world-map.yaml\ncountries: RWA\nmirror: mirror\nseries: {years: 2050, scenarios: ssp3}"
    )
    workflow(tmp_path, "downloads", "--configfile", "c.yaml")
    assert {str(path.relative_to(tmp_path)) for path in tmp_path.glob("downloads/ghsl/*")} == tiles
    targets = "report", "place_series", "figures", "compare"
    planned = workflow(tmp_path, *targets, "--dry-run", "--configfile", "c.yaml").output
    assert "read_survey" in planned and "rule download:" not in planned


def test_only_the_surroundings_of_the_regions_are_read_for_the_unclaimed(tmp_path):
    people = np.zeros((40, 2500), "float32")
    people[:, :22], people[:, 2400:] = 1, 1
    people[0, -1] = -5  # it would be refused, were it read
    regions = gpd.GeoSeries({"near": box(0, -40_000, 20_000, 0)}, crs="ESRI:54009")
    sums = zonal_sums(regions, [raster(tmp_path / "p.tif", people)], shores_of=["near"])
    assert (sums.total, sums.unclaimed, sums.missed) == (880, 80, 80)
