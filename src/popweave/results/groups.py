"""Rows grouped by several columns at once. Codes are their own numbers, which beats hashing them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_DENSE = 1 << 13  # groups, up to which the empty ones cost less than a sort
_BYTES = pa.array(np.arange(-128, 128, dtype=np.int8))


class Coded(NamedTuple):
    """A column as its possible `values` and each row's position among them, plus `lowest`."""

    values: pa.Array
    codes: np.ndarray
    lowest: int = 0


def coded(column: pa.ChunkedArray) -> Coded:
    if column.type == pa.int8() and len(column) and not column.null_count:
        codes = column.to_numpy()
        lowest, highest = int(codes.min()), int(codes.max())
        return Coded(_BYTES[lowest + 128 : highest + 129], codes, lowest)
    values = column.unique()
    return Coded(values, pc.index_in(column, values).to_numpy())


@dataclass(frozen=True)
class Groups:
    """Each row's group, and by column its values and each group's position among them."""

    of_row: np.ndarray
    size: int
    columns: dict[str, tuple[pa.Array, np.ndarray]]

    def keys(self, groups: np.ndarray) -> dict[str, pa.Array]:
        """The values that these groups stand for."""
        return {name: values.take(at[groups]) for name, (values, at) in self.columns.items()}


def find_groups(keys: Mapping[str, Coded], rows: int) -> Groups:
    """Some of the groups may be empty."""
    group: np.ndarray = np.zeros(rows, np.int16)
    size, columns = 1, dict[str, tuple[pa.Array, np.ndarray]]()
    for name, (values, codes, lowest) in keys.items():
        size *= len(values)
        group = group.astype(np.int64, copy=False) if size > _DENSE else group
        group *= len(values)
        group += codes
        group -= lowest
        if size <= _DENSE:
            kept = np.arange(size)
        else:
            kept, group = np.unique(group, return_inverse=True)
        earlier, position = np.divmod(kept, max(len(values), 1))
        columns = {n: (known, at[earlier]) for n, (known, at) in columns.items()}
        columns[name], size = (values, position), len(kept)
    return Groups(group, size, columns)
