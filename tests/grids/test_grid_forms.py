"""One grid and one set of shapes, in each form in which they are delivered."""

import gzip
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from affine import Affine
from rasterio.windows import Window
from scipy import ndimage
from shapely import box

from popweave import InputError
from popweave.config.inputs import GridFiles
from popweave.config.place import Dwellings, SiteTable
from popweave.files.readers.shapes import layers
from popweave.grids.describe import describe_grid
from popweave.grids.grid import Block, Grid
from popweave.grids.rasters import bands
from popweave.grids.zonal import zonal_sums
from popweave.place.buildings import read_buildings
from popweave.place.sites import read_sites
from popweave.world.regions.boundaries import read_boundaries

from helpers import raster, shapes

STEP, WEST, NORTH = 0.01, -70.0, 10.0
AT = Affine(STEP, 0, WEST, 0, -STEP, NORTH)
HALVES = {"Évry": box(-70, 9.7, -69.8, 10), "01": box(-69.8, 9.7, -69.6, 10)}


def write(path, cells, at=AT, crs="EPSG:4326", nodata=None, driver="GTiff", mask=None, **facts):
    cells = cells[None] if cells.ndim == 2 else cells
    size = cells.shape[2], cells.shape[1], len(cells)
    with rasterio.open(path, "w", driver, *size, crs, at, cells.dtype, nodata) as file:
        file.write(cells)
        if mask is not None:
            file.write_mask(mask)
        for name, value in facts.items():
            setattr(file, name, value)
    return path


def zipped(path, *files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, f"folder/{file.name}")
    return path


def forms(folder, cells, rng):
    """By name, the files of the same grid and the band to read."""
    floats, cut = cells.astype("float32"), int(rng.integers(5, 30))

    def one(name, *arguments, **options):
        return write(folder / name, *arguments, **options)

    def tiles(name, overlap=0, noise=0.0):
        at = Affine(STEP + noise, 0, WEST + cut * STEP + noise, 0, -STEP - noise, NORTH)
        return [
            one(f"{name}2.tif", floats[:, cut:], at),
            one(f"{name}1.tif", floats[:, : cut + overlap]),
        ]

    plain, gaps = one("plain.tif", cells), cells == 0
    packed = (cells * 4 - 20_000).astype("int16")
    rasterio.shutil.copy(plain, folder / "cf.nc", driver="netCDF")
    (folder / "p.tif.gz").write_bytes(gzip.compress(plain.read_bytes()))
    stack = one("stack.tif", np.stack([cells + 1, cells]), descriptions=["2015", "2020"])
    south_up = Affine(STEP, 0, WEST, 0, STEP, NORTH - STEP * len(cells))
    files = {
        "NaN": [one("nan.tif", np.where(gaps, np.nan, floats))],
        "nodata": [one("nodata.tif", np.where(gaps, 65535, cells).astype("uint16"), nodata=65535)],
        "lowest float": [
            one("low.tif", np.where(gaps, -3.4028235e38, floats), nodata=-3.402823e38)
        ],
        "mask": [one("mask.tif", np.where(gaps, 777, cells), mask=~gaps)],
        "packed": [one("packed.tif", packed, scales=[0.25], offsets=[5000])],
        "south up": [one("flipped.tif", cells[::-1], south_up)],
        "0 to 360": [one("east.tif", cells, Affine.translation(360, 0) @ AT)],
        "no CRS": [one("bare.tif", cells, crs=None)],
        "ASCII": [one("grid.asc", cells, driver="AAIGrid")],
        "NetCDF": [folder / "cf.nc"],
        "zip": [zipped(folder / "p.zip", plain)],
        "gzip": [folder / "p.tif.gz"],
        "twice": [plain, plain],
        "tiles": tiles("t"),
        "buffered tiles": tiles("b", overlap=int(rng.integers(1, 9))),
        "noisy tiles": tiles("n", noise=1e-11),
    }
    assert bands(stack) == ["2015", "2020"]
    named = {"band by name": ([stack], 2020), "band by number": ([stack], "2")}
    return {name: (own, None) for name, own in files.items()} | named


def towns(rng, shape):
    return (rng.integers(0, 900, shape) * (rng.random(shape) < 0.55)).astype("int32")


@pytest.mark.parametrize("seed", range(3))
def test_a_grid_gives_the_same_sums_in_every_form(tmp_path, seed):
    rng = np.random.default_rng(seed)
    cells, regions = towns(rng, (30, 40)), gpd.GeoSeries(HALVES, crs=4326)
    expected = zonal_sums(regions, [write(tmp_path / "first.tif", cells)]).regions
    assert expected["population"].tolist() == [cells[:, :20].sum(), cells[:, 20:].sum()]
    assert (expected[["urban", "rural"]] > 0).all(axis=None)
    for name, (files, band) in forms(tmp_path, cells, rng).items():
        assert zonal_sums(regions, files, band=band).regions.equals(expected), name


TEN = np.full((30, 40), 10, "float32")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([{"cells": np.stack([TEN, TEN])}], "has 2 bands .* choose one"),
        ([{"cells": TEN}, {"cells": TEN * 2}], "overlaps .*0.tif with other counts"),
        ([{"cells": TEN}, {"cells": TEN, "at": AT @ AT.translation(5.4, 0)}], "do not line up"),
        ([{"cells": TEN}, {"cells": TEN, "at": AT @ AT.scale(2)}], "another CRS or cell size"),
        ([{"cells": np.array([[1, 65535]], "uint16")}], "column 1: 65535 is no count"),
        ([{"cells": np.array([[1, 2**31 - 1]], "int32")}], "declare it as the nodata"),
        ([{"cells": np.array([[1, np.inf]])}], "inf is no count"),
        ([{"cells": np.array([[1, 99_999_999]], "int32")}], "is no count"),
        ([{"cells": TEN, "at": Affine(1000, 0, 5e5, 0, -1000, 5e6)}], "declares degrees"),
    ],
)
def test_a_doubtful_grid_is_refused_with_its_cause(tmp_path, files, cause):
    paths = [write(tmp_path / f"{number}.tif", **file) for number, file in enumerate(files)]
    with pytest.raises(InputError, match=cause):
        zonal_sums(gpd.GeoSeries(HALVES, crs=4326), paths)


def test_neighbours_whose_cells_do_not_line_up_both_count(tmp_path):
    left = np.where(np.arange(40) < 20, TEN, np.nan)
    beside = write(tmp_path / "b.tif", TEN[:, :20], AT @ AT.translation(19.7, 0))
    sums = zonal_sums(gpd.GeoSeries(HALVES, crs=4326), [write(tmp_path / "a.tif", left), beside])
    assert sums.regions["population"].tolist() == [6000, 6000]


def test_a_density_is_multiplied_by_the_area(tmp_path):
    path = write(tmp_path / "d.tif", TEN, units=["persons/km2"])
    km2 = gpd.GeoSeries([box(-70, 9.7, -69.6, 10)], crs=4326).to_crs(6933).area[0] / 1e6
    assert zonal_sums(gpd.GeoSeries(HALVES, crs=4326), [path]).total == pytest.approx(
        10 * km2, 1e-4
    )
    assert "converted to people per cell" in " ".join(
        describe_grid(GridFiles(population=str(path)))
    )


@pytest.mark.parametrize(
    ("unit", "tags", "people"),
    [
        ("people/ha", {}, 50),
        ("persons m-2", {}, 500_000),
        ("km**-2", {}, 0.5),
        ("persons per square mile", {}, 0.193),
        ("thousands of persons", {}, 2000),
        ("million", {}, 2e6),
        ("", {"scale_factor": 0.5}, 1),
        ("", {"_FillValue": 2}, 0),
    ],
)
def test_a_unit_or_a_tag_says_what_a_value_is(tmp_path, unit, tags, people):
    at = Affine(500, 0, 0, 0, -500, 500)
    path = write(tmp_path / "a.tif", np.array([[2]], "int16"), at, "ESRI:54009", units=[unit])
    with rasterio.open(path, "r+") as file:
        file.update_tags(**tags)
    with Grid([path]) as grid:
        assert grid.mosaics[0].people(Window(0, 0, 1, 1)).sum() == pytest.approx(people, rel=1e-3)


def test_what_a_file_does_not_declare_is_named(tmp_path, caplog):
    cells = np.array([[9999, 9999, 9999, 12]], "float32")
    spec = GridFiles(population=str(write(tmp_path / "population_density.tif", cells)))
    with pytest.raises(InputError, match="9999 is no count of people"):
        list(describe_grid(spec))
    assert "is named like a density" in caplog.text


def test_a_grid_and_its_regions_may_each_cross_the_180th_meridian(tmp_path):
    at = Affine(1, 0, 175, 0, -1, -10)
    grid = [write(tmp_path / "p.tif", np.ones((10, 10)), at)]
    classes = [
        write(tmp_path / "s.tif", np.full((10, 10), 30, "int16"), at.translation(-360, 0) @ at)
    ]
    pacific = gpd.GeoSeries([box(175, -20, 185, -10)], crs=4326).to_crs(3832)[0]
    for crs, shape in [
        (4326, box(175, -20, 185, -10)),
        (4326, box(-185, -20, -175, -10)),
        (3832, pacific),
    ]:
        regions = read_boundaries(shapes(tmp_path / "r.shp", crs, a=shape), "code").geometry
        assert zonal_sums(regions, grid, classes).regions["urban"].tolist() == [100]


@pytest.mark.parametrize("fine", [1, 4])
def test_urban_clusters_do_not_depend_on_the_window(tmp_path, fine):
    cells = towns(np.random.default_rng(fine), (60, 60))
    cells[:3] = 0
    cells[1, :17], cells[1, 20:36] = 300, 300  # 5,100 and 4,800 people, as thinly as can be
    labels = ndimage.label(cells >= 300, np.ones((3, 3)))[0]
    urban = (np.bincount(labels.ravel(), cells.ravel()) >= 5000)[labels] & (labels > 0)
    assert urban[1, :17].all() and not urban[1, 20:36].any()
    split = np.kron(cells, np.ones((fine, fine))) / fine**2
    with Grid([raster(tmp_path / "p.tif", split, size=1000 / fine)]) as grid:
        for left, top, side in [(0, fine, 1), (7, 9, 13), (0, 0, 60 * fine)]:
            own = grid.peopled(Block(grid.mosaics[0], Window(left, top, side, side)))
            assert len(own.urban)
            assert (
                own.urban == urban[(own.rows + top) // fine, (own.columns + left) // fine]
            ).all()


def test_the_degree_of_urbanisation_agrees_with_belgiums_classes(mirror):
    files = [mirror / "belgium/POP.tif"], [mirror / "belgium/SMOD.tif"]
    with Grid(files[0]) as derived, Grid(*files) as given:
        ours, theirs = (grid.peopled(next(grid.blocks())) for grid in (derived, given))
    assert np.average(ours.urban == theirs.urban, weights=ours.people) > 0.99


def test_only_people_between_a_region_and_the_sea_are_missed(tmp_path):
    cells = np.zeros((5, 90))
    cells[:, 28:] = 1  # two columns of coast, 20 of the region, and then a neighbour
    regions = gpd.GeoSeries(
        {"a": box(30_000, -5000, 50_000, 0), "b": box(0, -5000, 2000, 0)}, crs="ESRI:54009"
    )
    grid = [raster(tmp_path / "p.tif", cells)]
    sums = zonal_sums(regions, grid)
    assert (sums.unclaimed, sums.missed) == (210, 10)
    assert zonal_sums(regions, grid, shores_of=["b"]).missed == 0
    assert zonal_sums(regions, grid, snap_km=2).missed == 0


def test_boundaries_are_the_same_in_every_form(tmp_path):
    frame = gpd.GeoDataFrame({"code": list(HALVES)}, geometry=list(HALVES.values()), crs=4326)
    grid = [write(tmp_path / "p.tif", TEN)]

    def saved(name, own=frame, without="", **options):
        own.to_file(tmp_path / name, **options)
        if without:
            (tmp_path / name).with_suffix(without).unlink()
        return tmp_path / name

    stray = shapely.LineString([(-70, 9.995), (-69.6, 9.995)])
    label = frame.iloc[:1].assign(geometry=shapely.Point(-69.7, 9.9))
    mixed = frame.assign(
        geometry=[shapely.GeometryCollection([HALVES["Évry"], stray]), HALVES["01"]]
    )
    frame.set_index("code").to_parquet(tmp_path / "indexed.parquet")
    wrong = saved("wrong.shp", encoding="cp1252")
    wrong.with_suffix(".cpg").write_text("UTF-8")
    saved("two.gpkg", frame.dissolve(), layer="country")
    saved("adm0.shp", frame.dissolve())
    saved("adm1.shp")
    files = [
        (saved("utf8.shp", without=".cpg"), None),
        (saved("windows.shp", without=".cpg", encoding="cp1252"), None),
        (saved("dos.shp", encoding="cp850"), None),
        (wrong, None),
        (saved("utm.gpkg", frame.to_crs(32619)), None),
        (saved("east.geojson", frame.assign(geometry=frame.translate(360))), None),
        (saved("osm.geojson", gpd.pd.concat([mixed, label], ignore_index=True)), None),
        (tmp_path / "indexed.parquet", None),
        (saved("two.gpkg", layer="districts"), "districts"),
        (zipped(tmp_path / "gadm.zip", *tmp_path.glob("adm?.*")), "adm1"),
    ]
    for path, layer in files:
        sums = zonal_sums(read_boundaries(path, "code", layer=layer).geometry, grid).regions
        assert dict(sums[["region", "population"]].values) == {"Évry": 6000, "01": 6000}, path
    assert layers(tmp_path / "two.gpkg") == ["country", "districts"]
    with pytest.raises(InputError, match=r"has 2 layers \(country, districts\)"):
        read_boundaries(tmp_path / "two.gpkg", "code")
    with pytest.raises(InputError, match="must be polygons, not points"):
        read_boundaries(saved("points.geojson", label), "code")


def test_buildings_as_openstreetmap_and_microsoft_write_them(tmp_path):
    columns = {
        "height": ["9", "9 m", "30 ft", "-1", None, "9"],
        "building:levels": [None, None, None, "5", None, None],
    }
    footprints = [box(20 * n, 0, 20 * n + 10, 10) for n in range(5)] + [shapely.Point(0, 50)]
    gpd.GeoDataFrame(columns, geometry=footprints, crs=6933).to_file(tmp_path / "b.gpkg")
    buildings = read_buildings(Dwellings(file=str(tmp_path / "b.gpkg")))[0]
    assert buildings["floor_space"].round().tolist() == [300, 300, 300, 500, 300]


def test_sites_keep_their_points_in_geoparquet_and_in_a_zip(tmp_path):
    sites = gpd.GeoDataFrame(
        {"id": ["Total"], "capacity": [5]}, geometry=[shapely.Point(4, 50)], crs=4326
    )
    sites.to_parquet(tmp_path / "s.parquet")
    sites.to_file(tmp_path / "z.shp")
    for path in (tmp_path / "s.parquet", zipped(tmp_path / "s.zip", *tmp_path.glob("z.*"))):
        found = read_sites([SiteTable(file=str(path))], graded=False)
        assert found[["id", "lon", "lat"]].values.tolist() == [["Total", 4, 50]]
