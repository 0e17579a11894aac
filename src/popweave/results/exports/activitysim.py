"""`households.csv` and `persons.csv` for ActivitySim."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from popweave.core.csvfile import escape, write_rows
from popweave.core.files import atomic
from popweave.files.output.summary import Region, list_regions
from popweave.results.exports.tables import Tables, each_text, is_text

_HOUSEHOLD_KEYS = ["household_id", "home_zone_id", "hhsize"]
_PERSON_KEYS = ["person_id", "household_id", "PNUM"]
# What the example model prototype_mtc reads besides.
_OF_HOUSEHOLDS = ["income", "HHT", "auto_ownership", "num_workers"]
_OF_PERSONS = ["age", "sex", "pemploy", "pstudent", "ptype"]
_FEMALE, _MALE = 2, 1


def write_activitysim(
    regions: Sequence[Region], out: Path, rename: Mapping[str, str], labels: bool
) -> list[str]:
    """Gives the columns that the user must still add."""
    taken = [*_HOUSEHOLD_KEYS, *_PERSON_KEYS]
    tables = Tables(regions, rename, labels, (_FEMALE, _MALE), _OF_PERSONS, taken)
    zones = _zone_ids([own.code for own in list_regions(regions[0].results)])
    with (
        atomic(out / "households.csv") as first,
        atomic(out / "persons.csv") as second,
        first.open("wb") as households,
        second.open("wb") as persons,
    ):
        _header(households, _HOUSEHOLD_KEYS + tables.household_columns)
        _header(persons, _PERSON_KEYS + tables.person_columns)
        for batch in tables.batches():
            ids, sizes = batch.household_ids, batch.sizes
            zone = np.full(len(ids), zones[batch.region.code])
            _rows(households, [ids, zone, sizes, *batch.households.values()])
            number = np.arange(sizes.sum()) - (np.cumsum(sizes) - sizes).repeat(sizes) + 1
            _rows(persons, [batch.person_ids, ids.repeat(sizes), number, *batch.persons.values()])
    write_rows(out / "zones.csv", ["zone_id", "REGION"], ([zones[r.code], r.code] for r in regions))
    lacking = [f"households.{n}" for n in _OF_HOUSEHOLDS if n not in tables.household_columns]
    return lacking + [f"persons.{n}" for n in _OF_PERSONS if n not in tables.person_columns]


def _zone_ids(codes: list[str]) -> dict[str, int]:
    """ActivitySim needs whole numbers: the codes if they are such, else the regions' positions."""
    numeric = all(re.fullmatch(r"[0-9]{1,18}", code) for code in codes)
    if numeric and len(set(map(int, codes))) == len(codes):
        return {code: int(code) for code in codes}
    return {code: position for position, code in enumerate(codes, 1)}


def _header(file: BinaryIO, names: list[str]) -> None:
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow(map(escape, names))
    file.write(line.getvalue().encode())


def _rows(file: BinaryIO, columns: list[Any]) -> None:
    arrays = [each_text(a, escape) if is_text(a) else a for a in map(pa.array, columns)]
    table = pa.table(arrays, names=list(map(str, range(len(arrays)))))
    pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
