import tracemalloc

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rasterstats import zonal_stats
from shapely import box

from popweave import InputError
from popweave.grids.zonal import zonal_sums
from popweave.world.regions.boundaries import read_boundaries

from helpers import command, raster, shapes

ALL = box(0, -4000, 4000, 0)


@pytest.fixture
def sums(tmp_path):
    def run(cells, regions, *, crs="ESRI:54009", nodata=None, classes=None, snap_km=0, **where):
        cells = np.atleast_2d(np.array(cells, dtype=float))
        people = raster(tmp_path / "p.tif", cells, nodata=nodata, **where)
        classes = classes or raster(tmp_path / "s.tif", np.full(cells.shape, 30, np.int16), **where)
        boundaries = read_boundaries(shapes(tmp_path / "r.shp", crs, **regions), "code")
        return zonal_sums(boundaries.geometry, [people], [classes], snap_km=snap_km)

    return run


def people(result):
    return result.regions.set_index("region")["population"].to_dict()


@pytest.mark.parametrize("nodata", [-200, np.nan])
def test_nodata_is_nobody(sums, nodata):
    assert people(sums([10, nodata, 5], {"a": ALL}, nodata=nodata)) == {"a": 15}


def test_undeclared_nodata_is_refused(sums):
    with pytest.raises(InputError, match=r"p.tif, row 0, column 1: -200"):
        sums([10, -200, 5], {"a": ALL})


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_boundaries_in_degrees_or_without_a_crs(sums, caplog):
    degrees = {"a": gpd.GeoSeries([ALL], crs="ESRI:54009").to_crs(4326)[0]}
    assert people(sums([10, 5], degrees, crs=None)) == {"a": 15}
    assert "WGS 84 is assumed" in caplog.text
    with pytest.raises(InputError, match="has no CRS"):
        sums([10, 5], {"a": ALL}, crs=None)
    assert people(sums([10, 5], degrees, crs=4326)) == {"a": 15}
    with pytest.raises(InputError, match="no people inside any region"):
        sums([10, 5], {"a": box(50, 50, 51, 51)}, crs=4326)


@pytest.mark.parametrize(
    ("cells", "where", "urban"),
    [
        ([[30, 11], [11, 11]], {"size": 2000}, 4),
        ([[11, 11, 11], [11, 21, 21]], {"left": -1000, "top": 1000}, 2),
        (np.kron([[23, 12, 12, 12]] * 4, np.ones((4, 4))), {"size": 250}, 4),
    ],
)
def test_other_settlement_grids_do_not_change_the_total(sums, tmp_path, cells, where, urban):
    classes = raster(tmp_path / "other.tif", np.array(cells, dtype=np.int16), **where)
    row = sums(np.ones((4, 4)), {"a": ALL}, classes=classes).regions.iloc[0]
    assert (row.urban, row.rural) == (urban, 16 - urban)


def test_a_grid_of_other_classes_is_refused(sums, tmp_path):
    with pytest.raises(InputError, match="not a GHS-SMOD class"):
        sums([1, 1], {"a": ALL}, classes=raster(tmp_path / "o.tif", np.array([1, 2], np.int16)))


def test_a_region_smaller_than_a_cell_takes_its_share(sums):
    tiny = box(900, -200, 1100, -100)
    result = sums([1000, 3000], {"big": ALL.difference(tiny), "tiny": tiny})
    assert people(result) == pytest.approx({"big": 3960, "tiny": 40})
    assert result.unclaimed == 0


def test_overlaps_count_once_and_coasts_can_be_snapped(sums):
    regions = {"a": box(0, -1000, 3000, 0), "b": box(1000, -1000, 2000, 0)}
    result = sums([1, 10, 100, 1000, 0, 0, 10000], regions)
    assert (people(result), result.unclaimed, result.unclaimed_cells) == (
        {"a": 101, "b": 10},
        11000,
        2,
    )
    assert people(sums([1, 10, 100, 1000, 0, 0, 10000], regions, snap_km=1))["a"] == 1101


@pytest.mark.parametrize(
    "island",
    [
        shapely.MultiPolygon([box(179, -1, 180, 0), box(-180, -1, -179, 0)]),
        shapely.Polygon([(179, -1), (-179, -1), (-179, 0), (179, 0)]),
        box(179, -1, 181, 0),
    ],
)
def test_a_region_on_both_sides_of_the_180th_meridian(tmp_path, island):
    cells = np.ones((200, 36_000), dtype=np.int16)
    where = {"left": -180, "top": 0, "size": 0.01, "crs": "EPSG:4326"}
    files = (
        [raster(tmp_path / "p.tif", cells, **where)],
        [raster(tmp_path / "s.tif", cells * 11, **where)],
    )
    regions = read_boundaries(shapes(tmp_path / "r.gpkg", 4326, a=island), "code").geometry
    tracemalloc.start()
    result = zonal_sums(regions, *files, only=["a"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert people(result) == {"a": 20_000}
    assert peak < cells.size * 8


def test_invalid_geometries_are_repaired_and_empty_ones_reported(sums, caplog):
    bow_tie = shapely.Polygon([(0, 0), (4000, -4200), (4000, 0), (0, -4200)])
    result = people(sums(np.ones((4, 4)), {"tie": bow_tie, "none": shapely.Polygon()}))
    assert result == {"none": 0, "tie": 8}
    assert "repaired 1 invalid" in caplog.text and "empty geometries for none" in caplog.text


def test_sums_across_blocks_agree_with_rasterstats(sums, tmp_path):
    cells = np.random.default_rng(0).gamma(1, size=(1100, 1200))
    disc = shapely.Point(900_300, -800_100).buffer(280_000)
    ours = people(sums(cells, {"a": disc}, nodata=-200))["a"]
    assert ours == pytest.approx(zonal_stats(disc, tmp_path / "p.tif", stats="sum")[0]["sum"])


def test_belgium_by_the_command(mirror, tmp_path):
    grids = ["--population", "POP.tif", "--settlement", "SMOD.tif", "--out", tmp_path / "z.csv"]
    command(
        "zonal",
        "--regions",
        "provinces.geojson",
        "--id-column",
        "name",
        *grids,
        folder=mirror / "belgium",
    )
    table = pd.read_csv(tmp_path / "z.csv", index_col="region").round(1)
    assert list(table.columns) == ["urban", "rural", "population"]
    assert table.loc[["Brussels", "Namur"], ["population", "rural"]].values.tolist() == [
        [1_243_745.1, 738.7],
        [514_531.3, 283_993.6],
    ]
