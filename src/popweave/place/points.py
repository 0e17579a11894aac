"""Uniform points in a polygon or along lines (algorithms 1 and 2 of SPEW's supplement).

A polygon comes as triangles and not as a box to reject from, so a chain of islands costs no more
than a square.
"""

import numpy as np


def draw_points(
    corners: np.ndarray, weights: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Points as rows of x and y. `corners` is (pieces, 3, 2) for triangles, (pieces, 2, 2) for lines."""
    # A multinomial and a shuffle are independent draws, without a search for each.
    pieces = np.repeat(np.arange(len(weights)), rng.multinomial(count, weights / weights.sum()))
    rng.shuffle(pieces)
    chosen = corners.take(pieces, axis=0)
    steps = rng.random((corners.shape[1] - 1, count))
    steps = np.where(steps.sum(axis=0) > 1, 1 - steps, steps)  # fold the parallelogram
    points = chosen[:, 0].copy()
    for corner, step in enumerate(steps, 1):
        points += step[:, None] * (chosen[:, corner] - chosen[:, 0])
    return points
