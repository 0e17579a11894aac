"""Step 1a: the joint distributions that describe a survey's households without showing one.

Each table gives the attributes `drawn`, given the attributes `given` that earlier tables gave.
LISSY prints these tables, and `tabulate` makes the same from records.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.core.attributes import (
    ATTRIBUTES,
    CHILD,
    HEAD,
    NON_RELATIVE,
    PARTNER,
    RELATIVE,
    size_class,
)
from popweave.core.seed import Seed

MAX_SIZE = 20  # a larger household counts as one of this size
OF_HEAD = {"HEAD_AGE": "AGE", "HEAD_GENDER": "GENDER", "HEAD_EDUC": "EDUC"}
CODES = {
    **{name: attribute.codes for name, attribute in ATTRIBUTES.items()},
    **{name: ATTRIBUTES[own].codes for name, own in OF_HEAD.items()},
    "PARENT_AGE": ATTRIBUTES["AGE"].codes,  # of the younger of head and partner
    "SIZE": list(range(1, MAX_SIZE + 1)),
    **{name: list(range(MAX_SIZE)) for name in ("CHILDREN", "OTHERS", "NON_RELATIVES")},
}
WITH_PARTNER, WITH_CHILDREN, WITH_OTHERS = (2, 3, 5, 6), (3, 4, 6, 7), (5, 6, 7, 8)
_ADULT = 3  # the age class of 15 to 24

Cells = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Layout:
    """A table of the persons whose RELATE_HEAD is in `of`.

    `prior` is 0 for a structural zero. Elsewhere it says how likely a cell is if no data tell.
    """

    of: tuple[int, ...]
    given: tuple[str, ...]
    drawn: tuple[str, ...]
    prior: Callable[[Cells], np.ndarray] = lambda cells: np.ones(())

    @property
    def axes(self) -> tuple[str, ...]:
        return self.given + self.drawn


@dataclass(frozen=True)
class Tally:
    """`cells` has a column per axis, and `weight`. It sums this many `records`."""

    cells: pd.DataFrame
    records: int


def _size_fits(kind: np.ndarray, size: np.ndarray) -> np.ndarray:
    least = 1 + sum(np.isin(kind, t) * 1 for t in (WITH_PARTNER, WITH_CHILDREN, WITH_OTHERS))
    return (size == least) | (size > least) & np.isin(kind, WITH_CHILDREN + WITH_OTHERS)


def _kinds(c: Cells) -> np.ndarray:
    fits = [_size_fits(c["HHTYPE"], n) & (size_class(n) == c["HHSIZE_CAT"]) for n in np.r_[1:12]]
    return np.any(fits, axis=0)


def _most_children(age: np.ndarray) -> np.ndarray:
    return np.select([age <= _ADULT, age == _ADULT + 1], [5, 9], MAX_SIZE)


def _households(c: Cells) -> np.ndarray:
    # Without other members, a size class can take more children than a young head can have.
    children = np.array([0, 0, 1, 3, 5, 9, MAX_SIZE])[c["HHSIZE_CAT"]]
    too_many = ~np.isin(c["HHTYPE"], WITH_OTHERS) & (children > _most_children(c["HEAD_AGE"]))
    return _kinds(c) & (c["HEAD_AGE"] >= _ADULT) & ~too_many


def _sizes(c: Cells) -> np.ndarray:
    fits = _size_fits(c["HHTYPE"], c["SIZE"]) & (size_class(c["SIZE"]) == c["HHSIZE_CAT"])
    return fits * 0.6 ** c["SIZE"]


def _children(c: Cells) -> np.ndarray:
    others = c["SIZE"] - 1 - np.isin(c["HHTYPE"], WITH_PARTNER) - c["CHILDREN"]
    return (
        ((c["CHILDREN"] > 0) == np.isin(c["HHTYPE"], WITH_CHILDREN))
        & np.where(np.isin(c["HHTYPE"], WITH_OTHERS), others > 0, others == 0)
        & (c["CHILDREN"] <= _most_children(c["HEAD_AGE"]))
    )


def _non_relatives(c: Cells) -> np.ndarray:
    return (c["NON_RELATIVES"] <= c["OTHERS"]) * 0.3 ** c["NON_RELATIVES"]


def _couples(c: Cells) -> np.ndarray:
    return (c["AGE"] >= _ADULT) * 0.1 ** np.abs(c["AGE"] - c["HEAD_AGE"])


def _generations(c: Cells) -> np.ndarray:
    """The last age class is open, so that it alone can hold both parent and child."""
    gap = c["PARENT_AGE"] - c["AGE"]
    return ((gap > 0) | (c["PARENT_AGE"] == CODES["AGE"][-1])) * 0.2 ** np.abs(gap - 3)


def _schooling(c: Cells) -> np.ndarray:
    return c["EDUC"] <= np.select([c["AGE"] == 1, c["AGE"] == 2], [1, 3], 5)


_HEADS, _OTHERS = (HEAD,), (RELATIVE, NON_RELATIVE)
_KIND = ("HHTYPE", "HHSIZE_CAT")
_MEANS = ("INCOME", "WEALTH")  # a survey has one of them, and an unavailable axis has length 1
_SETTING = (*_MEANS, "RURAL")
LAYOUTS = {
    "kind": Layout(_HEADS, (), _KIND, _kinds),
    "household": Layout(_HEADS, _KIND, (*_SETTING, "HEAD_AGE"), _households),
    "head": Layout(_HEADS, ("HHTYPE", *_SETTING, "HEAD_AGE"), ("HEAD_GENDER", "HEAD_EDUC")),
    "dwelling": Layout(_HEADS, (*_SETTING, "HEAD_EDUC"), ("FLOOR", "WALL", "ROOF")),
    "farm": Layout(_HEADS, (*_SETTING, "HHSIZE_CAT", "FLOOR"), ("AGRI_OWNERSHIP",)),
    "size": Layout(_HEADS, (*_KIND, *_MEANS), ("SIZE",), _sizes),
    "children": Layout(_HEADS, ("HHTYPE", "SIZE", "HEAD_AGE"), ("CHILDREN",), _children),
    "others": Layout(_HEADS, ("HHTYPE", "OTHERS", "HEAD_AGE"), ("NON_RELATIVES",), _non_relatives),
    "partner": Layout((PARTNER,), ("HEAD_AGE", "HEAD_GENDER"), ("AGE", "GENDER"), _couples),
    "child": Layout(
        (CHILD,), ("PARENT_AGE", "HHSIZE_CAT", *_MEANS), ("AGE", "GENDER"), _generations
    ),
    "other": Layout(_OTHERS, ("RELATE_HEAD", "HHTYPE", "HEAD_AGE"), ("AGE", "GENDER")),
    "partner_educ": Layout(
        (PARTNER,), ("AGE", "GENDER", "HEAD_EDUC", *_MEANS), ("EDUC",), _schooling
    ),
    "member_educ": Layout(
        (CHILD, *_OTHERS), ("AGE", "HEAD_EDUC", *_SETTING), ("EDUC",), _schooling
    ),
}


def tabulate(sample: Seed) -> dict[str, Tally]:
    columns, of = dict(sample.columns), sample.household
    relation = columns["RELATE_HEAD"]

    def count(*relations: int) -> np.ndarray:
        members = np.add.reduceat(np.isin(relation, relations), sample.starts, dtype=np.int32)
        return np.minimum(members, MAX_SIZE - 1).astype(np.int8)[of]

    for name, own in OF_HEAD.items():
        columns[name] = columns[own][sample.starts][of]
    parents = np.where(relation <= PARTNER, columns["AGE"], CODES["AGE"][-1])
    columns["PARENT_AGE"] = np.minimum.reduceat(parents, sample.starts)[of]
    columns["SIZE"] = np.minimum(sample.sizes, MAX_SIZE).astype(np.int8)[of]
    columns["CHILDREN"], columns["OTHERS"] = count(CHILD), count(*_OTHERS)
    columns["NON_RELATIVES"] = count(NON_RELATIVE)
    tallies = {}
    for name, layout in LAYOUTS.items():
        rows = np.flatnonzero(np.isin(relation, layout.of))
        persons = pd.DataFrame({axis: columns[axis][rows] for axis in layout.axes})
        cells = persons.assign(weight=sample.weights[of[rows]]).groupby(list(layout.axes)).sum()
        tallies[name] = Tally(cells.reset_index(), len(rows))
    return tallies
