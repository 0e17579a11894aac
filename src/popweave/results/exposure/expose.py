"""`expose`: who lives where a raster exceeds a threshold, or inside polygons."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np
import pandas as pd
import rasterio
from threadpoolctl import threadpool_limits

from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.summary import Region, Selection, list_regions
from popweave.grids.rasters import Band
from popweave.place.cell_lists import cell_file, cell_lists
from popweave.place.placed import Placed
from popweave.results.exposure.counts import Counted, Hazard, Observer, count_in_cells, count_placed
from popweave.results.exposure.hazards import Hazards, Numbers, Reading, open_hazards
from popweave.results.exposure.surface import Surface
from popweave.results.folder import Results
from popweave.results.question import AREAS, COUNTS, column_list

log = logging.getLogger(__name__)

_MEASURES = [*COUNTS, "dry", "uncovered"]
_CACHE = 200 * 2**20  # bytes; one row of 512-pixel tiles around the planet at 1 km, twice


def expose(
    results: PathLike,
    hazard: Hazards,
    above: Numbers = 0,
    by: str | Sequence[str] = (),
    ignore: Numbers = (),
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    *,
    uncovered: Numbers = (),
    accept: Numbers = (),
    band: Band = None,
    layer: str | None = None,
    column: str | None = None,
    raster: PathLike | None = None,
    plot: PathLike | None = None,
) -> pd.DataFrame:
    """`hazard`, `above`, REGION, the columns `by`, `persons`, `households`, `dry` and `uncovered`.

    `persons` and `households` live where the hazard exceeds `above`, or inside the polygons. The
    group's other persons are `dry`, or `uncovered` where the map says nothing. Regions far from
    every hazard have no rows. Each band of a raster is a hazard, unless `band` chooses one.
    Polygons meet `above` by the number in their `column`.

    A raster's marks must be explained: `ignore` lists values that mean no hazard ("nodata" for
    the declared one), `uncovered` those that mean unknown, and `accept` true values.
    `raster` and `plot` name a GeoTIFF and a picture of the exposed persons to write.
    """
    by = column_list(by, taken=["hazard", "above", *_MEASURES])
    stored = [name for name in by if name not in AREAS]
    reading = Reading.of(above, ignore, uncovered, accept, band, layer, column)
    regions = list_regions(results, country, region)
    if plot:
        from popweave.results.plots import check_picture

        check_picture(plot)
    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE))
        stack.enter_context(threadpool_limits(1))
        hazards = open_hazards(stack, hazard, reading)
        surface = Surface(hazards) if raster or plot else None
        observe = surface.add if surface else None
        counted, expected = _count(regions, hazards, stored, observe)
        for checked in hazards:
            checked.check()
    frame = _table(counted, hazards, list(dict.fromkeys(["REGION", *by])))
    frame.attrs["expected"] = expected
    if surface and raster:
        surface.write(raster)
    if surface and plot:
        from popweave.results.exposure.drawing import draw_exposure

        draw_exposure(surface, plot)
    return Results.of(results).labelled(frame) if labels else frame


def _count(
    regions: list[Region], hazards: Sequence[Hazard], by: list[str], observe: Observer | None
) -> tuple[list[Counted], bool]:
    """The counts, and whether they rest on cells, in which all kinds of household live alike."""
    gridded = cell_file(regions[0]).is_file()
    if regions[0].file(layout.PLACES).exists():
        in_cells = Placed.of(regions[0]).gridded
        if not (in_cells and gridded):
            placed = [(own, Placed.of(own)) for own in regions]
            return count_placed(placed, hazards, by, observe), in_cells
    if not gridded:
        cause = "does not say where people live; set `place.grid`, or run the target `place`"
        raise InputError(regions[0].results, cause)
    return count_in_cells(list(cell_lists(regions)), hazards, by, observe), True


def _table(counted: list[Counted], hazards: Sequence[Hazard], keys: list[str]) -> pd.DataFrame:
    counted = [own for own in counted if not own.off_map or own.shares.any()]
    if not counted:
        log.warning("the hazard lies far from every region; is its CRS right?")
        return pd.DataFrame(columns=["hazard", "above", *keys, *_MEASURES])
    lengths = [own.counts.shape[1] for own in counted]
    groups = {
        "COUNTRY": np.array([own.region.country for own in counted], object).repeat(lengths),
        "REGION": np.array([own.region.code for own in counted], object).repeat(lengths),
    } | {n: np.concatenate([own.groups[n] for own in counted]) for n in counted[0].groups}
    grouped = pd.DataFrame(groups).groupby(keys, dropna=False)
    group, rows = grouped.ngroup().to_numpy(), grouped.size().index.to_frame(index=False)
    persons, households = np.hstack([own.counts for own in counted])
    shares, parts = iter(np.hstack([own.shares for own in counted])), []
    for hazard in hazards:
        covered = next(shares)
        for threshold in hazard.above:
            inside = next(shares)
            found = [persons * inside, households * inside]
            found += [persons * (covered - inside), persons * (1 - covered)]
            sums = [np.bincount(group, own).round(3).clip(0) + 0.0 for own in found]
            named = dict(zip(_MEASURES, sums, strict=True))
            parts.append(rows.assign(hazard=hazard.name, above=threshold, **named))
    return pd.concat(parts, ignore_index=True)[["hazard", "above", *keys, *_MEASURES]]
