"""Households with their numbers of copies, as they pass between the engine and the files."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from popweave.core.seed import Seed
from popweave.files.output.expand import expand

_FEW = 20_000  # persons, up to whom picking rows is quicker than copying blocks


def _is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind))


@dataclass(frozen=True)
class Households:
    """`members` has a row per person, the head first. The rest is per household.

    A resident of group quarters stands alone like a household, but `is_household` is false for them.
    """

    members: pa.Table
    sizes: np.ndarray
    copies: np.ndarray
    is_household: np.ndarray | bool = True

    @staticmethod
    def of(seed: Seed, counts: np.ndarray) -> "Households":
        """The templates that are used."""
        used = np.flatnonzero(counts)
        own, fields, arrays = seed.take(used), [], []
        for name, codes in own.columns.items():
            listed = name in own.values
            arrays.append(pa.array(own.values[name]).take(codes) if listed else pa.array(codes))
            fields.append(pa.field(name, arrays[-1].type, nullable=listed))
        return Households(pa.table(arrays, schema=pa.schema(fields)), own.sizes, counts[used])

    @cached_property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.sizes) - self.sizes

    def persons(self, first: int = 1) -> Iterator[pa.Table]:
        """Every copy, in batches of whole households, with HID counting from `first`."""
        schema = self.members.schema
        plain = [f.name for f in schema if _is_number(f.type) and not f.nullable]
        schema = schema.insert(0, pa.field("HID", pa.int32(), nullable=False))
        if 0 < self.sizes @ self.copies <= _FEW:
            own = np.repeat(np.arange(len(self.sizes)), self.copies)
            ids = np.arange(first, first + len(own), dtype=np.int32).repeat(self.sizes[own])
            rows = self.members.take(Seed({}, self.sizes, self.copies).rows(own))
            yield pa.table([ids, *rows.columns], schema=schema)
            return
        columns = {name: self.members[name].to_numpy() for name in plain}
        if len(plain) < self.members.num_columns:
            columns[""] = np.arange(len(self.members))
        for batch in expand(Seed(columns, self.sizes, self.copies), self.copies, first=first):
            arrays = [
                pa.array(batch[name]) if name in batch else self.members[name].take(batch[""])
                for name in schema.names
            ]
            yield pa.table(arrays, schema=schema)

    def merged(self) -> "Households":
        """The same people, with equal households as copies of one."""
        if not len(self.sizes):
            return self
        columns = {
            name: column.combine_chunks().dictionary_encode("encode").indices.to_numpy()
            for name, column in zip(self.members.column_names, self.members.columns, strict=True)
        }
        seed = Seed(columns, self.sizes, self.copies)
        first, copies = seed.equals()
        return Households(
            self.members.take(seed.rows(first)), self.sizes[first], copies.astype(int)
        )
