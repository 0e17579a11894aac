"""A run as two streamed tables, of households and of persons, with ids that are unique in it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from popweave.core.attributes import UNAVAILABLE, declared
from popweave.core.errors import InputError, suggest
from popweave.files.output.households import Households
from popweave.files.output.parquet import persons, read_households, read_metadata
from popweave.files.output.summary import Region, list_regions
from popweave.results.folder import Results

_ROWS = 1 << 16  # persons at a time; as XML, each takes about a kilobyte


@dataclass(frozen=True)
class Batch:
    """Whole households of one region. `households` and `persons` hold their attributes."""

    region: Region
    household_ids: np.ndarray
    person_ids: np.ndarray
    sizes: np.ndarray
    households: dict[str, pa.Array]
    persons: dict[str, pa.Array]


class Tables:
    """`rename` maps a column of the population to the name that the model knows it by.

    AGE_YEARS becomes `age`, and GENDER becomes `sex` with the two values of `sexes`, female first.
    A column goes with the households if no household's members differ in it, unless it is one of
    `personal`, or popweave's own column of persons.
    """

    def __init__(
        self,
        regions: Sequence[Region],
        rename: Mapping[str, str],
        labels: bool,
        sexes: Sequence[object],
        personal: Sequence[str],
        taken: Sequence[str],
    ) -> None:
        self.regions, self._sexes = regions, pa.array(sexes)
        book = read_metadata(regions[0].households)["code_book"]
        names = next(read_households(regions[0].households)).members.column_names
        ours = declared(names, book)
        for name in (name for name in rename if name not in names):
            raise InputError("rename", f"the run has no column {name!r}{suggest(name, names)}")
        self._names = {name: rename.get(name, name) for name in names}
        for name, usual in (("AGE_YEARS", "age"), ("GENDER", "sex")):
            if name in ours and self._names.get(name) == name and usual not in self._names.values():
                self._names[name] = usual
        self._recode_sex = "GENDER" in ours and self._names.get("GENDER") == "sex"
        written = [*self._names.values(), *taken]
        for name in (name for name in self._names.values() if written.count(name) > 1):
            raise InputError("rename", f"two columns would be called {name!r}; rename one")
        self._book = {name: codes for name, codes in book.items() if codes and labels}
        self._coded = {name for name, column in ours.items() if column.labels}
        of_persons = {name for name, column in ours.items() if column.level == "person"}
        of_persons |= {name for name in names if self._names[name] in personal}
        of_persons |= self._varying([name for name in names if name not in {*ours, *of_persons}])
        self.person_columns = [self._names[name] for name in names if name in of_persons]
        self.household_columns = [self._names[name] for name in names if name not in of_persons]

    def _varying(self, names: list[str]) -> set[str]:
        """Over the whole run, so that a selection gives files of the same columns."""
        found: set[str] = set()
        for region in list_regions(self.regions[0].results):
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
        before = Results(self.regions[0].results).ids_before
        for region in self.regions:
            households, people = before[region.code]
            for table in persons(map(self._converted, read_households(region.households))):
                ids = table.column(0).to_numpy()
                starts = np.flatnonzero(np.diff(ids, prepend=-1))
                edges = np.append(starts, len(ids))
                cuts = np.unique([*np.searchsorted(starts, range(0, len(ids), _ROWS)), len(starts)])
                for first, end in pairwise(cuts):
                    heads, low, high = starts[first:end], edges[first], edges[end]
                    yield Batch(
                        region,
                        ids[heads].astype(np.int64) + households,
                        np.arange(low, high) + people + 1,
                        np.diff(edges[first : end + 1]),
                        {n: table[n].take(heads).combine_chunks() for n in self.household_columns},
                        {n: table[n][low:high].combine_chunks() for n in self.person_columns},
                    )
                people += len(ids)

    def _converted(self, part: Households) -> Households:
        """Names, labels and the model's codes, given to the templates before they are copied."""
        columns = {}
        for name, written in self._names.items():
            column = part.members[name]
            if name == "GENDER" and self._recode_sex:
                column = self._sexes.take(pc.index_in(column, pa.array([0, 1], column.type)))
            elif name in self._book:
                codes = pa.array(list(map(int, self._book[name])), column.type)
                column = pa.array(list(self._book[name].values())).take(pc.index_in(column, codes))
            elif name in self._coded:
                column = pc.if_else(pc.equal(column, UNAVAILABLE), None, column)
            columns[written] = column
        return Households(pa.table(columns), part.sizes, part.copies)


def is_text(column: pa.Array) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def each_text(column: pa.Array, change: Callable[[str], str]) -> pa.Array:
    """Change each distinct text once."""
    coded = column.dictionary_encode()
    return pa.array(map(change, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)
