"""Households by size, made to agree with a mean size."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from popweave.core.attributes import size_class
from popweave.world.anchors.households import SIZE_GROUPS, SIZES

MEMBERS = np.array([*range(1, 11), 13.0])  # of each of SIZES; 13 is typical of 11 and more
_CLASSES = size_class(MEMBERS)[:, None] == np.arange(1, 7)
_TELLING = 0.05  # a share of 11 and more, below which other errors swamp what the mean says of them
_GROUPS = np.array([0, 1, 1, 2, 2, 3, 3, 3, 3, 3, 3])


def with_groups(sizes: np.ndarray, groups: np.ndarray, trust: np.ndarray) -> np.ndarray:
    """Shares of SIZES, moved by the part `trust` of the way to these shares of SIZE_GROUPS."""
    sums = sizes @ (_GROUPS[:, None] == np.arange(len(SIZE_GROUPS)))
    factors = np.where(np.isnan(groups).any(axis=1, keepdims=True), 1, groups / (sums + 1e-12))
    return np.asarray(sizes * (1 + trust[:, None] * (factors[:, _GROUPS] - 1)))


def members(households: pd.DataFrame) -> np.ndarray:
    """MEMBERS for each row. Where many households have 11 or more, the mean tells their size."""
    shares = households[SIZES].to_numpy(float)
    largest = shares[:, -1] + 1e-9
    implied = (households["size"].to_numpy(float) - shares[:, :-1] @ MEMBERS[:-1]) / largest
    known = largest**2 / (largest**2 + _TELLING**2)
    rows = np.tile(MEMBERS, (len(shares), 1))
    rows[:, -1] += known * (implied.clip(12, 18) - MEMBERS[-1])
    return rows


def by_size(households: pd.DataFrame) -> np.ndarray:
    """The shares of SIZES that are nearest to the given ones and have the mean `size`.

    CoResidence weights its means and not its shares, and another year has another mean.
    """
    logs = np.log(households[SIZES].to_numpy(float) + 1e-5)
    sizes, wanted = members(households), households["size"].to_numpy(float).clip(1.05, 12)
    low, high = np.full(len(logs), -20.0), np.full(len(logs), 20.0)
    for _ in range(45):
        tilt = (low + high) / 2
        shares = softmax(logs + tilt[:, None] * np.log(sizes), axis=1)
        small = (shares * sizes).sum(axis=1) < wanted
        low, high = np.where(small, tilt, low), np.where(small, high, tilt)
    return np.asarray(shares)


def by_size_class(households: pd.DataFrame) -> pd.DataFrame:
    """The share of the persons in each class of HHSIZE_CAT."""
    persons = (by_size(households) * members(households)) @ _CLASSES
    return pd.DataFrame(persons / persons.sum(axis=1, keepdims=True), households.index, range(1, 7))


def within_classes(households: pd.DataFrame) -> dict[str, np.ndarray]:
    """By country, the households of each size (column) for one person of each class (row)."""
    shares = by_size(households)
    persons = (shares * members(households)) @ _CLASSES
    tables = shares[:, None, :] * _CLASSES.T / persons[:, :, None]
    return dict(zip(households.index, tables, strict=True))
