"""The tiles of GHSL that a country needs."""

import geopandas as gpd
import numpy as np
import shapely

from popweave.files.download import ghsl
from popweave.files.readers.shapes import project


def ghsl_tiles(shapes: gpd.GeoSeries, snap_km: float) -> list[str]:
    """The tiles within reach of these regions."""
    row, column = np.divmod(np.arange(ghsl.ROWS * ghsl.COLUMNS), ghsl.COLUMNS)
    left, top = ghsl.LEFT + column * ghsl.TILE, ghsl.TOP - row * ghsl.TILE
    tree = shapely.STRtree(shapely.box(left, top - ghsl.TILE, left + ghsl.TILE, top))
    projected = np.asarray(project(shapes, ghsl.CRS))
    reached = tree.query(projected, "dwithin", distance=1000 * snap_km + 1)[1]
    return [f"R{row[at] + 1}_C{column[at] + 1}" for at in np.unique(reached)]
