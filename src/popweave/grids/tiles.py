"""The tiles of GHSL that a country needs."""

import geopandas as gpd
import numpy as np
import shapely

from popweave.files.download import ghsl
from popweave.files.readers.shapes import project

_COAST = 20_000  # metres by which a coarse boundary may reach into the sea


def ghsl_tiles(shapes: gpd.GeoSeries, snap_km: float) -> dict[str, list[str]]:
    """The `tiles` within reach of these regions, and those of them that surely have `land`."""
    row, column = np.divmod(np.arange(ghsl.ROWS * ghsl.COLUMNS), ghsl.COLUMNS)
    left, top = ghsl.LEFT + column * ghsl.TILE, ghsl.TOP - row * ghsl.TILE
    tree = shapely.STRtree(shapely.box(left, top - ghsl.TILE, left + ghsl.TILE, top))
    projected = np.asarray(project(shapes, ghsl.CRS))
    inland = shapely.buffer(shapely.simplify(projected, _COAST / 4), -_COAST)
    found = {
        "tiles": tree.query(projected, "dwithin", distance=1000 * snap_km + 1)[1],
        "land": tree.query([*inland, *shapely.point_on_surface(projected)], "intersects")[1],
    }
    return {
        name: [f"R{row[i] + 1}_C{column[i] + 1}" for i in np.unique(positions)]
        for name, positions in found.items()
    }
