"""Households by size, made to agree with a mean size."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from popweave.core.attributes import size_class
from popweave.world.anchors.households import SIZE_GROUPS, SIZES

MEMBERS = np.array([*range(1, 11), 13.0])  # of each of SIZES; 13 is typical of 11 and more
_CLASSES = size_class(MEMBERS)[:, None] == np.arange(1, 7)
_GROUPS = np.array([0, 1, 1, 2, 2, 3, 3, 3, 3, 3, 3])


def with_groups(sizes: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Shares of SIZES that have these shares of SIZE_GROUPS, in the rows that have all four."""
    sums = sizes @ (_GROUPS[:, None] == np.arange(len(SIZE_GROUPS)))
    factors = np.where(np.isnan(groups).any(axis=1, keepdims=True), 1, groups / (sums + 1e-12))
    return np.asarray(sizes * factors[:, _GROUPS])


def by_size(households: pd.DataFrame) -> np.ndarray:
    """The shares of SIZES that are nearest to the given ones and have the mean `size`.

    CoResidence weights its means and not its shares, and another year has another mean.
    """
    logs = np.log(households[SIZES].to_numpy(float) + 1e-5)
    wanted = households["size"].to_numpy(float).clip(1.05, 12)
    low, high = np.full(len(logs), -20.0), np.full(len(logs), 20.0)
    for _ in range(45):
        tilt = (low + high) / 2
        shares = softmax(logs + tilt[:, None] * np.log(MEMBERS), axis=1)
        small = shares @ MEMBERS < wanted
        low, high = np.where(small, tilt, low), np.where(small, high, tilt)
    return np.asarray(shares)


def by_size_class(households: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Per class of HHSIZE_CAT, its share of the persons, and its mean size."""
    shares = by_size(households)
    persons = (shares * MEMBERS) @ _CLASSES
    tables = persons / persons.sum(axis=1, keepdims=True), persons / (shares @ _CLASSES)
    first, second = (pd.DataFrame(table, households.index, range(1, 7)) for table in tables)
    return first, second
