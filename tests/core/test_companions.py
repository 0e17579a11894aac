"""The files that count as an input along with the one that a config names."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely

from popweave.core.companions import with_companions

from helpers import raster, shapes


@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [
        ("a.asc", "AAIGrid", {}),
        ("a.bil", "EHdr", {}),
        ("a.dat", "ENVI", {}),
        ("a.sdat", "SAGA", {}),
        ("a.rst", "RST", {}),
        ("a.png", "PNG", {"WORLDFILE": "YES"}),
        ("a.tif", "GTiff", {"TFW": "YES", "PROFILE": "BASELINE"}),
        ("a.vrt", "VRT", {}),
    ],
)
def test_all_that_gdal_lists_for_a_raster_counts(tmp_path, name, driver, options):
    source = raster(tmp_path / "source.tif", np.ones((2, 2), np.uint8))
    rasterio.shutil.copy(source, tmp_path / name, driver=driver, **options)
    with rasterio.open(tmp_path / name) as opened:
        assert len(opened.files) > 1
        assert set(opened.files) <= set(with_companions([str(tmp_path / name)]))


def test_a_shapefile_has_its_parts_in_any_case_and_not_its_neighbours(tmp_path):
    shapes(tmp_path / "z.shp", a=shapely.box(0, 0, 1, 1))
    (tmp_path / "z.dbf").rename(tmp_path / "Z.DBF")
    parts = {str(path) for path in tmp_path.iterdir()}
    (tmp_path / "z.csv").write_text("a")
    assert set(with_companions([str(tmp_path / "z.shp")])) == parts
    assert with_companions([str(tmp_path / "z.csv")]) == [str(tmp_path / "z.csv")]


def test_a_geodatabase_is_its_files_without_the_locks(tmp_path):
    frame = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs=4326)
    frame.to_file(folder := tmp_path / "z.gdb", driver="OpenFileGDB")
    files = {str(path) for path in folder.iterdir()}
    (folder / "_gdb.HOST.1.2.sr.lock").touch()
    assert set(with_companions([str(folder)])) == files


def test_a_vrt_leads_through_other_vrts_to_archives_and_whole_files(tmp_path, monkeypatch):
    def vrt(*names):
        return "".join(f'<SourceFilename relativeToVRT="1">{n}</SourceFilename>' for n in names)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "a.vrt").write_text(vrt("in/b.vrt", "/vsicurl/http://127.0.0.1/x.tif"))
    names = ["../a.vrt", "R&amp;D.tif", 'NETCDF:"p.nc":people', f"/vsizip/{tmp_path}/t.zip/1.tif"]
    (tmp_path / "in/b.vrt").write_text(vrt(*names))
    (tmp_path / "t.zip").write_text("zip")
    expected = {"a.vrt", "in/b.vrt", "in/R&D.tif", "in/p.nc", f"{tmp_path}/t.zip"}
    assert set(with_companions(["a.vrt"])) == expected
