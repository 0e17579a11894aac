"""The seed: template households, of which a population holds whole copies."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from popweave.core.attributes import UNAVAILABLE, Level


@dataclass(frozen=True)
class Seed:
    """Persons as columns of numbers, a household's members together and its head first.

    `sizes` and `weights` have one entry per household. A column named in `values` holds positions
    in that list, which is how text and fractions are carried; any other holds its own values.
    """

    columns: dict[str, np.ndarray]
    sizes: np.ndarray
    weights: np.ndarray
    values: dict[str, list[Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> np.ndarray:
        """The row of each household's head."""
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def household(self) -> np.ndarray:
        """The household of each row."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def value(self, attribute: str, code: int) -> Any:
        return self.values[attribute][code] if attribute in self.values else code

    def has(self, attribute: str) -> bool:
        return attribute in self.columns and bool((self.columns[attribute] != UNAVAILABLE).all())

    def contribution(self, level: Level, attribute: str, category: int) -> np.ndarray:
        """What one copy of each household adds to a count of persons or of households."""
        if level == "household":
            return self.columns[attribute][self.starts] == category
        return np.add.reduceat(self.columns[attribute] == category, self.starts, dtype=np.int32)

    def contributions(self, level: Level, attribute: str, categories: list[int]) -> np.ndarray:
        """`contribution` for each category (column), in one pass over the persons."""
        column, low, high = self.columns[attribute], min(categories), max(categories)
        if level == "household":
            return column[self.starts][:, None] == np.array(categories)
        slot = np.clip(column.astype(np.int64), low - 1, high + 1) - (low - 1)
        sums = np.bincount(
            slot * len(self) + self.household, minlength=(high - low + 3) * len(self)
        )
        return sums.reshape(-1, len(self))[np.array(categories) - (low - 1)].T

    def rows(self, households: np.ndarray) -> np.ndarray:
        """The rows of these households' members, in order."""
        sizes = self.sizes[households]
        shift = self.starts[households] - (np.cumsum(sizes) - sizes)
        return np.arange(sizes.sum()) + np.repeat(shift, sizes)

    def take(self, households: np.ndarray) -> "Seed":
        if len(households) == len(self) and (households == np.arange(len(self))).all():
            return self
        rows = self.rows(households)
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        return Seed(columns, self.sizes[households], self.weights[households], self.values)

    def with_constants(self, **codes: int) -> "Seed":
        persons = int(self.sizes.sum())
        constants = {name: np.full(persons, code, dtype=np.int8) for name, code in codes.items()}
        return replace(self, columns=self.columns | constants)

    def distinct(self) -> "Seed":
        """The seed with equal households merged into one, their weights added."""
        first, weights = self.equals()
        return replace(self.take(first), weights=weights)

    def equals(self) -> tuple[np.ndarray, np.ndarray]:
        """The first of each set of equal households, and the weight of that set."""
        digest = np.zeros(int(self.sizes.sum()), dtype=np.uint64)
        for column in self.columns.values():
            bits = column.view(f"i{column.itemsize}") if column.dtype.kind == "f" else column
            digest = (digest + bits.astype(np.uint64) + np.uint64(2)) * _MIX
            digest ^= digest >> np.uint64(29)
        digest *= _MIX
        keys = np.add.reduceat(digest, self.starts) + digest[self.starts] * _MIX
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return first[order], np.bincount(inverse, self.weights)[order]


_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, an odd multiplier for hashing


def pool(seeds: Sequence[Seed], shares: Sequence[float] | None = None) -> Seed:
    """Join seeds that have the same columns. Each gets its share of the weight, equal by default."""
    shares = shares or [1.0] * len(seeds)
    return Seed(
        {name: np.concatenate([seed.columns[name] for seed in seeds]) for name in seeds[0].columns},
        np.concatenate([seed.sizes for seed in seeds]),
        np.concatenate(
            [s.weights * share / s.weights.sum() for s, share in zip(seeds, shares, strict=True)]
        ),
        seeds[0].values,
    )
