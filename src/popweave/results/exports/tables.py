"""A run as two streamed tables, of households and of persons, with ids that are unique in it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from popweave.core.attributes import AGE_YEARS, UNAVAILABLE
from popweave.core.errors import InputError
from popweave.files.output.households import Households
from popweave.files.output.parquet import persons, read_households
from popweave.files.output.summary import Region
from popweave.results.activities import Activities
from popweave.results.exports.request import Request
from popweave.results.sites import assigned_sites
from popweave.results.zones.zoning import Zoning

_ROWS = 1 << 16  # persons at a time; as XML, each takes about a kilobyte
SITE_COLUMNS = {"schools": "SCHOOL_SITE", "workplaces": "WORK_SITE"}

Columns: TypeAlias = dict[str, pa.Array]


@dataclass(frozen=True)
class Templates:
    """Households before they are copied, for a model to work out its own columns from.

    `written` has the columns under the model's names. `known` has popweave's own as they are
    stored, and also SCHOOL and WORK where the user has said who goes there.
    """

    households: Households
    written: Columns
    known: dict[str, np.ndarray]


@dataclass(frozen=True)
class Model:
    """How a model wants its tables.

    `keys` are the columns that its writer adds, and `personal` its columns of persons. GENDER goes
    by the name `sex`, with the two values of `sexes`, female first. `adapt` gives the columns that
    the model needs besides, or in another type.
    """

    keys: Sequence[str]
    personal: Sequence[str]
    sex: str
    sexes: Sequence[object]
    adapt: Callable[[Templates], Columns]


@dataclass(frozen=True)
class Batch:
    """Whole households of one region. `households` and `persons` hold their attributes.

    `zones` has each household's position among the user's zones, if there are any. `sites` has by
    kind each person's row in the table of sites, or -1.
    """

    region: Region
    household_ids: np.ndarray
    person_ids: np.ndarray
    sizes: np.ndarray
    households: Columns
    persons: Columns
    zones: np.ndarray | None
    sites: dict[str, np.ndarray]


class Tables:
    """A column of the user's goes with the households if no household's members differ in it."""

    def __init__(self, request: Request, model: Model) -> None:
        self._request, self._model, results = request, model, request.results
        self._activities = Activities.of(results, request.who)
        self._zoning = Zoning(request.regions, request.zones) if request.zones else None
        self.sites = assigned_sites(results)
        self._site_ids = {k: pa.array(s.table["id"], pa.string()) for k, s in self.sites.items()}
        added = [SITE_COLUMNS[kind] for kind in self.sites]
        self._names = _written_names(request, model, [*model.keys, *added])

        ours = results.declared
        personal = {name for name, column in ours.items() if column.level == "person"}
        personal |= {name for name, written in self._names.items() if written in model.personal}
        personal |= self._varying([name for name in self._names if name not in {*ours, *personal}])
        personal = {self._names[name] for name in personal} | {*model.personal}
        first = request.regions[0]
        written = self._converted(next(read_households(first.households)), first).members
        self._of_persons = [name for name in written.column_names if name in personal]
        self.person_columns = self._of_persons + added
        self.household_columns = [name for name in written.column_names if name not in personal]

    def _varying(self, names: list[str]) -> set[str]:
        """Over the whole run, so that a selection gives files of the same columns."""
        found: set[str] = set()
        for region in self._request.results.select():
            if not (left := [name for name in names if name not in found]):
                break
            for part in read_households(region.households, left):
                for name in left:
                    codes = part.members[name].combine_chunks().dictionary_encode("encode").indices
                    values = codes.to_numpy()
                    if (values != values[part.starts].repeat(part.sizes)).any():
                        found.add(name)
        return found

    def batches(self) -> Iterator[Batch]:
        for region in self._request.regions:
            homes_before, persons_before = self._request.results.ids_before[region.code]
            zones = self._zoning.of_households(region) if self._zoning else None
            sites = {kind: listed.of_persons(region) for kind, listed in self.sites.items()}
            parts = (self._converted(part, region) for part in read_households(region.households))
            done = 0
            for table in _whole_households(persons(parts)):
                hids = table.column(0).to_numpy()
                heads = np.flatnonzero(np.diff(hids, prepend=-1))
                rows = np.arange(done, done := done + len(table))
                columns = {name: table[name].combine_chunks() for name in self._of_persons}
                attended = {kind: of_persons[rows] for kind, of_persons in sites.items()}
                for kind, site in attended.items():
                    ids = self._site_ids[kind].take(pa.array(site, mask=site < 0))
                    columns[SITE_COLUMNS[kind]] = ids
                yield Batch(
                    region,
                    hids[heads].astype(np.int64) + homes_before,
                    rows + persons_before + 1,
                    np.diff(heads, append=len(hids)),
                    {n: table[n].take(heads).combine_chunks() for n in self.household_columns},
                    columns,
                    None if zones is None else zones[hids[heads] - 1],
                    attended,
                )

    def _converted(self, part: Households, region: Region) -> Households:
        """Names, labels and the model's codes, given to the templates before they are copied."""
        results, columns = self._request.results, {}
        for name, written in self._names.items():
            column = part.members[name].combine_chunks()
            labels = results.code_book.get(name) if self._request.labels else None
            if name == "GENDER" and name in results.declared and written == self._model.sex:
                column = recoded(column, dict(enumerate(self._model.sexes)))
            elif labels:
                column = recoded(column, {int(code): label for code, label in labels.items()})
            elif name in results.declared:
                column = pc.if_else(pc.greater(column, UNAVAILABLE), column, None)
            columns[written] = column
        known = {name: part.members[name].to_numpy() for name in results.declared}
        years = numbers_of(columns["age"], "age") if "age" in columns else None
        known |= self._activities.codes(part, region, years)
        columns |= self._model.adapt(Templates(part, columns, known))
        return Households(pa.table(columns), part.sizes, part.copies)


def _written_names(request: Request, model: Model, taken: Sequence[str]) -> dict[str, str]:
    """Each column's name in the model's files. A seed's column makes way for the model's keys."""
    results = request.results
    names = {name: f"seed_{name}" if name in taken else name for name in results.schema.names}
    names |= request.rename
    for name, usual in ((AGE_YEARS, "age"), ("GENDER", model.sex)):
        if name in results.declared and names[name] == name and usual not in names.values():
            names[name] = usual
    written = [*names.values(), *taken]
    for name in (name for name in names.values() if written.count(name) > 1):
        raise InputError("rename", f"two columns would be called {name!r}; rename one")
    return names


def _whole_households(tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """The tables of persons, whose first column is HID, cut between households to about _ROWS."""
    for table in tables:
        hids = table.column(0).to_numpy()
        cuts = np.unique([*np.searchsorted(hids, hids[::_ROWS]), len(hids)])
        yield from (table[first:end] for first, end in pairwise(cuts))


def recoded(column: pa.Array, values: Mapping[int, object]) -> pa.Array:
    """Each code's value, and nothing for any other."""
    positions = pc.index_in(column, pa.array(list(values), column.type))
    return pa.array(list(values.values())).take(positions)


def numbers_of(column: pa.Array, name: str) -> np.ndarray:
    """A column that a model reads as a number, with NaN where it is missing."""
    try:
        return np.asarray(column.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        raise InputError(name, "must hold numbers for this model, and holds text") from None


def yes_or_no(column: pa.Array, name: str) -> pa.Array:
    """A column that a model reads as true or false."""
    if is_text(column) or not set(column.unique().to_pylist()) <= {0, 1, None}:
        raise InputError(name, "must hold only 0 and 1, as the model reads it as true or false")
    return column.cast(pa.bool_())


def is_text(column: pa.Array) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def each_text(column: pa.Array, change: Callable[[str], str]) -> pa.Array:
    """Change each distinct text once."""
    coded = column.dictionary_encode()
    return pa.array(map(change, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)
