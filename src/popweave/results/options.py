"""The options `where` and `cut`: which persons a question is about, and numbers as classes."""

import logging
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from popweave.controls.categories import category_key, matches, span
from popweave.core.attributes import AGE_YEARS, UNAVAILABLE
from popweave.core.errors import InputError, some, suggest
from popweave.files.output.parquet import read_households
from popweave.results.folder import Results

log = logging.getLogger(__name__)

Where: TypeAlias = Mapping[str, Any] | None  # a category or several, by column
Cut: TypeAlias = Mapping[str, float | Iterable[float]] | None
Condition: TypeAlias = Callable[[pa.ChunkedArray], np.ndarray]  # whether each value matches


def is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind))


def numbers(results: Results, name: str, column: pa.ChunkedArray) -> np.ndarray:
    """A column as fractions, with NaN where it is unavailable."""
    values = column.to_numpy().astype(float)
    if name in results.declared:
        values[values == UNAVAILABLE] = np.nan
    return values


def listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def condition(results: Results, name: str, given: Any) -> Condition:
    """The test for one column. `given` is a category as the controls write it, or several."""
    categories = [str(category).strip() for category in listed(given)]
    labels = results.code_book.get(name)
    if not labels and is_number(results.schema.field(name).type):
        for category in categories:
            # A class that holds no number and no blank is a slip.
            parts = [part.strip().removeprefix("not ") for part in category.split("|")]
            for part in parts:
                if not (span(part) or matches([None], [part]).any()):
                    cause = f"{part!r} is no number or range, such as 5, 0-14, 65+ or <3"
                    raise InputError("where", cause, f"column {name}")
        return _number_condition(results, name, categories)
    if labels:
        values: list[Any] = [code for c in categories for code in _codes(name, labels, c)]
    else:
        values = _texts(results, name, categories)
    return lambda column: pc.is_in(column, pa.array(values, column.type)).to_numpy()


def _number_condition(results: Results, name: str, categories: list[str]) -> Condition:
    def test(column: pa.ChunkedArray) -> np.ndarray:
        values, positions = np.unique(numbers(results, name, column), return_inverse=True)
        inside = matches(values, categories)
        # Of somebody whose number is unknown, we do not know that it is not in a range.
        inside[np.isnan(values)] &= np.array([not c.startswith("not ") for c in categories])
        return np.asarray(inside.any(axis=1))[positions]

    return test


def _texts(results: Results, name: str, categories: list[str]) -> list[Any]:
    """Looked up in the whole run, as the meaning of `not x` depends on the values that there are."""
    found = {
        value
        for region in results.select()
        for part in read_households(region.households, [name])
        for value in part.members[name].unique().to_pylist()
    }
    values = sorted(found, key=str)
    inside = matches(values or [""], categories)[: len(values)]
    for category in np.array(categories)[~inside.any(axis=0)].tolist():
        cause = f"nobody in the run has {category!r}{suggest(category, filter(None, values))}"
        raise InputError("where", cause, f"column {name}")
    return [value for value, fits in zip(values, inside, strict=True) if fits.any()]


def _codes(name: str, labels: Mapping[str, str], category: str) -> list[int]:
    """The codes of a category that names labels, codes, or classes of numbers such as years."""
    codes = [int(code) for code in labels]
    by_label = {category_key(label): int(code) for code, label in labels.items()}
    by_label["unavailable"] = by_label[str(UNAVAILABLE)] = UNAVAILABLE
    ends = span(category)
    written = map(float, re.findall(r"\d+(?:\.\d+)?", category))
    as_codes = []
    if ends and all(number in codes for number in written):
        as_codes = [code for code in codes if ends[0] <= code <= ends[1]]
    if (code := by_label.get(category_key(category))) is not None:
        if as_codes not in ([], [code]):
            others = "|".join(map(str, as_codes))
            log.warning(f"{name}={category} is read as a label; for the codes, write {others}")
        return [code]
    if "|" in category:
        return [c for part in category.split("|") for c in _codes(name, labels, part.strip())]
    if category.startswith("not "):
        return sorted(set(codes) - set(_codes(name, labels, category[4:])))
    if as_codes or category == "*":
        return as_codes or [*codes, UNAVAILABLE]
    known = some(f"{code} ({label})" for code, label in labels.items())
    classes = [span(label) for label in labels.values()]
    if ends and all(classes):
        inside = matches(list(labels.values()), [category])[:, 0]
        touched = [edges and edges[0] <= ends[1] and ends[0] <= edges[1] for edges in classes]
        if inside.any() and inside.tolist() == touched:
            return np.array(codes)[inside].tolist()
        known += f"; for single years, use {AGE_YEARS}" if name == "AGE" else ""
    raise InputError("where", f"{category!r} is not among its codes: {known}", f"column {name}")


@dataclass(frozen=True)
class Classes:
    """The classes of a number. `names` has one more than `edges`, and then one for unavailable."""

    edges: np.ndarray
    names: pa.Array

    @staticmethod
    def of(results: Results, name: str, given: Any) -> "Classes":
        kind, place = results.schema.field(name).type, f"column {name}"
        if not is_number(kind):
            raise InputError("cut", "holds text, and only numbers have classes", place)
        try:
            edges = np.array(listed(given), dtype=float)
        except (TypeError, ValueError):
            edges = np.array([])
        if not (len(edges) and np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
            raise InputError("cut", "needs numbers that rise, such as 3,4.2", place)
        labels = results.code_book.get(name)
        if labels and not set(edges) <= {0, *map(float, labels)}:
            hint = f"; for years, cut {AGE_YEARS}" if name == "AGE" else ""
            raise InputError("cut", f"holds the codes {some(labels)}{hint}", place)
        edges = edges[edges > 0] if name in results.declared else edges
        # What lies below an edge of 0 or less cannot be called 0.
        starts = [-math.inf if (edges <= 0).any() else 0.0, *edges.tolist()]
        if pa.types.is_integer(kind) and all(start.is_integer() for start in starts):
            blank = UNAVAILABLE if name in results.declared else None
            return Classes(edges, pa.array([*map(int, starts), blank], pa.int64()))
        if pa.types.is_float32(kind):  # a stored 4.2 lies in the class that starts at 4.2
            edges = edges.astype(np.float32).astype(float)
        return Classes(edges, pa.array([*starts, None], pa.float64()))

    def positions(self, values: np.ndarray) -> np.ndarray:
        """Each number's place in `names`."""
        positions = np.searchsorted(self.edges, values, side="right")
        positions[np.isnan(values)] = len(self.names) - 1
        return positions
