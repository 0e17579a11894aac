"""All that is measured of each cell: where each hazard is known, where it is exceeded, and its damage."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan
from typing import Protocol

import numpy as np

from popweave.core.errors import InputError, some
from popweave.results.exposure.footprints import Footprints

ANNUAL = "annual"


class Hazard(Protocol):
    """`box` is in degrees. Polygons without values have one threshold, which is NaN."""

    name: str
    above: list[float]
    box: tuple[float, ...]

    def shares(self, homes: Footprints) -> np.ndarray:
        """Rows: the share of each footprint that is covered, then that above each threshold.

        With a curve, more rows follow: each threshold's damage per household of the footprint.
        """

    def check(self) -> None:
        """Refuse the answer, if what was read of the map casts doubt on it."""


@dataclass(frozen=True)
class Layer:
    """One threshold of one hazard. `covered`, `exposed` and `damage` are its rows in `measure`."""

    hazard: str
    above: float
    covered: int
    exposed: int
    damage: int | None
    return_period: float = float("nan")

    @property
    def title(self) -> str:
        return layer_title(self.hazard, self.above)


class Layers:
    """Given `return_periods`, one for each hazard, the expected annual layers come last."""

    def __init__(
        self, hazards: Sequence[Hazard], damage: bool, return_periods: Sequence[float] = ()
    ) -> None:
        self.hazards, self.has_damage = hazards, damage
        self.items: list[Layer] = []
        self.rows = 0
        self._weights = _annual_weights(hazards, return_periods) if return_periods else None
        for hazard, period in zip(hazards, return_periods or [np.nan] * len(hazards), strict=True):
            self._add(hazard.name, hazard.above, period)
        if return_periods:
            self._add(ANNUAL, hazards[0].above, np.nan)

    def _add(self, name: str, thresholds: Sequence[float], period: float) -> None:
        covered, count = self.rows, len(thresholds)
        for exposed, above in enumerate(thresholds, covered + 1):
            damage = exposed + count if self.has_damage else None
            self.items.append(Layer(name, above, covered, exposed, damage, period))
        self.rows += 1 + count * (2 if self.has_damage else 1)

    @property
    def has_annual(self) -> bool:
        return self._weights is not None

    @property
    def headline(self) -> list[Layer]:
        """Those that pictures show: the annual ones if there are any, and else all."""
        return [layer for layer in self.items if layer.hazard == ANNUAL or not self.has_annual]

    def measure(self, homes: Footprints) -> np.ndarray:
        """The `rows` of all layers, with a column for each footprint."""
        shares = [hazard.shares(homes) for hazard in self.hazards]
        if self._weights is not None:
            annual = np.tensordot(self._weights, shares, 1)
            annual[0] = np.max([rows[0] for rows in shares], axis=0)
            shares.append(annual)
        return np.vstack(shares) if shares[1:] else shares[0]


def layer_title(hazard: str, above: float) -> str:
    return hazard if isnan(above) else f"{hazard} above {above:g}"


def picture_title(hazard: str, above: float, annual: bool) -> str:
    return layer_title("all return periods" if annual else hazard, above).replace(
        " above", ", above"
    )


def _annual_weights(hazards: Sequence[Hazard], return_periods: Sequence[float]) -> np.ndarray:
    """What each map adds to the integral over the yearly chance, by trapezoids.

    Beyond the rarest map its exposure holds. What is more frequent than the first counts as nothing.
    """
    names, periods = [hazard.name for hazard in hazards], np.array(return_periods)
    if len(periods) != len(hazards):
        cause = f"needs one for each hazard, and has {len(periods)} for {len(names)}: {some(names)}"
        raise InputError("return_periods", cause)
    if not (np.isfinite(periods) & (periods >= 1)).all() or len(set(periods)) < len(periods):
        raise InputError("return_periods", "must be different numbers of years, each 1 or more")
    if ANNUAL in names:
        raise InputError("hazard", f"{ANNUAL!r} names the expected annual rows; rename that map")
    if not all(np.array_equal(hazard.above, hazards[0].above, True) for hazard in hazards):
        raise InputError("return_periods", "cannot join depths with polygons that have none")
    order = np.argsort(-periods)
    chances = 1 / periods[order]
    edges = np.concatenate([[0], (chances[:-1] + chances[1:]) / 2, chances[-1:]])
    weights = np.empty(len(periods))
    weights[order] = np.diff(edges)
    return weights
