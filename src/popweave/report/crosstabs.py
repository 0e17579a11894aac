"""Every two-way table of a population, in one pass over its templates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from popweave.core.attributes import declared

MOST_ATTRIBUTES = 24
_MOST_VALUES = 12  # with more, numbers are put in classes and text is left out
_CLASSES = 5
_JOINT = 256  # combinations in a group of attributes


@dataclass(frozen=True)
class Categories:
    """One label per value, or with `ranged` per class that starts at it; and one for the rest."""

    name: str
    values: list[Any]
    labels: list[str]
    ranged: bool = False

    def of(self, members: pa.Table) -> np.ndarray:
        column, rest = members[self.name], len(self.values)
        if self.ranged:
            numbers = column.to_numpy().astype(float)
            # As `cut` compares them: in single precision, 4.2 is a little less.
            edges = np.array(self.values[1:], np.float32 if column.type == pa.float32() else float)
            return np.where(np.isnan(numbers), rest, np.searchsorted(edges, numbers, "right"))
        if column.type == pa.int8() and not column.null_count:  # a look-up is faster than a hash
            positions = np.full(256, rest, dtype=np.int32)
            positions[self.values] = np.arange(rest)
            return positions.take(column.to_numpy().view(np.uint8))
        found = pc.index_in(column, pa.array(self.values).cast(column.type))
        return np.asarray(found.fill_null(rest))


def find_categories(samples: Sequence[pa.Table], book: Mapping[str, Any]) -> list[Categories]:
    """Those of the code book, and for a seed's own columns those that the `samples` show."""
    found = []
    for name in samples[0].column_names:
        if codes := book.get(name):
            found.append(Categories(name, list(map(int, codes)), [*codes.values(), "unavailable"]))
        elif number := declared([name], book).get(name):
            found += [_classes(name, [0, *number.cuts])] if number.cuts else []
        else:
            known = pd.concat([sample[name].to_pandas() for sample in samples]).dropna()
            if 0 < len(values := sorted(known.unique().tolist())) <= _MOST_VALUES:
                found.append(Categories(name, values, [*map(_label, values), "other or missing"]))
            elif values and pd.api.types.is_numeric_dtype(known):
                cuts = np.quantile(known, np.arange(_CLASSES) / _CLASSES, method="lower")
                found.append(_classes(name, sorted({float(f"{cut:.3g}") for cut in cuts})))
    return found[:MOST_ATTRIBUTES]


def _classes(name: str, starts: list[float]) -> Categories:
    words = list(map(_label, starts))
    labels = [*(f"{a} to under {b}" for a, b in pairwise(words)), f"{words[-1]} and over"]
    labels[0] = f"under {words[1]}" if words[1:] else "any"
    return Categories(name, starts, [*labels, "missing"], ranged=True)


def _label(value: Any) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


class CrossTables:
    """The counts of each pair of categories, as one symmetric matrix.

    Attributes are counted in groups, by their combinations. That takes a pass per pair of groups,
    which for popweave's attributes is a tenth of the passes that pairs of attributes would take.
    """

    def __init__(self, attributes: Sequence[Categories]) -> None:
        self.attributes = attributes
        self._groups: list[list[Categories]] = [[]]
        for own in attributes:
            if np.prod([len(a.labels) for a in (*self._groups[-1], own)]) > _JOINT:
                self._groups.append([])
            self._groups[-1].append(own)
        self._has = [_indicators(group) for group in self._groups]

    def combinations(self, members: pa.Table) -> np.ndarray:
        """Each member's combination, with a row per group."""
        keys = np.zeros((len(self._groups), len(members)), dtype=np.int32)
        for key, group in zip(keys, self._groups, strict=True):
            for own in group:
                key *= len(own.labels)
                key += own.of(members)
        return keys

    def count(self, keys: np.ndarray, weights: np.ndarray) -> np.ndarray:
        has, weights = self._has, weights.astype(float)
        blocks = {
            (i, i): (has[i].T * np.bincount(keys[i], weights, len(has[i]))) @ has[i]
            for i in range(len(has))
        }
        for i, j in combinations(range(len(has)), 2):
            joint = np.bincount(keys[i] * len(has[j]) + keys[j], weights, len(has[i]) * len(has[j]))
            blocks[i, j] = has[i].T @ joint.reshape(len(has[i]), -1) @ has[j]
            blocks[j, i] = blocks[i, j].T
        return np.block([[blocks[i, j] for j in range(len(has))] for i in range(len(has))])

    def listed(self) -> list[tuple[str, list[str]]]:
        return [(own.name, own.labels) for own in self.attributes]


def _indicators(group: Iterable[Categories]) -> np.ndarray:
    """Whether each combination (row) has each category of the group's attributes (column)."""
    has = np.zeros((1, 0))
    for own in group:
        count = len(own.labels)
        has = np.hstack([has.repeat(count, axis=0), np.tile(np.eye(count), (len(has), 1))])
    return has


def packed(matrix: np.ndarray) -> dict[str, list[int]]:
    """For the page: the categories that anybody has, and the lower triangle of their counts."""
    used = np.flatnonzero(matrix.diagonal())
    counts = matrix[np.ix_(used, used)][np.tril_indices(len(used))]
    return {"used": used.tolist(), "counts": counts.astype(np.int64).tolist()}
