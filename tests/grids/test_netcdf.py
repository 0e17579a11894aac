"""One map in the layouts that NetCDF files have, and in xarray's arrays."""

import gzip
import zipfile

import numpy as np
import pyproj
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from popweave import InputError
from popweave.grids.netcdf import array_offers
from popweave.grids.rasters import Raster, bands

LAT, LON = 8.95 - 0.1 * np.arange(6), 8.05 + 0.1 * np.arange(7)
DEPTH = np.arange(42, dtype="float32").reshape(6, 7)
EAST, NORTH = np.meshgrid(LON, LAT)
AS_NORTH, AS_EAST = {"units": "degrees_north"}, {"units": "degrees_east"}


def plain(values=DEPTH, **attributes):
    axes = {"lat": ("lat", LAT, AS_NORTH), "lon": ("lon", LON, AS_EAST)}
    return xr.Dataset({"depth": (("lat", "lon"), values, attributes)}, axes)


def saved(dataset, folder, name="f.nc", **options):
    dataset.to_netcdf(folder / name, **options)
    return folder / name


def at_centres(raster, east=EAST, north=NORTH):
    move = pyproj.Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True)
    with raster:
        return raster.sample(*move.transform(east.ravel(), north.ravel())).reshape(east.shape)


def by_cell(across=("n", "m"), turn=lambda values: values):
    axes = {"XLAT": (across, turn(NORTH), AS_NORTH), "XLONG": (across, turn(EAST), AS_EAST)}
    return xr.Dataset({"depth": (across, turn(DEPTH))}, axes)


LAYOUTS = {
    "plain": plain(),
    "longitude first": plain().transpose("lon", "lat"),
    "south first": plain().sortby("lat"),
    "east first": plain().sortby("lon", ascending=False),
    "names alone": plain().drop_attrs().rename(lat="Latitude", lon="Longitude").transpose(),
    "units alone": plain().rename(lat="i", lon="j").transpose(),
    "misleading names": plain().rename(lat="x", lon="y"),
    "one time between": plain().expand_dims(time=[3.0]).transpose("lon", "time", "lat"),
    "past 360": plain().assign_coords(lon=("lon", LON + 360, AS_EAST)),
    "single precision": plain().assign_coords(lon=("lon", LON.astype("f4"), AS_EAST)),
    "a pair for each cell": by_cell(),
    "a pair for each cell, turned": by_cell(turn=np.transpose),
    "a pair for each cell and time": by_cell(("t", "n", "m"), lambda values: values[None]),
    "with edges": plain()
    .assign(edges=(("lat", "two"), np.c_[LAT - 0.05, LAT + 0.05]))
    .assign_coords(lat=("lat", LAT, AS_NORTH | {"bounds": "edges"})),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_value_lies_where_its_coordinates_say(tmp_path, layout):
    assert (at_centres(Raster(saved(LAYOUTS[layout], tmp_path))) == DEPTH).all()
    in_memory = Raster("array", offered=array_offers(LAYOUTS[layout]["depth"], "array"))
    assert (at_centres(in_memory) == DEPTH).all()


def test_packed_files_groups_and_other_names(tmp_path):
    turned = plain().transpose()
    file = saved(turned, tmp_path)
    (tmp_path / "f.nc.gz").write_bytes(gzip.compress(file.read_bytes()))
    with zipfile.ZipFile(tmp_path / "f.zip", "w") as archive:
        archive.write(file, "maps/f.nc")
    others = [
        saved(turned, tmp_path, "imerg.HDF5", group="Grid", engine="netcdf4"),
        saved(turned, tmp_path, "classic.dat", format="NETCDF3_CLASSIC", engine="netcdf4"),
    ]
    for path in (tmp_path / "f.nc.gz", tmp_path / "f.zip", *others):
        assert (at_centres(Raster(path)) == DEPTH).all(), path.name


def on_map(crs, x, y, units, mapping):
    axes = {"x": ("x", x, {"units": units}), "y": ("y", y, {"units": units})}
    variables = {"depth": (("y", "x"), DEPTH, {"grid_mapping": "map"}), "map": ((), 0, mapping)}
    factor = 1000 if units == "km" else 1
    back = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    return xr.Dataset(variables, axes), back.transform(*np.meshgrid(x * factor, y * factor))


@pytest.mark.parametrize(("units", "step"), [("m", 1000.0), ("km", 1.0)])
def test_a_projection_by_its_parameters(tmp_path, units, step):
    mapping = {k: v for k, v in pyproj.CRS(32632).to_cf().items() if k != "crs_wkt"}
    x, y = (400 + np.arange(7)) * step, (5000 + np.arange(6)) * step
    dataset, centres = on_map(32632, x, y, units, mapping)
    assert (at_centres(Raster(saved(dataset, tmp_path)), *centres) == DEPTH).all()


def test_a_rotated_pole(tmp_path):
    mapping = {"grid_mapping_name": "rotated_latitude_longitude"}
    mapping |= {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    dataset, (east, north) = on_map(pyproj.CRS.from_cf(mapping), LON, LAT, "degrees", mapping)
    assert 30 < east.min() < 40 and 55 < north.min() < 60  # in the north-west of Russia
    dataset = dataset.rename(x="rlon", y="rlat")
    dataset = dataset.assign_coords(lon=(("rlat", "rlon"), east), lat=(("rlat", "rlon"), north))
    assert (at_centres(Raster(saved(dataset, tmp_path)), east, north) == DEPTH).all()
    with pytest.raises(InputError, match="rotated pole"):
        Raster(saved(dataset.drop_vars(["map", "lon", "lat"]), tmp_path, "bare.nc"))


def test_a_lattice_that_is_turned(tmp_path):
    east, north = EAST + 0.4 * (NORTH - 8), NORTH - 0.4 * (EAST - 8)
    turned = by_cell().assign_coords(XLONG=(("n", "m"), east), XLAT=(("n", "m"), north))
    assert (at_centres(Raster(saved(turned, tmp_path)), east, north) == DEPTH).all()


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (plain().assign_coords(lat=("lat", LAT**9 / 1e7, AS_NORTH)), "unevenly spaced"),
        (by_cell().assign_coords(XLAT=(("n", "m"), NORTH + (EAST - 8) ** 2)), "curvilinear"),
        (plain().stack(face=["lat", "lon"]).reset_index("face"), "a mesh"),
        (plain().drop_vars(["lat", "lon"]), "no variable on two dimensions"),
        (on_map(32632, LON, LAT, "km", {})[0], "in km, but no CRS"),
    ],
)
def test_what_is_no_lattice_is_refused(tmp_path, dataset, cause):
    with pytest.raises(InputError, match=cause):
        Raster(saved(dataset, tmp_path))


@pytest.mark.parametrize(
    ("stored", "attributes"),
    [
        (np.int16(-99), {"missing_value": np.int16(-99)}),
        (np.int16(-32767), {}),
        (np.float32(9.969209968386869e36), {}),
        (np.float32(1e20), {"missing_value": 1e20}),
        (np.int16(900), {"valid_range": np.int16([0, 500])}),
        (np.int8(-1), {"_Unsigned": "true", "valid_max": np.int8(-6)}),
    ],
)
def test_no_data_is_not_a_value(tmp_path, stored, attributes):
    values = np.where(DEPTH == 9, stored, DEPTH).astype(stored.dtype)
    encoding = {"depth": {"_FillValue": None}}
    found = at_centres(Raster(saved(plain(values, **attributes), tmp_path, encoding=encoding)))
    np.testing.assert_equal(found, np.where(DEPTH == 9, np.nan, DEPTH))


@given(st.integers(1, 30_000), st.sampled_from([0.1, 0.01, 0.001]), st.booleans())
def test_a_packed_value_is_not_above_itself(steps, scale, decoded):
    values = np.where(DEPTH == 9, steps + 1, steps).astype("int16")
    dataset = plain(values, scale_factor=np.float32(scale))
    array = (xr.decode_cf(dataset) if decoded else dataset)["depth"]
    with Raster("array", offered=array_offers(array, "array")) as raster:
        assert (raster.read() > raster.limit(round(steps * scale, 3))).sum() == 1


def test_dry_land_stays_dry_in_a_packing_that_has_no_zero(tmp_path):
    packing = {"dtype": "int16", "scale_factor": 0.00071, "add_offset": 20.5, "_FillValue": -32767}
    with Raster(saved(plain(), tmp_path, encoding={"depth": packing})) as raster:
        values = raster.read()
        assert values[0, 0] > 0 and (values > raster.limit(0)).sum() == DEPTH.size - 1


def test_a_step_by_its_date_its_value_or_its_number(tmp_path, caplog):
    days = xr.DataArray([0.0, 1, 2], dims="time", attrs={"units": "days since 2020-01-01"})
    file = saved(plain().expand_dims(time=days).assign_coords(time=days) * (days + 1), tmp_path)
    assert bands(file) == ["0", "1", "2"]
    for band in ("2020-01-02", "time=1", "#2"):
        assert (at_centres(Raster(file, band)) == 2 * DEPTH).all()
    with pytest.raises(InputError, match=r"may mean two things.*'#1'.*'time=1'"):
        Raster(file, 1)
    assert (at_centres(Raster(file, 3)) == 3 * DEPTH).all()
    assert "band 3 of 3 is 2020-01-03" in caplog.text
