"""Fractional weights that meet the controls of zones and of the areas above them together.

Weights are a matrix of zones by kinds of household. The levels take turns at a Newton step on the
entropy dual, all areas of a level at once. The zones go last, so they hold where levels conflict.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popweave.fit.entropy import Bounds, entropy, tolerance

_TURNS = 300
_STEPS = 12  # a zone that needs more is fitted alone
_LARGEST_STEP = 1.0  # in the logarithm of a weight
_RIDGE = 1e-7  # controls repeat each other, as all tables of an area have one total
_DRIFT = 0.3  # how far the logarithm of a weight may move before the Hessians are made anew
_CELLS = 1 << 22


@dataclass(frozen=True)
class Tier:
    """One level: each zone's `area`, and each area's `targets`, which are NaN where it has none."""

    area: np.ndarray
    incidence: np.ndarray
    targets: np.ndarray

    @cached_property
    def _members(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The zones in the order of their areas, and where each begins; None if each is its own."""
        order = np.argsort(self.area, kind="stable")
        alone = np.array_equal(self.area, np.arange(len(self.area)))
        return None if alone else (order, np.flatnonzero(np.diff(self.area[order], prepend=-1)))

    @cached_property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.targets)

    @cached_property
    def _products(self) -> np.ndarray | None:
        """What each kind adds to the upper half of a Hessian, unless that is too much to keep."""
        matrix = self.incidence
        if matrix.size * matrix.shape[1] > _CELLS:
            return None
        rows, columns = np.triu_indices(matrix.shape[1])
        return matrix[:, rows] * matrix[:, columns]

    @cached_property
    def _in_upper_half(self) -> np.ndarray:
        """For each cell of a Hessian, its column of `_products`."""
        position = np.zeros(self.incidence.shape[1:] * 2, dtype=np.intp)
        rows, columns = np.triu_indices(len(position))
        position[rows, columns] = position[columns, rows] = np.arange(len(rows))
        return position

    def summed(self, weights: np.ndarray) -> np.ndarray:
        if self._members is None:
            return weights
        if len(self.targets) == 1:
            return weights.sum(axis=0, keepdims=True)
        return np.add.reduceat(weights[self._members[0]], self._members[1])

    def hessians(self, summed: np.ndarray) -> np.ndarray:
        matrix = self.incidence
        if self._products is None:
            return np.array([(area * matrix.T) @ matrix for area in summed])
        return (summed @ self._products).take(self._in_upper_half, axis=1)

    def gaps(self, weights: np.ndarray) -> np.ndarray:
        return np.where(self.known, self.summed(weights @ self.incidence) - self.targets, 0)


def fit_together(priors: np.ndarray, zones: Tier) -> tuple[np.ndarray, np.ndarray]:
    """What `entropy` gives for each zone, with one step for all; and for which zones that is so."""
    sizes = np.nanmax(zones.targets, axis=1, initial=0)
    weights = priors * ~((zones.targets == 0) @ (zones.incidence.T != 0))
    weights *= (sizes / np.maximum((weights @ zones.incidence).max(axis=1), 1e-100))[:, None]
    for _ in range(_STEPS):
        gaps = zones.gaps(weights)
        if (met := np.abs(gaps).max(axis=1) <= 1e-9 * sizes).mean() > 0.95:
            break
        weights *= np.exp(_Newton(zones, weights).step(gaps, 2 * _LARGEST_STEP))
    return weights, met


def coordinate(
    weights: np.ndarray, zones: Tier, parents: Sequence[Tier], bounds: Bounds | None
) -> np.ndarray:
    """Move `weights`, which meet the zones' targets, until they meet those of the parents too."""
    start, free, previous = weights, weights.copy(), np.zeros(1)
    if bounds is not None:
        bounds = (np.where(weights > 0, bounds[0], 0), bounds[1])
    weights, limit = free, tolerance(np.zeros(1)) / 2
    newtons, drift = dict[int, _Newton](), 0.0
    for _ in range(_TURNS):
        if drift > _DRIFT or bounds is not None:
            newtons, drift = {}, 0.0
        for level, tier in enumerate([*parents, zones]):
            if level not in newtons:
                # Weights at a bound do not answer to a step, but some of them may come off it.
                moving = weights if bounds is None else weights * np.where(weights == free, 1, 0.2)
                newtons[level] = _Newton(tier, moving)
            change = newtons[level].step(tier.gaps(weights))
            drift += max(change.max(), -change.min())
            free *= np.exp(change) if len(change) == 1 else np.exp(change)[tier.area]
            weights = free if bounds is None else np.clip(free, *bounds)
        gaps = np.concatenate([tier.gaps(weights).ravel() for tier in parents])
        if np.abs(gaps).max() < limit or np.abs(gaps - previous).max() < limit / 50:
            break
        previous = gaps
    for zone in np.flatnonzero(np.abs(zones.gaps(weights)).max(axis=1, initial=0) > limit):
        own = zones.known[zone]
        limits = None if bounds is None else (bounds[0][zone], bounds[1][zone])
        closed = entropy(
            zones.incidence[:, own], zones.targets[zone, own], weights[zone], bounds=limits
        )
        weights[zone] = closed.weights if closed.converged else start[zone]
    return weights


class _Newton:
    """The inverse Hessian of each area of a tier, which serves until the weights have moved far."""

    def __init__(self, tier: Tier, moving: np.ndarray) -> None:
        summed, known = tier.summed(moving), tier.known
        hessian = tier.hessians(summed)
        hessian *= known[:, None] * known[:, :, None]
        diagonal = np.einsum("aii->ai", hessian)
        self.supported = diagonal > 1e-9  # else the seed lacks the category
        diagonal += _RIDGE * diagonal + 1e-9
        self.inverse, self.matrix, self.live = (
            np.linalg.inv(hessian),
            tier.incidence,
            summed >= 1e-12,
        )

    def step(self, gaps: np.ndarray, largest: float = _LARGEST_STEP) -> np.ndarray:
        """The change of the logarithm of each kind's weight, in each area."""
        change = (self.inverse @ (-gaps * self.supported)[..., None])[..., 0] @ self.matrix.T
        change *= self.live
        change /= np.maximum(np.abs(change).max(axis=1, keepdims=True) / largest, 1)
        return np.asarray(change)
