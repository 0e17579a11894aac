"""Who lives where in a region: one table of kinds of household by classes of cell.

Its margins are the region's persons of each kind and the grid's people in each class. Within a
class, persons follow the grid. So every cell keeps its share of the grid, and only the mix of
households differs between cells. `place` draws from this table, and the questions weigh by it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popweave.core.files import PathLike
from popweave.files.output.parquet import read_households, read_metadata
from popweave.fit.ipf import Margin, ipf
from popweave.place.cell_lists import Cells

Columns = Mapping[str, np.ndarray]
_ROUNDING = 1.0  # persons, by which totals that were summed from the grid can differ from it


@dataclass(frozen=True)
class Kinds:
    """Kinds of household, with a `rural` flag and a `score` for each. Here they are urban and rural.

    A kind with a higher score is drawn to the classes of cell that have a higher one.
    """

    rural: np.ndarray
    score: np.ndarray

    @staticmethod
    def among(groups: Columns, persons: np.ndarray) -> "Kinds":
        """The kinds of a region, whose `persons` are counted in `groups` of the deciding columns."""
        rural = np.array([False, True] if "RURAL" in groups else [False])
        return Kinds(rural, np.zeros(len(rural)))

    def of(self, rows: Columns, count: int) -> np.ndarray:
        """The kind of each of `count` rows, which have the deciding columns."""
        if not self.rural.any():
            return np.zeros(count, np.intp)
        return (rows["RURAL"] == 1).astype(np.intp)


@dataclass(frozen=True)
class Classes:
    """Classes of cell, with a `rural` flag and a `score` for each, and the class `of_cell`."""

    of_cell: np.ndarray
    rural: np.ndarray
    score: np.ndarray

    @staticmethod
    def among(cells: Cells) -> "Classes":
        return Classes(cells.rural.astype(np.int8), np.array([False, True]), np.zeros(2))


@dataclass(frozen=True)
class Spread:
    """`table` has the persons of each kind (rows) in each class (columns).

    `within` is each cell's share of the people of its class.
    """

    kinds: Kinds
    classes: Classes
    table: np.ndarray
    within: np.ndarray

    @staticmethod
    def fit(cells: Cells, groups: Columns, persons: np.ndarray) -> "Spread":
        """`persons` are the whole region's, in `groups` that have the columns of `kind_columns`.

        The groups may be split by other columns too.
        """
        kinds, classes = Kinds.among(groups, persons), Classes.among(cells)
        by_kind = np.bincount(kinds.of(groups, len(persons)), persons, len(kinds.rural))
        grid_people = np.bincount(classes.of_cell, cells.people, len(classes.rural))
        grown = grid_people * np.take(cells.growth, classes.rural.astype(int))
        table = _fit_table(kinds, by_kind, classes, grown * (by_kind.sum() / grown.sum()))
        return Spread(kinds, classes, table, cells.people / grid_people.take(classes.of_cell))

    @property
    def shares(self) -> np.ndarray:
        """The share of each kind (rows) that lives in each class (columns)."""
        return _shares(self.table, self.table.sum(axis=1, keepdims=True))

    @property
    def cell_persons(self) -> np.ndarray:
        """The persons who are expected in each cell."""
        persons: np.ndarray = self.table.sum(axis=0).take(self.classes.of_cell) * self.within
        return persons

    @property
    def mismatched(self) -> float:
        """The urban persons in rural cells, and the rural persons in urban cells."""
        if not self.kinds.rural.any():
            return 0.0
        return float(self.table[self.kinds.rural[:, None] != self.classes.rural].sum())


def kind_columns(households: PathLike) -> list[str]:
    """The columns of a region's file that decide a household's kind."""
    return ["RURAL"] if "RURAL" in read_metadata(households)["code_book"] else []


def read_spread(households: PathLike, cells: Cells) -> Spread:
    """That of the region whose compact or population file is `households`."""
    columns = kind_columns(households)
    values: dict[str, list[np.ndarray]] = {name: [] for name in columns}
    persons = []
    for part in read_households(households, columns):
        persons.append(part.sizes * part.copies)
        for name in columns:
            values[name].append(part.members[name].to_numpy()[part.starts])
    groups = {name: np.concatenate(parts) for name, parts in values.items()}
    return Spread.fit(cells, groups, np.concatenate(persons))


def _fit_table(
    kinds: Kinds, by_kind: np.ndarray, classes: Classes, by_class: np.ndarray
) -> np.ndarray:
    """Town and country are settled first, as IPF would take very long to empty a cell of the table."""
    kind_type, class_type = kinds.rural.astype(int), classes.rural.astype(int)
    persons, room = np.bincount(kind_type, by_kind, 2), np.bincount(class_type, by_class, 2)
    settled = _own_type_first(persons, room)
    by_class = by_class * _shares(settled.sum(axis=0), room)[class_type]
    block = 2 * kind_type[:, None] + class_type
    affinity = np.exp(np.outer(kinds.score, classes.score)) * np.outer(by_kind, by_class)
    margins = [Margin(settled.ravel(), block), Margin(by_class[None]), Margin(by_kind[:, None])]
    return ipf(affinity, margins, tolerance=1e-8)


def _own_type_first(persons: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Urban and rural `persons` (rows) in urban and rural cells (columns), which have `room` for all.

    As many as there is room for live in cells of their own type.
    """
    if room.all() and abs(persons[0] - room[0]) <= _ROUNDING:
        return np.diag(persons)
    at_home = np.minimum(persons, room)
    table: np.ndarray = np.diag(at_home) + np.fliplr(np.diag(persons - at_home))
    return table


def _shares(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    return np.divide(parts, wholes, out=np.zeros(parts.shape), where=wholes > 0)
