"""Buildings with their floor space, and the dwellings that are known to be in them."""

import logging

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.config.place import Dwellings, Units
from popweave.controls.sources import recognise
from popweave.core.errors import InputError
from popweave.core.limits import Limit
from popweave.files.readers.shapes import only_areas, read_shapes
from popweave.files.readers.tables import read_table
from popweave.place.geometry import area_scale, transform
from popweave.place.polygons import Polygons
from popweave.place.select import amounts, find_column, kept_rows

log = logging.getLogger(__name__)

DWELLINGS = Limit("dwellings in one building", 100_000)
_METRES = {"m": 1.0, "ft": 0.3048, "feet": 0.3048, "'": 0.3048}


def read_buildings(
    spec: Dwellings, regions: gpd.GeoSeries | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Buildings (`id, zone, x, y, floor_space, price`) and dwellings (`building, area, price`).

    `building` is a position among the buildings. What is unknown is NaN.
    """
    table, shapes = read_shapes(spec.file, spec.layer)
    id_column = find_column(table, spec.id_column, "building", "id")
    ids = table.text(id_column, required=True) if id_column else table.frame.index.astype(str)
    ids = pd.Series(ids, table.frame.index)
    if id_column:
        table.refuse(ids.duplicated(), id_column, "is the id of an earlier building too")
    shapes = only_areas(shapes[kept_rows(table, spec.where)], spec.file, "buildings")
    shapes = shapes[~shapes.is_empty]
    kept = pd.Series(table.frame.index.isin(shapes.index), table.frame.index)
    table, footprints = table.rows(kept), np.array(shapes.values)
    if not kept.any():
        raise InputError(spec.file, "buildings must be polygons")
    inner = shapely.get_coordinates(shapely.point_on_surface(footprints))
    xy = inner if regions is None else transform(inner, shapes.crs, regions.crs)
    if regions is None:
        zones = np.full(len(inner), "")
    elif spec.zone_column:
        zones = recognise(table.text(spec.zone_column), list(regions.index)).fillna("").to_numpy()
    else:
        zones = np.append(regions.index.to_numpy(), "")[Polygons(regions).owner(xy, regions.crs)]

    heights = amounts(table, spec.height_column, "height", units=_METRES)
    levels = amounts(table, spec.storeys_column, "building:levels", "num_floors")
    heights = heights.fillna(levels * spec.floor_height)
    if unknown := heights.isna().sum():
        log.warning(
            f"{spec.file}: {unknown:,} buildings have no height, "
            "and get their zone's median or else one storey"
        )
    heights = heights.fillna(heights.groupby(zones).transform("median"))
    storeys = np.fmax(1, np.round(heights / spec.floor_height))
    buildings = pd.DataFrame(
        {
            "id": ids[kept],
            "zone": zones,
            "x": xy[:, 0],
            "y": xy[:, 1],
            "floor_space": shapely.area(footprints) * area_scale(inner, shapes.crs) * storeys,
            "price": amounts(table, spec.price_column, "price"),
        }
    ).reset_index(drop=True)

    units = pd.DataFrame({"building": np.zeros(0, dtype=int), "area": np.nan, "price": np.nan})
    if spec.units:
        units = _read_units(spec.units, spec.file, ids, kept)
    counts = amounts(table, spec.count_column, "dwellings").fillna(0).round()
    DWELLINGS.check(counts.max(), spec.file, f"{table.unit} {counts.idxmax()}")
    unlisted = counts.to_numpy(int) - np.bincount(units["building"], minlength=len(buildings))
    counted = pd.DataFrame({"building": np.repeat(buildings.index, np.maximum(unlisted, 0))})
    return buildings, pd.concat([units, counted], ignore_index=True)


def _read_units(spec: Units, footprints: str, ids: pd.Series, kept: pd.Series) -> pd.DataFrame:
    column = spec.building_column or "building"
    table = read_table(spec.file, [column], records=True)
    named = table.text(column, required=True)
    named = recognise(named, list(ids))
    table.refuse(named.isna(), column, f"is not the id of a building in {footprints}")
    units = pd.DataFrame(
        {
            "building": pd.Index(ids[kept]).get_indexer(named),
            "area": amounts(table, spec.area_column, "area"),
            "price": amounts(table, spec.price_column, "price"),
        }
    )
    return units[units["building"] >= 0]
