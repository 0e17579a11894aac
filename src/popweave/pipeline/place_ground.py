"""The job that prepares the ground for placing."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyproj import CRS

from popweave.config.place import Dwellings, Roads
from popweave.core.files import PathLike
from popweave.grids.rasters import Grid
from popweave.pipeline.geography import load_boundaries
from popweave.place import prepare
from popweave.place.ground import save_grounds


def prepare_grounds(
    *,
    shapes: PathLike,
    country: str,
    method: str,
    spec: Mapping[str, Any],
    population: Sequence[PathLike],
    settlement: Sequence[PathLike],
    snap_km: float,
    out: PathLike,
) -> None:
    """What each region of a country offers its households; without a country, of the run."""
    boundaries = load_boundaries(shapes, country, snap_km)
    own = (boundaries[boundaries["country"] == country] if country else boundaries).geometry
    crs = boundaries.crs.to_json_dict()
    if method == "roads":
        save_grounds(out, prepare.road_grounds(own, Roads(**spec)), crs=crs)
    elif method == "dwellings":
        save_grounds(out, prepare.dwelling_grounds(own, Dwellings(**spec)), crs=crs)
    elif method == "points":
        save_grounds(out, prepare.point_grounds(own), crs=crs)
    elif own.is_empty.all():
        save_grounds(out, [], crs=crs)
    else:
        with Grid(population, settlement) as grid:
            cells = prepare.cell_grounds(grid, boundaries.geometry, list(own.index), snap_km)
            crs = CRS(grid.crs.to_wkt()).to_json_dict()
            save_grounds(out, cells, crs=crs, lattice=grid.transform[:6])
