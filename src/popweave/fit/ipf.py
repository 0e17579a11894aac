"""Iterative proportional fitting (Deming and Stephan 1940), for every table that has margins."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_TINY = 1e-150  # a sum below this has nothing left to scale


@dataclass(frozen=True)
class Margin:
    """What sums of a table's cells should be.

    `totals` has the table's dimensions, with length 1 along those that are summed. Or `groups` says
    for each cell which of the `totals` it adds to, and -1 leaves a cell alone. With `shares`, the
    totals are only proportions of what their cells hold together.
    """

    totals: np.ndarray
    groups: np.ndarray | None = None
    shares: bool = False

    @cached_property
    def _summed_axes(self) -> tuple[int, ...]:
        return tuple(axis for axis, length in enumerate(self.totals.shape) if length == 1)

    def sums(self, table: np.ndarray) -> np.ndarray:
        if self.groups is None:
            return np.asarray(np.add.reduce(table, self._summed_axes, keepdims=True))
        groups = np.broadcast_to(self.groups, table.shape).ravel()
        return np.bincount(groups + 1, table.ravel(), len(self.totals) + 1)[1:]


def ipf(
    table: np.ndarray, margins: Sequence[Margin], sweeps: int = 1000, tolerance: float = 1e-10
) -> np.ndarray:
    """The table nearest to this one that has the margins. If they conflict, the last one holds.

    It stops once no sum is off by more than `tolerance` times the largest of its margin.
    """
    table = table.astype(float)
    for _ in range(sweeps):
        met = True
        for margin in margins:
            sums, totals = margin.sums(table), margin.totals
            if margin.shares:
                totals = totals * (sums.sum() / totals.sum())
            met = met and np.abs(sums - totals).max(initial=0) <= tolerance * totals.max(initial=0)
            factors = np.divide(totals, sums, out=np.zeros(sums.shape), where=sums > _TINY)
            table *= factors if margin.groups is None else np.append(factors, 1)[margin.groups]
        if met:
            break
    return table
