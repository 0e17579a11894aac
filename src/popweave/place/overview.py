"""Where the households are, thinned for the report's map."""

from collections.abc import Iterable, Iterator

import numpy as np

from popweave.files.output.parquet import read_batches
from popweave.place.files import read_points
from popweave.place.geometry import transform
from popweave.place.placed import Placed

MOST_POINTS = 20_000
_FINEST = 2.0**-14  # degrees; about 7 m


def household_points(regions: Iterable[Placed], most: int = MOST_POINTS) -> list[list[float]]:
    """Rows of longitude, latitude and households: the means of squares, as small as `most` allows."""
    rows, step = np.zeros((0, 3)), _FINEST
    for region in regions:
        for points, households in _weighted(region):
            new = np.column_stack([transform(points, region.crs), households])
            rows = np.concatenate([rows, new[np.isfinite(new).all(axis=1) & (households > 0)]])
            while len(rows := _merge(rows, step)) > most:
                step *= 2
    return [[round(lon, 5), round(lat, 5), int(count)] for lon, lat, count in rows.tolist()]


def _weighted(region: Placed) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    if region.gridded:
        counts = (batch["households"] for batch in read_batches(region.cells, ["households"]))
        yield from zip(read_points(region.cells), counts, strict=True)
    else:
        yield from ((points, np.ones(len(points))) for points in read_points(region.places))


def _merge(rows: np.ndarray, step: float) -> np.ndarray:
    squares = np.floor(rows[:, :2] / step).astype(np.int64) @ [2**32, 1]
    square = np.unique(squares, return_inverse=True)[1]
    households = np.bincount(square, rows[:, 2])
    means = [np.bincount(square, rows[:, axis] * rows[:, 2]) / households for axis in (0, 1)]
    return np.column_stack([*means, households])
