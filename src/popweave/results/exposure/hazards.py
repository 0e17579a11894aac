"""From what a user names as a hazard to the rasters and polygons that are measured."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from popweave.core.errors import InputError
from popweave.core.limits import Limit
from popweave.files.readers.shapes import holds_shapes
from popweave.grids.rasters import Band, Raster, bands
from popweave.results.exposure.polygons import PolygonHazard
from popweave.results.exposure.rasters import RasterHazard
from popweave.results.polygons import Shapes, given_polygons

Numbers: TypeAlias = float | str | Iterable[float | str]
Hazards: TypeAlias = Shapes | Sequence[Shapes] | Mapping[str, Shapes]
LAYERS = Limit("hazards times thresholds", 200)


@dataclass(frozen=True)
class Reading:
    """The options of `expose` that say how its hazards are read."""

    above: list[float]
    marks: dict[str, list[float]]
    band: Band = None
    layer: str | None = None
    column: str | None = None

    @staticmethod
    def of(
        above: Numbers,
        ignore: Numbers = (),
        uncovered: Numbers = (),
        accept: Numbers = (),
        band: Band = None,
        layer: str | None = None,
        column: str | None = None,
    ) -> "Reading":
        thresholds = sorted(set(numbers(above, "above")))
        if not thresholds or not np.isfinite(thresholds).all():
            raise InputError("above", "needs one number at least, such as 0.1")
        given = {"ignore": ignore, "uncovered": uncovered, "accept": accept}
        marks = {name: numbers(values, name) for name, values in given.items()}
        return Reading(thresholds, marks, band, layer, column)


def open_hazards(
    stack: ExitStack, given: Hazards, reading: Reading
) -> list[RasterHazard | PolygonHazard]:
    """A hazard for each file of polygons, and for each band of a raster. `stack` closes them."""
    hazards: list[RasterHazard | PolygonHazard] = []
    for name, source in _named(given).items():
        if not isinstance(source, str | os.PathLike) or holds_shapes(source):
            hazards.append(PolygonHazard(name, given_polygons(source, None, reading.layer)))
            continue
        chosen: list[Band] = [*bands(source)] if reading.band is None else [reading.band]
        LAYERS.check((len(hazards) + len(chosen)) * len(reading.above), source)
        for band in chosen:
            opened = stack.enter_context(Raster(source, band, "--band"))
            title = f"{name}:{band}" if chosen[1:] else name
            hazards.append(RasterHazard(title, opened, reading.above, **reading.marks))
    return hazards


def _named(hazard: Hazards) -> dict[str, Shapes]:
    """A file is named by its stem, or by its whole path if stems repeat."""
    if isinstance(hazard, Mapping):
        named = dict(hazard)
    else:
        listed = hazard if isinstance(hazard, list | tuple) else [hazard]
        paths = [source if isinstance(source, str | os.PathLike) else None for source in listed]
        named = {
            Path(path).stem if path else "polygons": source
            for path, source in zip(paths, listed, strict=True)
        }
        if len(named) < len(listed):
            named = {str(path or at + 1): listed[at] for at, path in enumerate(paths)}
    if not named:
        raise InputError("hazard", "names no raster and no polygons")
    return named


def numbers(given: Numbers, name: str) -> list[float]:
    """One number, several, or `1,2`. The word nodata stands as NaN."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = [word.strip().lower() for item in items for word in str(item).split(",")]
    try:
        return [float("nan" if word == "nodata" else word) for word in words]
    except ValueError:
        raise InputError(name, f"must be numbers, and is {','.join(words)!r}") from None
