"""Who lives where in a region: one table of kinds of household by classes of cell.

Its margins are the region's persons of each kind and the grid's people in each class. Within a
class, persons follow the grid. So every cell keeps its share of the grid, and only the mix of
households differs between cells. `place` draws from this table, and the questions weigh by it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from popweave.core.attributes import DOLLARS
from popweave.core.files import PathLike
from popweave.files.output.households import Households
from popweave.files.output.parquet import read_households, read_metadata
from popweave.fit.ipf import Margin, ipf
from popweave.place.cell_lists import Cells

Columns = Mapping[str, np.ndarray]
_ROUNDING = 1.0  # persons, by which totals that were summed from the grid can differ from it
# Households are in bands of dollars, which end at these shares of their region's persons.
_BAND_ENDS = np.array([0.03, 0.1, 0.22, 0.4, 0.6, 0.78, 0.92])
_SCORE_STEP = 0.1  # between two classes of cell
_POVERTY_STEP = 0.005
_ELSEWHERE = 1e-3  # the odds of living in the other type of cell, where a poverty map needs it
_SURELY = 1e-5  # a poverty rate is taken to be this far from 0 and 1


@dataclass(frozen=True)
class Classes:
    """Classes of cell, with a `rural` flag, a `score` and the grid's `people` for each.

    Under a poverty map, `poverty` has the rate of each.
    """

    of_cell: np.ndarray
    rural: np.ndarray
    score: np.ndarray
    people: np.ndarray
    poverty: np.ndarray | None = None

    @staticmethod
    def among(cells: Cells) -> "Classes":
        mapped, rural = cells.poverty is not None, cells.rural.astype(np.int8)
        values = cells.poverty if mapped else cells.score
        if values is None:
            people = np.bincount(rural, cells.people, 2)
            return Classes(rural, np.array([False, True]), np.zeros(2), people)
        values = values.astype(np.float32)
        steps = (values - values.min()) / (_POVERTY_STEP if mapped else _SCORE_STEP)
        slot = 2 * steps.astype(np.intp) + rural
        people = np.bincount(slot, cells.people)
        used = np.flatnonzero(people)
        mean = np.bincount(slot, cells.people * values)[used] / people[used]
        of_cell = (np.cumsum(people > 0) - 1).astype(np.int16).take(slot)
        score = -ndtri(mean.clip(_SURELY, 1 - _SURELY)) if mapped else mean
        return Classes(of_cell, used % 2 == 1, score, people[used], mean if mapped else None)


@dataclass(frozen=True)
class Kinds:
    """Kinds of household: urban and rural, each in bands of dollars that begin at the `edges`.

    A kind's `score` is the normal score of its band's rank. The higher it is, the more the kind is
    drawn to the classes of cell with a high one. The `poor` kinds are those of a poverty map.
    """

    rural: np.ndarray
    score: np.ndarray
    poor: np.ndarray
    edges: np.ndarray

    @staticmethod
    def among(groups: Columns, persons: np.ndarray, classes: Classes) -> "Kinds":
        """The kinds of a region, whose `persons` are counted in `groups` of the deciding columns."""
        edges, ends, rate = np.zeros(0), np.zeros(0), 0.0
        if classes.poverty is not None:
            rate = float(np.average(classes.poverty, weights=classes.people))
        has_money = DOLLARS in groups and persons.any() and not np.isnan(groups[DOLLARS][0])
        if has_money and (classes.score.any() or rate):
            edges, ends = _bands(groups[DOLLARS], persons, np.append(_BAND_ENDS, rate))
        middles = (np.append(0, ends) + np.append(ends, 1)) / 2
        types = np.array([False, True] if "RURAL" in groups else [False])
        middles = np.tile(middles, len(types))
        return Kinds(types.repeat(len(edges) + 1), ndtri(middles), middles < rate, edges)

    def of(self, rows: Columns, count: int) -> np.ndarray:
        """The kind of each of `count` rows, which have the deciding columns."""
        kinds = np.zeros(count, np.intp)
        if self.rural.any():
            kinds += (rows["RURAL"] == 1) * (len(self.edges) + 1)
        if len(self.edges):
            kinds += np.searchsorted(self.edges, rows[DOLLARS], side="right")
        return kinds


def _bands(
    dollars: np.ndarray, persons: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The dollars that have about the `wanted` shares of persons below them, and those shares."""
    values, value = np.unique(dollars[persons > 0], return_inverse=True)
    shares = np.bincount(value, persons[persons > 0]) / persons.sum()
    first_above = np.unique(np.searchsorted(shares.cumsum() - shares / 2, wanted))
    first_above = first_above[(first_above > 0) & (first_above < len(values))]
    return values[first_above], shares.cumsum()[first_above - 1]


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
        classes = Classes.among(cells)
        kinds = Kinds.among(groups, persons, classes)
        by_kind = np.bincount(kinds.of(groups, len(persons)), persons, len(kinds.rural))
        grown = classes.people * np.take(cells.growth, classes.rural.astype(int))
        table = _fit_table(kinds, by_kind, classes, grown * (by_kind.sum() / grown.sum()))
        return Spread(kinds, classes, table, cells.people / classes.people.take(classes.of_cell))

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
    about = read_metadata(households)
    columns = ["RURAL"] if "RURAL" in about["code_book"] else []
    return [*columns, DOLLARS] if "money" in about else columns


def read_spread(households: PathLike, cells: Cells) -> Spread:
    """That of the region whose compact or population file is `households`."""
    columns = kind_columns(households)
    return fit_spread(list(read_households(households, columns)), cells, columns)[0]


def fit_spread(
    parts: Sequence[Households], cells: Cells, deciding: Sequence[str]
) -> tuple[Spread, list[np.ndarray]]:
    """The spread of a whole region's templates, and the kind of each template of each part."""
    heads = {
        name: np.concatenate([part.members[name].to_numpy()[part.starts] for part in parts])
        for name in deciding
    }
    persons = np.concatenate([part.sizes * part.copies for part in parts])
    spread = Spread.fit(cells, heads, persons)
    kinds = spread.kinds.of(heads, len(persons)).astype(np.int8)
    return spread, np.split(kinds, np.cumsum([len(part.sizes) for part in parts])[:-1])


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
    margins = [Margin(by_class[None]), Margin(by_kind[:, None])]
    if not kinds.poor.any() or kinds.poor.all():
        return ipf(affinity, [Margin(settled.ravel(), block), *margins], tolerance=1e-8)
    # A map may have more poor in town cells than the town households have. Then the map wins.
    poor = _poor_by_class(classes.score, by_class, by_kind[kinds.poor].sum())
    split = kinds.poor[:, None] * len(by_class) + np.arange(len(by_class))
    margins[0] = Margin(np.concatenate([by_class - poor, poor]), split)
    odds = np.where(kind_type[:, None] == class_type, 1, _ELSEWHERE)
    return ipf(affinity * odds, margins, sweeps=5000, tolerance=1e-8)


def _poor_by_class(score: np.ndarray, by_class: np.ndarray, total: float) -> np.ndarray:
    """The map's poor, with all its rates moved a little so that they sum to the region's."""
    shifts = np.linspace(-5, 5, 201)
    shift = np.interp(total, ndtr(shifts[:, None] - score) @ by_class, shifts)
    poor, others = ndtr(shift - score) * by_class, ndtr(score - shift) * by_class
    if poor.sum() > total:
        return np.asarray(poor * total / poor.sum())
    return np.asarray(by_class - others * (by_class.sum() - total) / others.sum())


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
