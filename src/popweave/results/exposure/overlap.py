"""The exact area that a parallelogram shares with a pixel."""

import numpy as np

_TINY = 1e-12


def pixel_shares(x: np.ndarray, y: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """The share of each parallelogram that lies in the square from (0, 0) to (1, 1).

    `x` and `y` are a corner, and `sides` has four rows: x and y of the two sides from there. By
    Green's theorem the area is the integral of x dy around the outline, both clipped to the square.
    """
    ux, uy, vx, vy = sides
    if uy.any():
        area = _edge(x + ux, y + uy, vx, vy) - _edge(x, y, vx, vy)
        area += _edge(x, y, ux, uy) - _edge(x + vx, y + vy, ux, uy)
    else:  # level edges add nothing, and the other two cross the same rows
        area = np.subtract(*_edge(np.array([x + ux, x]), y, vx, vy))
    return area / (ux * vy - uy * vx)


def _edge(x: np.ndarray, y: np.ndarray, dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    first, last = y.clip(0, 1), (y + dy).clip(0, 1)
    slope = dx / (dy + (np.abs(dy) < _TINY))
    a, b = (first - y) * slope, (last - y) * slope
    low, high = x + np.minimum(a, b), x + np.maximum(a, b)
    high += (np.abs(high) + 1) * np.finfo(high.dtype).eps  # so that an upright edge has a mean too
    near, far = low.clip(0, 1), high.clip(0, 1)
    integral = (far - near) * (far + near) / 2 + (high.clip(1, np.inf) - low.clip(1, np.inf))
    return (last - first) * (integral / (high - low))
