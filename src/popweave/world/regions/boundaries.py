"""Boundaries, one per region code."""

import logging
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.readers.shapes import only_areas, read_shapes
from popweave.world.regions import columns
from popweave.world.regions.names import crossed, read_crosswalk

log = logging.getLogger(__name__)


def read_boundaries(
    file: PathLike,
    id_column: str | None = None,
    *,
    country: str | None = None,
    name_column: str | None = None,
    crosswalk: Mapping[str, str] | PathLike | None = None,
    layer: str | None = None,
) -> gpd.GeoDataFrame:
    """`country`, `name`, `continent` and geometry by region code. Shapes of one code are joined."""
    table, shapes = read_shapes(file, layer)
    id_column = table.column(id_column) if id_column else table.column(*columns.CODE)
    labels = table.text(id_column)
    if (labels == "").any():
        log.warning(f"{file}: left out {(labels == '').sum()} shapes without a {id_column}")
        table, shapes, labels = table.rows(labels != ""), shapes[labels != ""], labels[labels != ""]
    if shapes.empty:
        raise InputError(file, "boundaries must be polygons with a code each")
    areas = only_areas(shapes, file, "boundaries")
    kept = shapes.is_empty | ~areas.is_empty
    table, shapes, labels = table.rows(kept), areas[kept], labels[kept]
    codes = labels
    if links := read_crosswalk(crosswalk):
        linked = crossed(labels.unique(), links)
        codes = labels.map({label: found[0] for label, found in linked.items() if found})
        table.refuse(codes.isna(), id_column, "is not in the crosswalk")

    def optional(*names: str) -> pd.Series | str:
        found = table.find(*names)
        return table.text(found) if found else ""

    name = table.text(name_column) if name_column else optional("name", "region")
    described = pd.DataFrame(
        {"region": codes, "name": name, "continent": optional("continent")}
        | {"country": country or optional(*columns.COUNTRY)}
    )
    described["country"] = columns.countries(described["country"], codes)
    frame = gpd.GeoDataFrame(described, geometry=shapes)
    frame = frame.dissolve("region") if codes.duplicated().any() else frame.set_index("region")
    if frame.is_empty.any():
        log.warning(f"{file}: empty geometries for {some(frame.index[frame.is_empty])}")
    return frame.sort_index()


def in_countries(boundaries: gpd.GeoDataFrame, file: PathLike) -> gpd.GeoDataFrame:
    """Those that a run can use, as their country is known."""
    stateless = boundaries["country"] == ""
    if stateless.all():
        raise InputError(file, "does not tell the country; set `boundaries.country`")
    if stateless.any():  # GDL's files have land of no region under the code NA
        log.warning(f"{file}: left out {some(boundaries.index[stateless])}, of no country")
        boundaries = boundaries[~stateless]
    return boundaries


def load_boundaries(shapes: PathLike, around: str = "", km: float = 0) -> gpd.GeoDataFrame:
    """All stored boundaries, or those that can claim a cell within `km` of the country `around`."""
    if not around:
        return gpd.read_parquet(shapes)
    own = gpd.read_parquet(shapes, filters=[("country", "==", around)])
    if own.is_empty.all():
        return own
    margin = (50 + 2 * km) * (1 / 20 if own.crs.is_geographic else 4000)  # generous, in any unit
    near = gpd.read_parquet(shapes, bbox=own.total_bounds + margin * np.array([-1, -1, 1, 1]))
    return pd.concat([own, near.drop(own.index, errors="ignore")]).sort_index()
