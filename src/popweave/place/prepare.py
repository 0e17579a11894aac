"""From boundaries, roads and buildings to the `Locations` of each region."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.config.place import Dwellings, Roads
from popweave.core.errors import InputError
from popweave.files.readers.shapes import only_of, project, read_shapes
from popweave.place.buildings import read_buildings
from popweave.place.geometry import segments, triangles
from popweave.place.locations import Locations
from popweave.place.select import kept_rows

ByRegion = Iterator[tuple[str, Locations]]


def point_locations(regions: gpd.GeoSeries, note: str = "") -> ByRegion:
    for code, shape in regions.items():
        corners, weights = triangles(shape, regions.crs)
        if len(weights):
            arrays = {"corners": corners, "weights": weights}
            yield code, Locations("points", arrays, note)


def read_roads(spec: Roads) -> gpd.GeoSeries:
    table, shapes = read_shapes(spec.file, spec.layer)
    shapes = only_of(1, shapes[kept_rows(table, spec.where)], spec.file, "roads")
    if (shapes := shapes[~shapes.is_empty]).empty:
        raise InputError(spec.file, "roads must be lines")
    return shapes


def road_locations(regions: gpd.GeoSeries, spec: Roads) -> ByRegion:
    roads = project(read_roads(spec), regions.crs)
    tree = shapely.STRtree(roads)
    for code, shape in regions.items():
        ends, weights = segments(
            roads[np.sort(tree.query(shape, "intersects"))], shape, regions.crs
        )
        if weights.any():
            arrays = {"corners": ends, "weights": weights}
            yield code, Locations("roads", arrays)
        else:
            yield from point_locations(regions.loc[[code]], "has no roads, so points fill its area")


def dwelling_locations(regions: gpd.GeoSeries, spec: Dwellings) -> ByRegion:
    buildings, units = read_buildings(spec, regions)
    houses = buildings.groupby("zone").indices
    homes = units.groupby(buildings["zone"].to_numpy()[units["building"]]).indices
    for code in regions.index:
        if code not in houses:
            note = "has no buildings, so points fill its area"
            yield from point_locations(regions.loc[[code]], note)
            continue
        own, listed = buildings.iloc[houses[code]], units.iloc[homes.get(code, [])]
        arrays = {
            "ids": own["id"].to_numpy(dtype=str),
            "xy": own[["x", "y"]].to_numpy(),
            "floor_space": own["floor_space"].to_numpy(),
            "building_price": own["price"].to_numpy(),
            "building": pd.Index(houses[code]).get_indexer(listed["building"]),
            "area": listed["area"].to_numpy(),
            "price": listed["price"].to_numpy(),
        }
        yield code, Locations("dwellings", arrays)
