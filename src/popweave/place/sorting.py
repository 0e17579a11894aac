"""How rich each cell is, by density, by an index of wealth, or by a poverty map.

A cell's score is the mean normal score of its people's rank by dollars, up to a constant. `Spread`
sorts town households over town cells by it, and rural ones over rural cells. The gap between the
two comes from the households themselves, so it is not counted twice. benchmarks/districts.py fits
the slopes.
"""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.special import ndtr, ndtri

from popweave.place.cell_lists import Cells
from popweave.place.cover import Overlaps
from popweave.place.geometry import area_scale
from popweave.place.polygons import Polygons, without_overlaps

DENSITY_SLOPE = 0.2  # per log of the people within about 5 km
INDEX_SLOPE = 0.4  # per normal score of a cell's rank by the index, among the country's people
_BLOCK_METRES = 3000  # three by three such blocks have the area of a disc with a radius of 5 km
_ROUNDS = 40  # of matching a map's districts


def density_scores(cells: Cells, crs: CRS) -> np.ndarray:
    """Only the region's own people count, so it needs no other region's cells."""
    middle = len(cells.row) // 2
    centre = np.array([cells.lattice @ (cells.column[middle], cells.row[middle])])
    metres = np.sqrt(abs(cells.lattice.determinant) * area_scale(centre, crs)[0])
    side = max(round(_BLOCK_METRES / metres), 1) if metres else 1
    row, column = ((at - at.min()) // side + 1 for at in (cells.row, cells.column))
    width = int(column.max()) + 2
    block = row.astype(np.intp) * width + column
    people = np.zeros((int(row.max()) + 2) * width, np.float32)
    np.add.at(people, block, cells.people.astype(np.float32))
    across = people[:-2] + people[1:-1] + people[2:]
    around = sum(across.take(block + shift - 1) for shift in (-width, 0, width))
    # Below a few people per square kilometre, emptier is not poorer.
    return np.asarray(DENSITY_SLOPE * np.log(around / (3 * side * metres / 1000 or 1) ** 2 + 3))


def index_scores(values: Sequence[np.ndarray], regions: Sequence[Cells]) -> list[np.ndarray]:
    """For all regions of a country, from an index at their cells. Its unit does not matter.

    A cell without a value counts as average among its region's cells of its type.
    """
    index = np.concatenate(values)
    known = np.flatnonzero(~np.isnan(index))
    _, level = np.unique(index[known], return_inverse=True)
    people = np.bincount(level, np.concatenate([cells.people for cells in regions])[known])
    ranks = (people.cumsum() - people / 2) / people.sum()
    scores = np.full(len(index), np.nan)
    scores[known] = INDEX_SLOPE * ndtri(ranks.clip(0.001, 0.999))[level]
    parts = np.split(scores, np.cumsum([len(part) for part in values])[:-1])
    for cells, part in zip(regions, parts, strict=True):
        given = ~np.isnan(part)
        for rural in (0, 1) if given.any() else ():
            like = given & (cells.rural == rural)
            like = like if like.any() else given
            part[~given & (cells.rural == rural)] = np.average(
                part[like], weights=cells.people[like]
            )
    return parts


class Districts:
    """Polygons with their poverty `rates`. Where they overlap, the smallest holds, as in `zones`."""

    def __init__(self, shapes: gpd.GeoSeries, rates: pd.Series) -> None:
        self._polygons = Polygons(without_overlaps(shapes, shapely.area(shapes.values)))
        self._rates = rates.to_numpy(float)

    def _overlaps(self, cells: Cells, crs: CRS) -> Overlaps:
        """With the districts that have a rate."""
        found = self._polygons.overlaps(crs, cells.lattice, cells.row, cells.column)
        return Overlaps(*(array[~np.isnan(self._rates[found.owner])] for array in found))

    def cover(self, cells: Cells, crs: CRS) -> tuple[float, float]:
        """The share of a region's people who are on the map, and their poverty rate."""
        cell, district, share = self._overlaps(cells, crs)
        people = cells.people[cell] * share
        if not people.any():
            return 0.0, 0.0
        covered = min(people.sum() / cells.people.sum(dtype=float), 1)
        return covered, float(np.average(self._rates[district], weights=people))

    def cell_rates(self, cells: Cells, crs: CRS, scores: np.ndarray, rest: float) -> np.ndarray:
        """Rates that average to each district's, and to `rest` where the map has none.

        Within a district they fall as the `scores` rise. A cell that districts share has one rate,
        so each district's level is moved until its cells make up for that.
        """
        cell, district, share = self._overlaps(cells, crs)
        outside = 1 - np.bincount(cell, share, len(scores))
        unmapped = np.flatnonzero(outside > 1e-4)
        cell, share = np.append(cell, unmapped), np.append(share, outside[unmapped])
        share /= np.bincount(cell, share)[cell]
        used, part = np.unique(np.append(district, np.full(len(unmapped), -1)), return_inverse=True)
        wanted = ndtri(np.append(self._rates, rest)[used].clip(1e-4, 1 - 1e-4))
        people = cells.people[cell] * share
        people /= np.bincount(part, people)[part]
        above_district = scores[cell] - np.bincount(part, people * scores[cell])[part]
        level = wanted.copy()
        for _ in range(_ROUNDS):
            rates = np.bincount(cell, share * ndtr(level[part] - above_district))
            reached = np.bincount(part, people * rates[cell]).clip(1e-9, 1 - 1e-9)
            level = (level + wanted - ndtri(reached)).clip(-5, 5)
        return rates
