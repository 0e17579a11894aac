"""What all questions share: their options, and the one counter of persons and households."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from popweave.core.attributes import ECONOMIC, UNAVAILABLE
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.output.households import Households
from popweave.files.output.parquet import read_households, read_members
from popweave.files.output.summary import Region, Selection
from popweave.results.folder import Results
from popweave.results.groups import Coded, Groups, coded, find_groups
from popweave.results.options import Classes, Condition, Cut, Where, condition, is_number, numbers

log = logging.getLogger(__name__)

AREAS = ("COUNTRY", "REGION")
ZONE = "ZONE"  # the column that the option `zones` adds
COUNTS = ("persons", "households")
Columns: TypeAlias = str | Sequence[str]
_Weights: TypeAlias = tuple[slice | np.ndarray, np.ndarray]  # rows, and how often each counts
_ALL = slice(None)
P = ParamSpec("P")


def column_list(columns: Columns, taken: Sequence[str] = ()) -> list[str]:
    """One name, several, or `A,B`. None may be `taken` by a column of the result."""
    names = columns.split(",") if isinstance(columns, str) else columns
    listed = list(dict.fromkeys(filter(None, (name.strip() for name in names))))
    for name in (name for name in listed if name in taken):
        raise InputError("by", f"the result has its own column {name!r}")
    return listed


def over_series(ask: Callable[P, pd.DataFrame]) -> Callable[P, pd.DataFrame]:
    """Carry out the option `series` of a question, whose first argument is the folder."""

    @wraps(ask)
    def ask_each_year(*args: P.args, **keywords: P.kwargs) -> pd.DataFrame:
        if not keywords.pop("series", False):
            return ask(*args, **keywords)
        call = signature(ask).bind(*args, **keywords)
        folder, answers = next(iter(call.arguments)), []
        for (scenario, year), results in Results.of(call.arguments[folder]).years.items():
            call.arguments[folder] = results
            answer = ask(*call.args, **call.kwargs)
            for name in answer.columns.intersection(["scenario", "year"]):
                raise InputError("series", f"the result has its own column {name!r}")
            answer.insert(0, "scenario", scenario)
            answer.insert(1, "year", year)
            answers.append(answer)
        return pd.concat(answers, ignore_index=True)

    return ask_each_year


@dataclass(frozen=True)
class Question:
    """The checked options of a question. `parts` reads, `count` counts, and `finish` labels."""

    results: Results
    regions: list[Region]
    by: list[str]
    where: dict[str, Condition]
    cut: dict[str, Classes]
    mean: list[str]
    labels: bool
    _lacking: dict[str, set[str]] = field(default_factory=dict)  # regions, by unavailable column

    @staticmethod
    def of(
        results: PathLike,
        by: Columns = (),
        country: Selection = None,
        region: Selection = None,
        labels: bool = False,
        *,
        where: Where = None,
        cut: Cut = None,
        mean: Columns = (),
        taken: Sequence[str] = (),
    ) -> "Question":
        """`taken` are the answer's own columns, which `by` may not name."""
        results = Results.of(results)
        regions = results.select(country, region)
        by, mean = column_list(by, taken=[*taken, *COUNTS]), column_list(mean or ())
        for option, given in (("where", where), ("cut", cut)):
            if not isinstance(given, Mapping | None):
                raise InputError(option, "takes a dict by column, such as {'AGE_YEARS': ...}")
        where, cut = where or {}, cut or {}
        for name in AREAS:
            if name in where:
                cause = f"select by {name.lower()}= or --{name.lower()}"
                raise InputError("where", cause, f"column {name}")
        results.require([*(name for name in by if name not in AREAS), *where, *cut, *mean])
        for name in (name for name in cut if name not in by):
            raise InputError("cut", f"groups a column of `by`, and {name} is not among those")
        for name in (name for name in mean if not is_number(results.schema.field(name).type)):
            raise InputError("mean", f"{name} holds text")
        conditions = {name: condition(results, name, given) for name, given in where.items()}
        classes = {name: Classes.of(results, name, given) for name, given in cut.items()}
        return Question(results, regions, by, conditions, classes, mean, labels)

    @property
    def stored(self) -> list[str]:
        """The columns of `by` that are read from files."""
        return [name for name in self.by if name not in AREAS]

    def parts(
        self, region: Region, columns: Iterable[str] = (), file: PathLike | None = None
    ) -> Iterator[Households]:
        """A region's templates, with the columns that the options need and these `columns`.

        Given the population's `file`, the parts are its row groups, with one copy of each household.
        """
        for part in read_households(file or region.households, self._needed(*columns)):
            self._note_lacking(part.members, region)
            yield part

    def _needed(self, *more: str) -> list[str]:
        return list(dict.fromkeys([*self.stored, *self.where, *self.mean, *more]))

    def _note_lacking(self, members: pa.Table, region: Region) -> None:
        for name in self.results.declared.keys() & self._needed():
            if _is_unavailable(members[name]):
                self._lacking.setdefault(name, set()).add(region.code)

    def chosen(self, members: pa.Table) -> np.ndarray | None:
        """Whether each member meets `where`; None if there is no such option."""
        tests = [test(members[name]) for name, test in self.where.items()]
        return np.logical_and.reduce(tests) if tests else None

    def keys(self, members: pa.Table) -> dict[str, Coded]:
        """The stored columns of `by`, with classes in place of the numbers of `cut`."""
        keys = {}
        for name in self.stored:
            if classes := self.cut.get(name):
                values = numbers(self.results, name, members[name])
                keys[name] = Coded(classes.names, classes.positions(values))
            else:
                keys[name] = coded(members[name])
        return keys

    def count(self, part: Households, also: Mapping[str, np.ndarray] | None = None) -> pa.Table:
        """The stored columns of `by`, those of `also`, and their `persons` and `households`.

        `also` has further keys, such as a zone, with a value for each household of the part.
        A household counts under the values of its head, if any of its members meets `where`. A
        resident of group quarters is no household. Only without keys is there a row of zeros.
        For each of `mean`, the table also has the sums that `means` needs.
        """
        keys = self.keys(part.members)
        for name, values in (also or {}).items():
            key = coded(pa.chunked_array([values]))
            keys[name] = key._replace(codes=key.codes.repeat(part.sizes))
        chosen = self.chosen(part.members)
        persons = _only(part.copies.repeat(part.sizes), chosen)
        weights = {"persons": (_ALL, persons), "households": _households(part, chosen)}
        return self._sums(part.members, find_groups(keys, len(persons)), weights)

    def count_level(self, region: Region, level: str) -> Iterator[pa.Table]:
        """As `count` for a region's parts, with only "persons" or "households", which is quicker."""
        if level == "persons":
            for members, copies in read_members(region.households, self._needed()):
                self._note_lacking(members, region)
                groups = find_groups(self.keys(members), len(copies))
                persons = _only(copies, self.chosen(members))
                yield self._sums(members, groups, {level: (_ALL, persons)})
            return
        for part in self.parts(region):
            groups = find_groups(self.keys(part.members), int(part.sizes.sum()))
            households = _households(part, self.chosen(part.members))
            yield self._sums(part.members, groups, {level: households})

    def _sums(self, members: pa.Table, groups: Groups, weights: dict[str, _Weights]) -> pa.Table:
        sums = {}
        for level, (rows, copies) in weights.items():
            group = groups.of_row[rows].astype(np.intp)
            sums[level] = np.bincount(group, copies, groups.size).astype(np.int64)
            for name in self.mean:
                values = numbers(self.results, name, members[name])[rows]
                known = ~np.isnan(values)
                for term, factor in (("known", known), ("sum", np.where(known, values, 0))):
                    summed = np.bincount(group, copies * factor, groups.size)
                    sums[f"{level} {term} {name}"] = summed.astype(float)
        filled = np.flatnonzero(sum(sums[level] for level in weights))
        used = filled if groups.columns else np.arange(1)
        return pa.table(groups.keys(used) | {name: cells[used] for name, cells in sums.items()})

    def with_areas(self, counts: pa.Table, region: Region) -> pa.Table:
        """A region's table with COUNTRY and REGION, as far as `by` names them."""
        for name, code in zip(AREAS, (region.country, region.code), strict=True):
            if name in self.by:
                counts = counts.append_column(name, pa.repeat(code, len(counts)))
        return counts

    def means(self, counts: pd.DataFrame, level: str) -> dict[str, pd.Series]:
        """`mean_<column>` over the "persons" or "households" of each row whose value is known."""
        return {
            f"mean_{name}": counts[f"{level} sum {name}"] / counts[f"{level} known {name}"]
            for name in self.mean
        }

    def finish(self, answer: pd.DataFrame) -> pd.DataFrame:
        """Warn of columns that some regions lack, and give the answer its labels if asked to."""
        for name, regions in sorted(self._lacking.items()):
            others = [other for other in ECONOMIC.values() if other != name]
            hint = f"; try {others[0]}, as a country has one of the two" * (len(others) == 1)
            log.warning(
                f"{name} is unavailable in {len(regions):,} of {len(self.regions):,} regions "
                f"({some(sorted(regions), 4)}){hint}"
            )
        if not self.labels:
            return answer
        book = self.results.code_book
        return self.results.labelled(answer, {n: book[n] for n in book if n not in self.cut})


def add_up(counts: Iterable[pa.Table], keys: Sequence[str]) -> pa.Table:
    """Several tables of counts as one, with a row for each combination of the `keys`."""
    table = pa.concat_tables(counts, promote_options="permissive")
    names = [name for name in table.column_names if name not in keys]
    options: Any = pc.ScalarAggregateOptions(min_count=0)
    sums = table.group_by(keys, use_threads=False).aggregate([(n, "sum", options) for n in names])
    return sums.select([*keys, *(f"{name}_sum" for name in names)]).rename_columns([*keys, *names])


def _only(copies: np.ndarray, chosen: np.ndarray | None) -> np.ndarray:
    return copies if chosen is None else copies * chosen


def _households(part: Households, chosen: np.ndarray | None) -> _Weights:
    has_member = None if chosen is None else np.logical_or.reduceat(chosen, part.starts)
    return part.starts, _only(part.copies * part.is_household, has_member)


def _is_unavailable(column: pa.ChunkedArray) -> bool:
    values = column.to_numpy()
    # Nearly always the first value settles it.
    return bool(len(values) and not values[0] > UNAVAILABLE and not (values > UNAVAILABLE).any())
