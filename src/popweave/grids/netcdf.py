"""NetCDF files and xarray's arrays as rasters, by the CF conventions (cfconventions.org).

Importing this loads xarray, so only a file of this kind pays for it.
"""

import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr
from rasterio.windows import Window

from popweave.core.errors import InputError
from popweave.core.limits import Limit
from popweave.grids.cf_axes import georeference, map_dimensions
from popweave.grids.layers import Layer, Offer, as_floats

BANDS = Limit("steps of time and the like in one variable", 100_000)
Opener = Callable[[], AbstractContextManager[xr.Dataset]]


def file_offers(on_disk: Callable[[], AbstractContextManager[Path]], source: object) -> list[Offer]:
    """`on_disk` gives the file, unpacked if need be."""

    @contextmanager
    def opened() -> Iterator[xr.Dataset]:
        with on_disk() as path:
            try:
                with warnings.catch_warnings(action="ignore"):
                    # Values stay as stored, since marks and thresholds are compared with those.
                    tree = xr.open_datatree(
                        path,
                        engine="netcdf4",
                        mask_and_scale=False,
                        decode_times=False,
                        decode_timedelta=False,
                        cache=False,
                    )
            except (OSError, ValueError, RuntimeError) as error:
                raise InputError(source, f"is not a readable NetCDF file ({error})") from None
            with tree:
                yield _fullest_group(tree, source)

    return _offers(opened, source)


def _fullest_group(tree: xr.DataTree, source: object) -> xr.Dataset:
    """NASA keeps its maps in a group."""
    groups = {node.path: node.to_dataset() for node in tree.subtree}
    mapped = [path for path, group in groups.items() if any(v.ndim > 1 for v in group.values())]
    if mapped[1:]:
        cause = f"has maps in the groups {', '.join(mapped)}; save one as a file of its own"
        raise InputError(source, cause)
    return groups[mapped[0] if mapped else "/"]


def array_offers(given: xr.DataArray | xr.Dataset, source: object) -> list[Offer]:
    if isinstance(given, xr.DataArray):
        given = given.to_dataset(
            name="values" if given.name in (None, *given.coords) else given.name
        )
    dataset = given
    return _offers(lambda: nullcontext(dataset), source)


def _offers(opened: Opener, source: object) -> list[Offer]:
    """A band for each variable that is a map, and for each step of its other dimensions."""

    @contextmanager
    def open_band(name: Hashable, step: dict[Hashable, int]) -> Iterator[Layer]:
        with opened() as dataset:
            yield _layer(dataset, name, step, source)

    with opened() as dataset:
        maps, offers = map_dimensions(dataset, source), []
        for name, dimensions in maps.items():
            others = [dimension for dimension in dataset[name].dims if dimension not in dimensions]
            BANDS.check(int(np.prod([dataset.sizes[other] for other in others])), source)
            labels = [_labels(dataset[other]) for other in others]
            steps = list(product(*(range(len(listed)) for listed in labels)))
            for step in steps:
                spellings = zip(
                    *(listed[at] for listed, at in zip(labels, step, strict=True)), strict=True
                )
                names = [" ".join(words) for words in spellings] if steps[1:] else []
                if len(maps) > 1:
                    names = [f"{name} {text}" for text in names]
                first, *aliases = names or [str(name)]
                chosen = dict(zip(others, step, strict=True))
                offers.append(Offer(first, partial(open_band, name, chosen), tuple(aliases)))
    return offers


def _labels(coordinate: xr.DataArray) -> list[tuple[str, str, str]]:
    """Each step as it is stored, as `time=3`, and as a date if it is one."""
    values, dates = coordinate.to_numpy(), None
    if values.dtype.kind == "M":
        dates = values = np.datetime_as_string(values, "m")
    elif "since" in str(coordinate.attrs.get("units", "")):
        with suppress(ValueError, OverflowError):
            calendar = coordinate.attrs.get("calendar", "standard")
            decoded = netCDF4.num2date(values, coordinate.attrs["units"], calendar)
            dates = np.array([f"{date:%Y-%m-%dT%H:%M}" for date in np.asarray(decoded).ravel()])
    stored = [f"{v:.15g}" if isinstance(v, float) else str(v) for v in values.tolist()]
    stored = [text.removesuffix("T00:00") for text in stored]
    named = [f"{coordinate.name}={text}" for text in stored]
    dated = named if dates is None else [str(date).removesuffix("T00:00") for date in dates]
    return list(zip(stored, named, dated, strict=True))


def _layer(dataset: xr.Dataset, name: Hashable, step: dict[Hashable, int], source: object) -> Layer:
    (down, across), transform, crs = georeference(dataset, name, source)
    array = dataset[name].isel(step)
    attributes, dtype = array.attrs, array.dtype
    if str(attributes.get("_Unsigned", "")).lower() == "true" and dtype.kind == "i":
        dtype = np.dtype(f"u{dtype.itemsize}")
    # An array that xarray has unpacked is packed again, or 7 times 0.1 would lie above 0.7.
    repacked = "scale_factor" in array.encoding and "scale_factor" not in attributes
    repacked &= np.dtype(array.encoding.get("dtype", float)).kind in "iu"
    packing = array.encoding if repacked else attributes
    scale, offset = (
        _number(packing.get(k, v)) for k, v in (("scale_factor", 1), ("add_offset", 0))
    )
    fills, (low, high) = _fills(array, dtype), _valid_range(attributes, dtype, scale, offset)

    def read(window: Window) -> np.ndarray:
        rows, columns = window.toslices()
        try:
            part = array.isel({down: rows, across: columns}).transpose(down, across).to_numpy()
        except (OSError, RuntimeError) as error:
            raise InputError(source, f"is damaged ({error})") from None
        stored = part.astype(dtype, order="C")  # a copy, as the user's array must stay as it is
        values = as_floats(stored)
        values[np.isin(stored, fills) | (stored < low) | (stored > high)] = np.nan
        if repacked:
            steps = (values - offset) / scale
            return np.where(np.abs(steps - steps.round()) < 0.01, steps.round(), steps)
        return values

    size = array.sizes[across], array.sizes[down]
    nodata = float(fills[0]) if len(fills) else None
    unit = str(attributes.get("units", ""))
    return Layer(read, transform, *size, crs, dtype, nodata, scale, offset, unit)


def _number(value: Any) -> float:
    return float(np.ravel(value)[0])


def _fills(array: xr.DataArray, dtype: np.dtype) -> np.ndarray:
    """The stored values that mean no data. Without a `_FillValue`, NetCDF has one for each type."""
    keys = "_FillValue", "missing_value", "nodata"
    listed = [value for key in keys for value in np.ravel(array.attrs.get(key, []))]
    from_file = "source" in array.encoding and dtype.itemsize > 1
    if from_file and "_FillValue" not in array.attrs | array.encoding:
        listed.append(netCDF4.default_fillvals.get(array.dtype.str[1:], np.nan))
    numbers = np.array([float(value) for value in listed])
    numbers = numbers[np.isfinite(numbers)]
    return numbers.astype(array.dtype).astype(dtype)


def _valid_range(
    attributes: dict[Hashable, Any], dtype: np.dtype, scale: float, offset: float
) -> tuple[float, float]:
    """In stored values. Some files give the range of packed integers unpacked, as floats."""
    ends = [attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)]
    ends = list(np.ravel(attributes["valid_range"])) if "valid_range" in attributes else ends
    limits = []
    for end in (np.ravel(end)[0] for end in ends):
        if dtype.kind in "iu" and np.dtype(type(end)).kind == "f" and np.isfinite(end):
            end = round((float(end) - offset) / scale)
        elif dtype.kind == "u" and np.dtype(type(end)).kind == "i":
            end = end.astype(dtype)
        limits.append(float(end))
    return min(limits), max(limits)
