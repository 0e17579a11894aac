"""Households into grid cells, a batch at a time, so that each cell ends with its share of persons."""

import numpy as np

from popweave.place.spread import Spread


class Quotas:
    """The persons that each of some places, such as cells or zones, is still owed.

    The places lie end to end on a line, each as long as what it is owed. A batch of households is
    shuffled and stretched along the whole line, so that copies of a template scatter over the
    region, and later batches make up for the rounding of earlier ones.
    """

    def __init__(self, places: np.ndarray, owed: np.ndarray) -> None:
        """`places` are positions in `owed`."""
        # With like cells as neighbours, cells of less than a household pay for each other's
        # excess, and sparse land keeps its total.
        self._places = places[np.argsort(owed[places], kind="stable")].astype(np.int32)
        self._ends, self._size = np.cumsum(owed[self._places]), len(owed)
        self._reached, self._taken = np.zeros((2, len(places)), dtype=np.int64)

    @staticmethod
    def by_row(table: np.ndarray) -> dict[int, "Quotas"]:
        """For each group (rows) that has anybody, the persons that it owes each place (columns)."""
        groups = np.flatnonzero(table.any(axis=1)).tolist()
        return {group: Quotas(np.flatnonzero(table[group]), table[group]) for group in groups}

    def placed(self) -> np.ndarray:
        """The persons and the households so far, at each position of `owed`."""
        counts = np.zeros((2, self._size), dtype=np.int64)
        counts[:, self._places] = np.diff([self._reached, self._taken], prepend=0)
        return counts

    def draw(self, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A place for each of the next households."""
        if len(self._places) == 1:
            self._reached += sizes.sum()
            self._taken += len(sizes)
            return self._places.repeat(len(sizes))
        order = rng.permutation(len(sizes))
        shuffled = sizes.take(order)
        reached = np.concatenate([[0], np.cumsum(shuffled)])
        # A household that straddles two places goes where a random one of its points lies.
        points = reached[1:] - shuffled * rng.random(len(sizes), np.float32)
        still_owed = self._ends - self._reached
        # Whole households can bring a class of cell a few more persons than it was owed.
        line = still_owed if still_owed[-1] > 0 else self._ends
        ends = np.maximum.accumulate(line) * (reached[-1] / line[-1])
        taken = np.searchsorted(points, ends, "right")
        taken[-1] = len(sizes)
        self._taken += taken
        self._reached += reached.take(taken)
        places = np.empty(len(sizes), dtype=np.int32)
        places[order] = np.repeat(self._places, np.diff(taken, prepend=0))
        return places


class CellPlacer:
    """Each household draws a class of cell by its kind, and then a cell of that class."""

    def __init__(self, spread: Spread) -> None:
        table, expected = spread.table, spread.cell_persons
        self._size = len(expected)
        self._by_kind = Quotas.by_row(table)
        self._by_class = {
            number: Quotas(np.flatnonzero(spread.classes.of_cell == number), expected)
            for number in np.flatnonzero(table.any(axis=0)).tolist()
        }

    def placed(self) -> np.ndarray:
        """The persons and the households so far in each cell, as two rows."""
        counts = (quotas.placed() for quotas in self._by_class.values())
        return sum(counts, np.zeros((2, self._size), np.int64))

    def draw(self, sizes: np.ndarray, kinds: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        classes = draw_by_group(self._by_kind, kinds, sizes, rng)
        return draw_by_group(self._by_class, classes, sizes, rng)


def draw_by_group(
    quotas: dict[int, Quotas], groups: np.ndarray, sizes: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A place for each household, from the quotas of its group."""
    places = np.empty(len(sizes), dtype=np.int32)
    for group, of_group in quotas.items():
        if len(chosen := np.flatnonzero(groups == group)):
            places[chosen] = of_group.draw(sizes.take(chosen), rng)
    return places


def total_variation(placed: np.ndarray, expected: np.ndarray) -> float:
    """The share of persons who would have to move for two distributions to agree."""
    return float(np.abs(placed / placed.sum() - expected / expected.sum()).sum() / 2)
