"""The bands of a raster as a format's reader offers them, and the reader for all that GDAL opens."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.crs import CRS
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import RasterioError
from rasterio.windows import Window

from popweave.core.errors import InputError
from popweave.core.guesses import say_guess

_COLOURS = {ColorInterp.red, ColorInterp.green, ColorInterp.blue}


@dataclass(frozen=True)
class Layer:
    """An open band. `read` gives a window's stored values as floats, with NaN for no data."""

    read: Callable[[Window], np.ndarray]
    transform: Affine
    width: int
    height: int
    crs: CRS | None
    dtype: np.dtype
    nodata: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""


@dataclass(frozen=True)
class Offer:
    """A band that can be opened. Users may also call it by one of its `aliases`."""

    name: str
    open: Callable[[], AbstractContextManager[Layer]]
    aliases: tuple[str, ...] = ()


def as_floats(stored: np.ndarray) -> np.ndarray:
    """Single precision wherever it holds the values."""
    return stored.astype(np.result_type(stored.dtype, np.float32), copy=False)


def gdal_offers(address: str, source: object) -> list[Offer]:
    """The bands of a file, or of each of its data sets if it has several."""
    with _opened(address, source) as whole:
        parts = [] if whole.count else whole.subdatasets
        offers = _bands(whole, source, partial(_opened, address, source))
    for part in parts:
        variable = part.rpartition(":")[2].strip("/")
        with _opened(part, source) as dataset:
            bands = _bands(dataset, source, partial(_opened, part, source))
        offers += [Offer(f"{variable} {b.name}" if bands[1:] else variable, b.open) for b in bands]
    return offers


def dataset_offers(dataset: Any, source: object) -> list[Offer]:
    """The bands of a data set that the user has opened with rasterio, and that stays open."""
    if dataset.closed:
        raise InputError(source, "is closed; pass it inside its `with` block, or pass its path")

    @contextmanager
    def borrowed() -> Iterator[Any]:
        yield dataset

    return _bands(dataset, source, borrowed)


def _bands(
    dataset: Any, source: object, reopen: Callable[[], AbstractContextManager[Any]]
) -> list[Offer]:
    @contextmanager
    def open_band(index: int) -> Iterator[Layer]:
        with reopen() as opened:
            yield _layer(opened, index, source)

    # GDAL calls any three bands of bytes red, green and blue, but their makers name real ones.
    if set(dataset.colorinterp) >= _COLOURS and not any(dataset.descriptions):
        say_guess(source, "has the bands red, green and blue, and colours are no measurements")
    return [
        Offer(dataset.descriptions[index - 1] or str(index), partial(open_band, index))
        for index in dataset.indexes
        if dataset.colorinterp[index - 1] != ColorInterp.alpha
    ]


def _layer(dataset: Any, index: int, source: object) -> Layer:
    at = index - 1
    scale, offset, dtype = dataset.scales[at], dataset.offsets[at], np.dtype(dataset.dtypes[at])
    tags = {key.lower(): value for key, value in (dataset.tags() | dataset.tags(index)).items()}
    flags, nodata = dataset.mask_flag_enums[at], dataset.nodatavals[at]
    # A file made from NetCDF may have these only as tags. Floats have been unpacked already.
    with suppress(ValueError):
        if dtype.kind in "iu" and (scale, offset) == (1, 0):
            scale, offset = float(tags.get("scale_factor", 1)), float(tags.get("add_offset", 0))
        if nodata is None and (fill := tags.get("_fillvalue", tags.get("missing_value"))):
            nodata = float(fill)
    # Comparing is faster than GDAL's mask, which alone allows for a rounded -3.4e38.
    compared = flags == [MaskFlags.nodata] and not abs(nodata) > 1e15
    compared |= MaskFlags.all_valid in flags

    def read(window: Window) -> np.ndarray:
        try:
            stored = dataset.read(index, window=window)
            values = as_floats(stored)
            if not compared:
                values[dataset.read_masks(index, window=window) == 0] = np.nan
            elif nodata is not None:
                values[stored == nodata] = np.nan
        except RasterioError as error:
            raise InputError(source, f"is damaged ({error.__cause__ or error})") from None
        return values

    unit = dataset.units[at] or tags.get("units", tags.get("unit", ""))
    size = dataset.width, dataset.height
    return Layer(read, dataset.transform, *size, dataset.crs, dtype, nodata, scale, offset, unit)


@contextmanager
def _opened(address: str, source: object) -> Iterator[Any]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of a missing transform, which is checked
            dataset = rasterio.open(address)
    except RasterioError as error:
        raise InputError(source, f"is not a readable raster ({error})") from None
    try:
        yield dataset
    finally:
        dataset.close()
