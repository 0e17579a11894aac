"""The pupils or the workers of placed regions, in chunks of a bounded size."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.config.place import Schools, Workplaces
from popweave.core.attributes import SCHOOL, WORK, declared
from popweave.core.errors import InputError
from popweave.derive.work import FARMING
from popweave.files.output.parquet import column_names, read_metadata
from popweave.place.files import Batch
from popweave.place.geometry import transform
from popweave.place.placed import Group, Placed
from popweave.place.select import Where, among

CHUNK = 400_000  # a chunk ends with the row group of the population that brings it to this size
FARM = 1  # the type of site of those in farming; other workers have 0, and pupils their SCHOOL

# By type of school: any, then preschool to tertiary. These are assumptions.
_SCHOOL_DECAY_KM = np.array([3, 1, 1, 2, 3, 10], dtype=np.float32)
_FIRST_GRADES = [1, 7, 10, 13]  # from primary to tertiary, to make up schools for given grades
# Commutes are short or long. benchmarks/commuting.py fits the mixture and scores it.
SHORT_DECAY_KM, LONG_DECAY_KM, SHORT_SHARE = 1.5, 10.0, 0.25


@dataclass(frozen=True)
class Attendees:
    """Who attends. They are chosen by popweave's `column`, SCHOOL or WORK, if it is not None."""

    spec: Schools | Workplaces
    column: str | None

    @staticmethod
    def of(spec: Schools | Workplaces, region: Placed) -> "Attendees":
        kind, column = ("schools", SCHOOL) if isinstance(spec, Schools) else ("workplaces", WORK)
        book = read_metadata(region.population)["code_book"]
        has_column = column in declared(column_names(region.population), book)
        if not (has_column or spec.names_persons):
            cause = f"needs `who`, as the population has no column {column} from `activities`"
            raise InputError("config", cause, f"key place.{kind}")
        follows = not spec.names_persons or (column in spec.who and not spec.graded)
        return Attendees(spec, column if has_column and follows else None)

    def chunks(self, regions: Iterable[Placed], rng: np.random.Generator) -> Iterator[pd.DataFrame]:
        """`REGION, HID, MEMBER, [GRADE], lon, lat, type, decay`, and for each table of sites
        whether it `serves` the person. REGION is the position among `regions`."""
        spec, parts, held = self.spec, [], 0
        columns = [name for where in (spec.who, *(t.serves for t in spec.sites)) for name in where]
        columns += filter(None, [getattr(spec, "grade_column", None), self.column])
        for position, region in enumerate(regions):
            book = read_metadata(region.population)["code_book"]
            for group in region.groups(columns, spread=True):
                part = self._of_group(group, region, book, rng)
                parts.append(part.assign(REGION=np.int32(position)))
                if (held := held + len(part)) >= CHUNK:
                    yield pd.concat(parts, ignore_index=True)
                    parts, held = [], 0
        if held:
            yield pd.concat(parts, ignore_index=True)

    def _of_group(
        self,
        group: Group,
        region: Placed,
        book: Mapping[str, Mapping[str, str]],
        rng: np.random.Generator,
    ) -> pd.DataFrame:
        spec, persons, frame = self.spec, group.persons, {}
        chosen = _chosen(persons, spec.who, book)
        if self.column and not spec.who:
            chosen = persons[self.column] >= (FARMING if self.column == WORK else 1)
        rows = np.flatnonzero(chosen)
        types = np.zeros(len(rows), dtype=np.int8)
        if self.column:
            codes = persons[self.column][rows]
            types[:] = codes == FARMING if self.column == WORK else np.maximum(codes, 0)
        if isinstance(spec, Schools) and spec.grade_column:
            grades = _grades(persons[spec.grade_column][rows], spec, rng)
            rows, frame["GRADE"] = (
                rows[~np.isnan(grades)],
                grades[~np.isnan(grades)].astype(np.int32),
            )
            levels = 1 + np.searchsorted(_FIRST_GRADES, frame["GRADE"], side="right")
            types = (levels * bool(spec.fabricate)).astype(np.int8)
        household = np.searchsorted(group.starts, rows, "right") - 1
        lon, lat = transform(group.points[group.at[household]], region.crs).T
        frame |= {
            "HID": persons["HID"][rows],
            "MEMBER": (rows - group.starts[household] + 1).astype(np.int32),
            "lon": np.where(np.isfinite(lon), lon, np.nan),
            "lat": np.where(np.isfinite(lon), lat, np.nan),
            "type": types,
            "decay": self._decays(types, rng),
        }
        for number, table in enumerate(spec.sites):
            frame[f"serves {number}"] = _chosen(persons, table.serves, book)[rows]
        return pd.DataFrame(frame)

    def _decays(self, types: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if self.spec.decay_km:
            return np.full(len(types), self.spec.decay_km, dtype=np.float32)
        if isinstance(self.spec, Schools):
            return _SCHOOL_DECAY_KM.take(types)
        is_short = (types == FARM) | (rng.random(len(types)) < SHORT_SHARE)
        return np.where(is_short, SHORT_DECAY_KM, LONG_DECAY_KM).astype(np.float32)


def _chosen(persons: Batch, where: Where, book: Mapping[str, Mapping[str, str]]) -> np.ndarray:
    """A coded column is matched by its codes or by their labels."""
    chosen = np.ones(len(persons["HID"]), dtype=bool)
    for name, wanted in where.items():
        chosen &= among(persons[name], wanted, book.get(name))
    return chosen


def _grades(values: np.ndarray, spec: Schools, rng: np.random.Generator) -> np.ndarray:
    """NaN for those who have no grade, and so are no pupils."""
    if not spec.grades:
        if values.dtype.kind not in "iuf":
            cause = f"{spec.grade_column} is not numbers; give each value's grade in `grades`"
            raise InputError("config", cause, "key place.schools.grade_column")
        return values.astype(float)
    grades = np.full(len(values), np.nan)
    for value, choices in spec.grades.items():
        pupils = among(values, [value])
        grades[pupils] = rng.choice(choices, pupils.sum())
    return grades
