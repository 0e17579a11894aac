"""What a table counts, and which of its categories each person of a seed is in."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from popweave.controls.categories import matches
from popweave.core.controls import GROUP_QUARTERS, Counted, in_group_quarters
from popweave.core.errors import InputError
from popweave.core.seed import Seed

NONE = -1
JOINT = " x "


@dataclass(frozen=True)
class Scheme:
    """Each category has a text per attribute. A table of totals has no attribute."""

    name: str
    level: Counted
    area: str
    attributes: tuple[str, ...]
    categories: tuple[tuple[str, ...], ...]
    importance: float = 1.0
    source: str = ""
    unit: float = 0.0  # of a sum; see `Control`
    no_answers: tuple[tuple[str, float], ...] = ()  # the seed's codes that are in no range

    @cached_property
    def labels(self) -> list[str]:
        return [JOINT.join(category) for category in self.categories]

    def texts(self, attribute: str) -> list[str]:
        """What each category says of one attribute."""
        position = self.attributes.index(attribute)
        return [category[position] for category in self.categories]

    def no_answers_of(self, attribute: str) -> list[float]:
        return [code for name, code in self.no_answers if name == attribute]

    def classify(self, seed: Seed) -> np.ndarray:
        """The category of each row, or NONE."""
        kind = np.zeros(int(seed.sizes.sum()), dtype=np.int64)
        inside = np.ones((1, len(self.categories)), dtype=bool)
        # An attribute comes twice if a table of it is `among` some of its values.
        for attribute, texts in zip(
            self.attributes, zip(*self.categories, strict=True), strict=True
        ):
            values, codes = distinct_values(seed, attribute)
            found, kind = _distinct(kind * len(values) + codes)
            before, value = np.divmod(found, len(values))
            inside = inside[before] & matches(values, texts, self.no_answers_of(attribute))[value]
        for row in np.flatnonzero(inside.sum(axis=1) > 1)[:1]:
            first, second = (self.labels[c] for c in np.flatnonzero(inside[row])[:2])
            cause = f"the categories {first!r} and {second!r} overlap; `[10, 20)` leaves out 20"
            cause += ", and `totals` leaves out a category"
            raise InputError(self.source, cause, f"attribute {self.name}")
        return np.where(inside.any(axis=1), inside.argmax(axis=1), NONE).astype(np.int16)[kind]


def distinct_values(seed: Seed, attribute: str) -> tuple[list[Any], np.ndarray]:
    """A column's values, and each row's position among them."""
    if attribute in seed.values:
        return seed.values[attribute], seed.columns[attribute]
    values, codes = _distinct(seed.columns[attribute])
    return values.tolist(), codes


def _distinct(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with its inverse. Counting is far quicker than sorting where the range is small."""
    if codes.dtype.kind != "i" or not len(codes) or int(codes.max()) - int(codes.min()) > 1 << 16:
        return np.unique(codes, return_inverse=True)
    shifted = codes.astype(np.intp) - codes.min()
    present = np.bincount(shifted) > 0
    return np.flatnonzero(present) + codes.min(), (present.cumsum() - 1)[shifted]


def counted(seed: Seed, level: Counted, lodged: bool) -> np.ndarray:
    """The rows that a table of this level is about. The head stands for a household."""
    inmates = in_group_quarters(seed)[seed.household] & lodged
    if level == "household":
        return (np.diff(seed.household, prepend=-1) > 0) & ~inmates
    return inmates | (level == "person")


def classified(seed: Seed, schemes: Iterable[Scheme], lodged: bool = False) -> Seed:
    """The seed as controls see it: a column of categories per table, and who is `lodged` in
    group quarters."""
    schemes = list(schemes)
    columns = {scheme.name: scheme.classify(seed) for scheme in schemes}
    for scheme in schemes:
        columns[scheme.name][~counted(seed, scheme.level, lodged)] = NONE
    if lodged:
        columns[GROUP_QUARTERS] = seed.columns[GROUP_QUARTERS]
    return Seed(columns, seed.sizes, seed.weights, {s.name: s.labels for s in schemes})
