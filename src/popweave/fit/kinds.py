"""A seed as controls see it: households that add the same to every table are one kind."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from popweave.core.controls import Controls
from popweave.core.seed import Seed
from popweave.fit.describe import describe
from popweave.fit.engine import Fit
from popweave.fit.task import Built


@dataclass(frozen=True)
class Templates:
    """The seed as it is `written` and as tables see it, and each household's seed `area`.

    In `coded`, only the head has a category of a table of households. Households that are `apart`
    are never merged, so that a region which changes a few columns can keep the rest of its `origin`.
    """

    written: Seed
    coded: Seed
    area: np.ndarray
    counts_persons: bool
    apart: bool = False
    origin: "Templates | None" = None
    _pools: dict[tuple[int, ...], Any] = field(default_factory=dict, init=False)

    def kinds(self, areas: list[int]) -> "Kinds":
        key = tuple(sorted(set(areas)))
        if key not in self._pools:
            self._pools.clear()  # tasks come in the order of their codes, and so mostly by area
            households = np.flatnonzero(np.isin(self.area, key) & (self.coded.weights > 0))
            origin = self.origin.kinds(areas) if self.origin else None
            self._pools[key] = Kinds(self, households, origin)
        return self._pools[key]

    def built(
        self, zone: str, controls: Controls, fit: Fit, households: np.ndarray, note: str = ""
    ) -> Built:
        """`fit` has the counts of these households."""
        assert fit.counts.min() >= 0 and np.isfinite(fit.weights).all(), (
            f"the fit of {zone} broke down"
        )
        used = np.flatnonzero(fit.counts) if fit.counts.any() else np.zeros(1, dtype=int)
        used = used[np.argsort(households[used])]
        sized = Seed({}, self.coded.sizes[households], fit.weights, self.coded.values)
        description = describe(sized, controls, fit, region=zone, note=note)
        return Built(zone, self.written.take(households[used]), fit.counts[used], description)


class Kinds:
    """Households of one seed area that add the same to every table are fitted as one kind."""

    def __init__(
        self, templates: Templates, households: np.ndarray, origin: "Kinds | None" = None
    ) -> None:
        coded, area = templates.coded.take(households), templates.area[households]
        first = kind = order = np.arange(len(coded))
        if not templates.apart:
            random = np.random.default_rng(0)
            digest = np.zeros(len(coded), dtype=np.int64)
            for column in coded.columns.values():
                marks = random.integers(2**62, size=int(column.max(initial=0)) + 2)
                digest += np.add.reduceat(marks[column], coded.starts)
            digest += area * random.integers(2**62) + coded.sizes * templates.counts_persons
            _, first, kind = np.unique(digest, return_index=True, return_inverse=True)
            order = np.argsort(kind, kind="stable")
        self.households, self.kind = households[order], kind[order]
        self.seed, self.area = coded.take(first), area[first]
        self.prior = np.bincount(kind, coded.weights)
        self.share = coded.weights[order] / self.prior[self.kind]
        self._origin, self._columns = origin, dict[object, np.ndarray]()

    def incidence(self, controls: Controls) -> np.ndarray:
        key = controls.layout
        if key not in self._columns:
            like = (self._origin.seed, self._origin.incidence(controls)) if self._origin else None
            self._columns[key] = controls.incidence(self.seed, like)
        return self._columns[key]

    def narrow_incidence(self, controls: Controls) -> np.ndarray | None:
        """The same in bytes, if it has only counts that fit in one."""
        if self.seed.sizes.max() > 127 or any(control.unit for control in controls.items):
            return None
        if (key := (controls.layout, "narrow")) not in self._columns:
            self._columns[key] = self.incidence(controls).astype(np.int8)
        return self._columns[key]

    @cached_property
    def _edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each household's share of its kind begins and ends, from exactly 0 to 1."""
        first = np.diff(self.kind, prepend=-1) > 0
        upper = np.where(np.roll(first, -1), 1.0, np.clip(np.cumsum(self.share) - self.kind, 0, 1))
        return np.where(first, 0.0, np.roll(upper, 1)), upper

    def spread(self, counts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each kind's count over its households, by a systematic sample of their weights."""
        if len(counts) == len(self.kind):
            return counts
        copies, offset = counts[self.kind], rng.random(len(counts))[self.kind]
        lower, upper = (np.floor(edge * copies + offset) for edge in self._edges)
        return (upper - lower).astype(np.int64)
