"""The job that lists the peopled cells of each region."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from pyproj import CRS

from popweave.config.place import Outline
from popweave.core.errors import some
from popweave.core.files import PathLike
from popweave.files.download import ghsl
from popweave.grids.grid import Grid
from popweave.grids.rasters import Band
from popweave.place.gather import cell_locations
from popweave.place.locations import save_locations
from popweave.place.outlines import respell, shapes_of, with_boxes
from popweave.workflow.jobs.sorting import CountryCells, Sorter
from popweave.world.regions.boundaries import load_boundaries

log = logging.getLogger(__name__)

_OUTLINED = "has no fitting boundary, and lies where `place.outlines` puts it"


@dataclass(frozen=True)
class CellSource:
    """The run's boundaries and a grid, from which any region's cells are read."""

    shapes: PathLike
    outlines: Mapping[str, Mapping[str, Any]]
    population: Sequence[PathLike]
    settlement: Sequence[PathLike]
    snap_km: float
    band: Band = None
    settlement_band: Band = None

    @contextmanager
    def read(self, country: str, codes: Sequence[str]) -> Iterator[CountryCells]:
        """The regions `codes` of one country; or without a country, a run's zones."""
        given = {code: Outline(**outline) for code, outline in self.outlines.items()}
        around = "" if given.keys() & set(codes) else country  # an outline may lie anywhere
        boundaries = respell(load_boundaries(self.shapes, around, self.snap_km), codes)
        regions = with_boxes(boundaries.geometry, given)
        wanted = {code: shapes_of(code, regions, boundaries["country"], given) for code in codes}
        if lacking := [code for code, shapes in wanted.items() if not shapes]:
            log.warning(f"no shape, and so no cells, for {some(lacking)}; see `place.outlines`")
        # A country without cells has the grid's CRS too, or its run's files could not be read as one.
        if not self.population:  # it needs no tile of GHSL
            yield CountryCells(CRS(ghsl.CRS), None, [])
            return
        with Grid(self.population, self.settlement, self.band, self.settlement_band) as grid:
            if len(lacking) == len(codes):
                yield CountryCells(grid.crs, None, [])
                return
            grid.check_overlap()
            located = (
                (code, replace(cells, note=cells.note or _OUTLINED) if code in given else cells)
                for code, cells in cell_locations(grid, regions, wanted, self.snap_km)
            )
            yield CountryCells(grid.crs, grid.transform, located)


def list_cells(
    source: CellSource,
    country: str,
    codes: Sequence[str],
    sorting: Mapping[str, Any],
    out: PathLike,
) -> None:
    """`sorting` has the arguments of `Sorter`, or nothing in a run without money."""
    sorter = Sorter(**sorting)
    with source.read(country, sorter.regions if sorter.index else codes) as found:
        shared: dict[str, Any] = {"crs": found.crs.to_json_dict()}
        if found.lattice:
            shared["lattice"] = found.lattice[:6]
        save_locations(out, sorter.scored(found, codes), **shared)
