"""What contact matrices need to know of some households. Tallies add up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from popweave.files.output.households import Households
from popweave.results.mixing.model import ROLES

_NOTHING = np.zeros(0)


class Tally(NamedTuple):
    """`persons` and `pairs` are those of `count_pairs`. The rest is for daily contacts only."""

    persons: np.ndarray
    pairs: np.ndarray
    by_role: np.ndarray = _NOTHING
    chosen_by_role: np.ndarray = _NOTHING  # empty if everybody is chosen
    all_pairs: np.ndarray = _NOTHING  # the sum of `pairs`, were everybody chosen

    def plus(self, other: "Tally") -> "Tally":
        return Tally(*map(np.add, self, other))


def tally(
    part: Households,
    years: np.ndarray,
    starts: Sequence[int],
    chosen: np.ndarray | None = None,
    role: np.ndarray | None = None,
) -> Tally:
    """With each member's `role`, the tally is one for daily contacts."""
    classes = np.searchsorted(starts, years, side="right") - 1
    persons, pairs = count_pairs(classes, part.sizes, part.copies, len(starts), chosen)
    if role is None:
        return Tally(persons, pairs)
    weights = part.copies.repeat(part.sizes) * (years >= 0)
    by_role = np.bincount(role, weights, np.prod(ROLES)).reshape(ROLES)
    if chosen is None:
        return Tally(persons, pairs, by_role, _NOTHING, pairs[:-1, :-1].sum())
    _, all_pairs = count_pairs(np.minimum(classes, 0), part.sizes, part.copies, 1)
    chosen_by_role = np.bincount(role, weights * chosen, np.prod(ROLES)).reshape(ROLES)
    return Tally(persons, pairs, by_role, chosen_by_role, all_pairs[0, 0])


def count_pairs(
    classes: np.ndarray,
    sizes: np.ndarray,
    copies: np.ndarray,
    count: int,
    chosen: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Persons by class, and ordered pairs of housemates by their two classes.

    `classes` has an entry per member. Class -1, for an unknown age, is last in both results. Only
    `chosen` members count as persons and as the first of a pair.
    """
    count += 1
    slots = np.repeat(np.arange(len(sizes)) * count, sizes) + classes % count
    members = np.bincount(slots, minlength=len(sizes) * count).reshape(-1, count).astype(float)
    first = members if chosen is None else np.bincount(slots, chosen, members.size)
    copied = first.reshape(members.shape).T * copies
    persons = copied.sum(axis=1)
    return persons, copied @ members - np.diag(persons)  # nobody is their own housemate
