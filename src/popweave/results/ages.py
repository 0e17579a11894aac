"""Which column of a population gives ages, and how finely."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from popweave.core.attributes import AGE_STARTS, code_book
from popweave.core.errors import InputError, some
from popweave.files.readers.numbers import PLAIN
from popweave.files.readers.words import is_unknown
from popweave.results.folder import Results


@dataclass(frozen=True)
class Ages:
    """A column of years, or with `classed` the eight classes of AGE."""

    column: str
    classed: bool = False

    def years(self, members: pa.Table) -> np.ndarray:
        """Each person's age, or the first year of their class; -1 if it is unknown."""
        column = members[self.column]
        if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
            column = self._from_text(column)
        values = np.nan_to_num(column.to_numpy(), nan=-1).astype(np.int64)
        return np.array([-1, *AGE_STARTS])[np.maximum(values, 0)] if self.classed else values

    def _from_text(self, column: pa.ChunkedArray) -> pa.Array:
        """A seed may have stored its ages as text, with `NA` for the unknown."""
        texts, rows = np.unique(
            column.cast(pa.string()).fill_null("").to_numpy(), return_inverse=True
        )
        for text in (text for text in texts if not (PLAIN.fullmatch(text) or is_unknown(text))):
            raise InputError(
                self.column, f"must hold ages in years, and holds text such as {text!r}"
            )
        return pa.array(
            np.array([np.nan if is_unknown(text) else float(text) for text in texts])[rows]
        )


def find_ages(columns: Sequence[str], book: Mapping[str, Any]) -> Ages | None:
    """The finest of popweave's own columns of age. A seed's own column may mean anything."""
    if "AGE_YEARS" in columns:
        return Ages("AGE_YEARS")
    return Ages("AGE", classed=True) if book.get("AGE") == code_book()["AGE"] else None


def ages_of(results: Results, age_column: str | None) -> Ages:
    """The column that the user names, or else the finest of popweave's own."""
    if age_column:
        results.require([age_column])
        return Ages(age_column, classed=age_column == "AGE" and "AGE" in results.declared)
    if found := find_ages(results.schema.names, results.code_book):
        return found
    cause = "has no AGE_YEARS; name each person's age in years with --age-column"
    raise InputError(results, f"{cause}: {some(results.schema.names)}")


def class_names(starts: Sequence[int]) -> list[str]:
    pairs = pairwise(starts)
    return [*(f"{a}-{b - 1}" if b > a + 1 else str(a) for a, b in pairs), f"{starts[-1]}+"]
