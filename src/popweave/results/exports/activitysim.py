"""`households.csv`, `persons.csv` and `land_use.csv` for ActivitySim."""

import csv
import io
import logging
import re
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from popweave.core.csvfile import escape, write_csv, write_rows
from popweave.core.errors import some
from popweave.core.files import atomic
from popweave.results.exports.land_use import OF_ZONES, LandUse
from popweave.results.exports.person_types import (
    FEMALE,
    MALE,
    OF_HOUSEHOLDS,
    OF_PERSONS,
    model_columns,
)
from popweave.results.exports.request import Request
from popweave.results.exports.tables import Batch, Model, Tables, each_text, is_text

log = logging.getLogger(__name__)

_HOUSEHOLD_KEYS = ["household_id", "home_zone_id", "hhsize"]
_PERSON_KEYS = ["person_id", "household_id", "PNUM"]
_SITE_ZONES = {"schools": "school_zone_id", "workplaces": "workplace_zone_id"}
_NO_ZONE = -1


def write(request: Request) -> list[str]:
    """Gives the columns that the user must still add."""
    out, zones, sample = request.out, request.zones, request.results.sample
    rate = {"sample_rate": sample} if sample < 1 else {}
    keys = [*_HOUSEHOLD_KEYS, *_PERSON_KEYS, *rate, *(_SITE_ZONES.values() if zones else ())]
    tables = Tables(request, Model(keys, OF_PERSONS, "sex", (FEMALE, MALE), model_columns))
    names = list(zones.names[:-1]) if zones else [r.code for r in request.results.select()]
    position = {name: number for number, name in enumerate(names)}
    listed = list(range(len(names))) if zones else [position[r.code] for r in request.regions]
    zone_ids = np.append(_zone_ids(names), _NO_ZONE)  # the last is for outside
    site_zones = {kind: sites.in_zones(zones) for kind, sites in tables.sites.items() if zones}
    land_use = LandUse(len(zone_ids), site_zones)
    outside, incomplete = 0, set[str]()
    with (
        atomic(out / "households.csv") as first,
        atomic(out / "persons.csv") as second,
        first.open("wb") as households,
        second.open("wb") as persons,
    ):
        _header(households, [*_HOUSEHOLD_KEYS, *tables.household_columns, *rate])
        _header(persons, [*_PERSON_KEYS, *tables.person_columns, *map(_SITE_ZONES.get, site_zones)])
        for batch in tables.batches():
            ids, sizes, zone = batch.household_ids, batch.sizes, batch.zones
            zone = np.full(len(ids), position[batch.region.code]) if zone is None else zone
            land_use.add(batch, zone)
            inside = zone_ids[zone] != _NO_ZONE
            outside += int(sizes[~inside].sum())
            incomplete |= _incomplete(batch)
            rates = [np.full(len(ids), sample) for _ in rate]
            columns = [ids, zone_ids[zone], sizes, *batch.households.values(), *rates]
            _rows(households, columns, inside)
            number = np.arange(sizes.sum()) - (np.cumsum(sizes) - sizes).repeat(sizes) + 1
            columns = [batch.person_ids, ids.repeat(sizes), number, *batch.persons.values()]
            columns += [zone_ids[site_zones[kind][batch.sites[kind]]] for kind in site_zones]
            _rows(persons, columns, inside.repeat(sizes))
    header = ["zone_id", "ZONE" if zones else "REGION"]
    write_rows(out / "zones.csv", header, ([zone_ids[at], names[at]] for at in listed))
    totals = land_use.table(sample, zones).assign(zone_id=zone_ids).iloc[listed]
    totals = totals.set_index("zone_id").sort_index().reset_index()
    write_csv(out / "land_use.csv", totals)
    if outside:
        log.warning(f"{outside:,} persons live in no zone, and are left out")
    if incomplete:
        log.warning(
            f"ActivitySim takes no empty cells, and these have some: {some(sorted(incomplete))}"
        )
    return [
        *(f"households.{name}" for name in OF_HOUSEHOLDS if name not in tables.household_columns),
        *(f"persons.{name}" for name in OF_PERSONS if name not in tables.person_columns),
        *(f"land_use.{name}" for name in OF_ZONES if name not in totals),
    ]


def _zone_ids(names: list[Any]) -> np.ndarray:
    """ActivitySim needs whole numbers: the names if they are such, else their positions from 1."""
    numeric = all(re.fullmatch(r"[0-9]{1,18}", str(name)) for name in names)
    if numeric and len(set(map(int, names))) == len(names):
        return np.array(list(map(int, names)))
    return np.arange(1, len(names) + 1)


def _incomplete(batch: Batch) -> set[str]:
    columns = batch.households | batch.persons
    return {
        name for name in columns.keys() & {*OF_HOUSEHOLDS, *OF_PERSONS} if columns[name].null_count
    }


def _header(file: BinaryIO, names: list[Any]) -> None:
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow(map(escape, names))
    file.write(line.getvalue().encode())


def _rows(file: BinaryIO, columns: list[Any], kept: np.ndarray) -> None:
    arrays = [each_text(a, escape) if is_text(a) else a for a in map(pa.array, columns)]
    table = pa.table(arrays, names=list(map(str, range(len(arrays)))))
    table = table if kept.all() else table.filter(kept)
    pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
