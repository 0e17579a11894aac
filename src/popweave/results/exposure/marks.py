"""Values of a hazard map that are marks and not measurements, such as 999 for permanent water."""

import threading

import numpy as np

_LEAST = 80  # a smaller value cannot be told from a measurement
_HUGE = 1e15
_USUAL: list[float] = [99, 127, 128, 254, 255, 888, 8888, 32766, 32767, 32768, 65534, 65535]
_USUAL += [10**digits - less for digits in range(3, 10) for less in (1, 2)]
_USUAL += [99.9, 99.99, 999.9, 9999.9, 2**31, 2**32]
_CANDIDATES = np.array([*_USUAL, *np.negative(_USUAL)])
_NEAR = 0.2  # values within this share of a candidate show what is ordinary there
_SPIKE = 20


class Marks:
    """A usual mark is one if the map has nothing near it, or far less of what is near.

    So 999 is a depth in a map of centimetres that has 950 and 1,020 as often.
    """

    def __init__(self) -> None:
        self._hits, self._near = np.zeros((2, len(_CANDIDATES)))
        self._huge: set[float] = set()
        self._counting = threading.Lock()

    def look_at(self, values: np.ndarray, where: np.ndarray | bool = True) -> None:
        if not max(np.fmax.reduce(values, None), -np.fmin.reduce(values, None)) >= _LEAST:
            return
        large = np.sort(values[(np.abs(values) >= _LEAST) & where])

        def within(share: float) -> np.ndarray:
            reach = np.abs(_CANDIDATES) * share
            low, high = ((_CANDIDATES + sign * reach).astype(large.dtype) for sign in (-1, 1))
            return np.searchsorted(large, high, "right") - np.searchsorted(large, low)

        with self._counting:
            self._huge |= set(np.unique(large[np.abs(large) > _HUGE])[:5].tolist())
            self._hits += within(0)
            self._near += within(_NEAR)

    def found(self) -> list[float]:
        # Marks come in pairs, such as 998 and 999, which must not vouch for each other.
        close = np.abs(_CANDIDATES[:, None] - _CANDIDATES) <= np.abs(_CANDIDATES)[:, None] * _NEAR
        others = self._near - close @ self._hits
        expected = others / (2 * _NEAR * np.abs(_CANDIDATES))
        alone = (others <= 0) & (self._hits > 0)
        spike = self._hits > _SPIKE * np.maximum(expected, 10)
        return sorted({*_CANDIDATES[alone | spike].tolist(), *self._huge})


def spelled(value: float) -> str:
    return f"{value:.0f}" if abs(value) < _HUGE and value == round(value) else f"{value:.8g}"
