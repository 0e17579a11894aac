"""From what a user names as a hazard to the rasters and polygons that are measured."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import geopandas as gpd
import numpy as np
from rasterio.io import DatasetReaderBase

from popweave.core.errors import InputError, some
from popweave.core.guesses import say_guess
from popweave.core.limits import Limit
from popweave.files.readers import archives
from popweave.files.readers.shapes import holds_shapes, layers, only_areas, read_shapes
from popweave.files.readers.tables import read_table
from popweave.grids.layers import Offer, dataset_offers
from popweave.grids.rasters import ENDINGS, Band, Raster, distinct, offers
from popweave.grids.tiled import tile_files, tile_offers
from popweave.results.exposure.damage import Curve
from popweave.results.exposure.layers import Hazard
from popweave.results.exposure.polygons import PolygonHazard
from popweave.results.exposure.rasters import RasterHazard
from popweave.results.exposure.water import OnLand
from popweave.results.polygons import Shapes, given_polygons

if TYPE_CHECKING:
    import xarray as xr

Numbers: TypeAlias = float | str | Iterable[float | str]
# A path may also name a raster, or a folder of its tiles.
HazardMap: TypeAlias = Union[Shapes, DatasetReaderBase, "xr.DataArray", "xr.Dataset"]
Hazards: TypeAlias = HazardMap | Sequence[HazardMap] | Mapping[str, HazardMap]
Water: TypeAlias = Numbers | HazardMap | None
LAYERS = Limit("hazards times thresholds", 200)
_MAY_HOLD_BOTH = (".zip", ".gpkg", ".gdb", ".sqlite")


@dataclass(frozen=True)
class Reading:
    """The options of `expose` that say how its hazards are read."""

    above: list[float]
    marks: dict[str, list[float]]
    band: Band = None
    layer: str | None = None
    column: str | None = None
    water_mask: Any = None
    curve: Curve | None = None

    @staticmethod
    def of(
        above: Numbers,
        ignore: Numbers = (),
        uncovered: Numbers = (),
        accept: Numbers = (),
        band: Band = None,
        layer: str | None = None,
        column: str | None = None,
        water: Water = None,
        curve: Curve | None = None,
    ) -> "Reading":
        thresholds = sorted(set(numbers(above, "above")))
        if not thresholds or not np.isfinite(thresholds).all():
            raise InputError("above", "needs one number at least, such as 0.1")
        given = {"ignore": ignore, "uncovered": uncovered, "accept": accept}
        marks = {name: numbers(values, name) for name, values in given.items()}
        if _are_numbers(water):
            marks["water"], water = numbers(water, "water"), None  # type: ignore[arg-type]
        return Reading(thresholds, marks, band, layer, column, water, curve)


def open_hazards(stack: ExitStack, given: Hazards, reading: Reading) -> list[Hazard]:
    """A hazard for each file of polygons, and for each band of a raster. `stack` closes them."""
    hazards: list[Hazard] = []
    for name, source in _named(given).items():
        label = str(source) if _is_path(source) else name
        if not (offered := _bands_of(source, label, reading)):
            hazards.append(_polygon_hazard(name, source, label, reading))
            continue
        several = reading.band is None and len(offered) > 1
        chosen: list[Band] = (
            [f"#{n + 1}" for n in range(len(offered))] if several else [reading.band]
        )
        LAYERS.check((len(hazards) + len(chosen)) * len(reading.above), label)
        for band in chosen:
            raster = stack.enter_context(Raster(label, band, "--band", offered, quiet=several))
            title = f"{name}:{raster.band}" if several else name
            hazards.append(
                RasterHazard(title, raster, reading.above, curve=reading.curve, **reading.marks)
            )
            if raster.unit.strip().lower() not in ("", "m", "1") and any(reading.above):
                say_guess(label, f"is in {raster.unit}, and `above` is taken in that unit")
    _refuse_unused_options(hazards, reading)
    if reading.water_mask is None:
        return hazards
    water = _open_water(stack, reading.water_mask)
    return [OnLand(hazard, water) for hazard in hazards]


def _open_water(stack: ExitStack, source: Any) -> Hazard:
    label = str(source) if _is_path(source) else "water"
    if not (offered := _bands_of(source, label, Reading.of(0))):
        return PolygonHazard(label, given_polygons(source))
    if offered[1:]:
        raise InputError(label, f"has {len(offered)} bands, and a mask of water must have one")
    return RasterHazard(label, stack.enter_context(Raster(label, offered=offered)), [0])


def _are_numbers(given: Any) -> bool:
    """As against a map, whose file may be called 999."""
    if given is None or (_is_path(given) and Path(given).exists()):
        return False
    if isinstance(given, int | float | np.number | str | list | tuple):
        with suppress(InputError):
            return bool(numbers(np.ravel(given).tolist(), "water"))
    return False


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_array(source: object) -> bool:
    """Without loading xarray, which is slow."""
    return any(kind.__module__.startswith("xarray.") for kind in type(source).__mro__)


def _bands_of(source: Any, label: str, reading: Reading) -> list[Offer]:
    """The bands of a raster, and none for polygons."""
    if isinstance(source, DatasetReaderBase):
        return distinct(dataset_offers(source, label), label)
    if _is_array(source):
        from popweave.grids.netcdf import array_offers

        return distinct(array_offers(source, label), label)
    if isinstance(source, np.ndarray):
        raise InputError(label, "is a bare array, which lies nowhere; give xarray's, with its axes")
    if not _is_path(source):
        return []
    path = Path(source)
    if path.suffix.lower() in _MAY_HOLD_BOTH and path.exists():
        return _bands_beside_shapes(path, reading)
    if path.is_dir() and not (path / "hdr.adf").exists():  # Esri's grid is a folder of its own
        if not tile_files(path):
            raise InputError(path, f"is a folder without rasters, which end in {some(ENDINGS)}")
        say_guess(path, f"its {len(tile_files(path)):,} rasters are read as the tiles of one map")
        return tile_offers(path)
    return [] if holds_shapes(path) else offers(path)


def _bands_beside_shapes(path: Path, reading: Reading) -> list[Offer]:
    """A flood map often comes with the outline of its study area, which is no flood."""
    shapes, rasters = [], []
    with suppress(InputError):
        shapes = layers(path)
    if not shapes or reading.band is not None:
        return offers(path)
    with suppress(InputError):
        zipped = path.suffix.lower() == ".zip"
        rasters = archives.members(path, ENDINGS) if zipped else [o.name for o in offers(path)]
    if rasters and reading.layer is None:
        raise InputError(
            path,
            f"holds a raster ({some(rasters)}) and shapes ({some(shapes)}). "
            f"Add `--band 1` to read the raster, or `--layer {shapes[0]}` to read the shapes",
        )
    return []


def _polygon_hazard(name: str, source: Any, label: str, reading: Reading) -> PolygonHazard:
    table = None
    if _is_path(source):
        table, source = read_shapes(source, reading.layer)
        source = only_areas(source, label)
    elif isinstance(source, gpd.GeoDataFrame) and source.shape[1] > 1:
        table = read_table(source.drop(columns=source.geometry.name), name=label, records=True)
    shapes = given_polygons(source)
    if reading.column is not None:
        if table is None:
            raise InputError(label, f"are shapes alone, without the column {reading.column!r}")
        values = table.numbers(table.column(reading.column), missing=True).to_numpy(float)
        if unknown := int(np.isnan(values).sum()):
            say_guess(label, f"{unknown:,} polygons have no {reading.column}, and count as dry")
        return PolygonHazard(name, shapes, values, reading.above, reading.curve)
    if reading.curve:
        raise InputError(label, "polygons have a damage only by their depths; name the --column")
    if table is not None and (differing := list(_differing_columns(table.frame))):
        say_guess(
            label,
            f"all {len(shapes):,} polygons count as exposed, whatever their {some(differing, 4)}; "
            "to apply `above` to a column of numbers, name it with --column",
        )
    return PolygonHazard(name, shapes)


def _differing_columns(frame: Any) -> Iterator[str]:
    return (str(name) for name in frame if frame[name].astype(str).nunique() > 1)


def _refuse_unused_options(hazards: list[Hazard], reading: Reading) -> None:
    polygons = [hazard.name for hazard in hazards if isinstance(hazard, PolygonHazard)]
    for_rasters = {"band": reading.band is not None} | {
        k: bool(v) for k, v in reading.marks.items()
    }
    for_polygons = {"layer": reading.layer is not None, "column": reading.column is not None}
    unused = {} if polygons else for_polygons
    unused = for_rasters if len(polygons) == len(hazards) else unused
    for option in (option for option, is_set in unused.items() if is_set):
        kind = "rasters" if option in for_rasters else "polygons"
        raise InputError(option, f"applies only to {kind}, and no hazard is of that kind")
    if polygons and reading.column is None and reading.above != [0]:
        cause = (
            "polygons meet the threshold `above` only by a column of numbers; name it with --column"
        )
        if len(polygons) == len(hazards):
            raise InputError(some(polygons), cause)
        say_guess(some(polygons), f"all polygons count as exposed: {cause}")


def _named(hazard: Hazards) -> dict[str, Any]:
    """A file is named by its stem, or by its whole path if stems repeat."""
    if isinstance(hazard, Mapping) and not _is_array(hazard):
        named = {str(name): source for name, source in hazard.items()}
    else:
        listed = hazard if isinstance(hazard, list | tuple) else [hazard]
        named = {_short_name(source): source for source in listed}
        if len(named) < len(listed):
            named = {
                str(source if _is_path(source) else number): source
                for number, source in enumerate(listed, 1)
            }
    if not named:
        raise InputError("hazard", "names no raster and no polygons")
    return named


def _short_name(source: Any) -> str:
    if _is_path(source) or isinstance(source, DatasetReaderBase):
        return Path(source if _is_path(source) else source.name).stem
    if _is_array(source) or isinstance(source, np.ndarray):
        return str(getattr(source, "name", None) or "array")
    return "polygons"


def numbers(given: Numbers, name: str) -> list[float]:
    """One number, several, or `1,2`. The word nodata stands as NaN."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = [word.strip().lower() for item in items for word in str(item).split(",")]
    try:
        return [float("nan" if word == "nodata" else word) for word in words]
    except ValueError:
        raise InputError(name, f"must be numbers, and is {','.join(words)!r}") from None
