"""The job that lists the peopled cells of each region."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from popweave.config.place import Outline
from popweave.core.errors import some
from popweave.core.files import PathLike
from popweave.grids.grid import Grid
from popweave.grids.rasters import Band
from popweave.place.gather import cell_locations
from popweave.place.locations import save_locations
from popweave.place.outlines import respell, shapes_of, with_boxes
from popweave.world.regions.boundaries import load_boundaries

log = logging.getLogger(__name__)

_OUTLINED = "has no fitting boundary, and lies where `place.outlines` puts it"


def list_cells(
    *,
    shapes: PathLike,
    country: str,
    codes: Sequence[str],
    outlines: Mapping[str, Mapping[str, Any]],
    population: Sequence[PathLike],
    settlement: Sequence[PathLike],
    snap_km: float,
    band: Band = None,
    settlement_band: Band = None,
    out: PathLike,
) -> None:
    """The cells of the regions `codes` of one country; or without a country, of a run's zones."""
    given = {code: Outline(**outline) for code, outline in outlines.items()}
    around = "" if given.keys() & set(codes) else country  # an outline may lie anywhere
    boundaries = respell(load_boundaries(shapes, around, snap_km), codes)
    regions = with_boxes(boundaries.geometry, given)
    wanted = {code: shapes_of(code, regions, boundaries["country"], given) for code in codes}
    if lacking := [code for code, own in wanted.items() if not own]:
        log.warning(f"no shape, and so no cells, for {some(lacking)}; see `place.outlines`")
    if len(lacking) == len(codes) or not population:
        save_locations(out, [], crs=boundaries.crs.to_json_dict())
        return
    with Grid(population, settlement, band, settlement_band) as grid:
        grid.check_overlap()
        cells = (
            (code, replace(own, note=own.note or _OUTLINED) if code in given else own)
            for code, own in cell_locations(grid, regions, wanted, snap_km)
        )
        save_locations(out, cells, crs=grid.crs.to_json_dict(), lattice=grid.transform[:6])
