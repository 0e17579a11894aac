"""`people.parquet`, and the edges of each setting, for Starsim."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from popweave.core.errors import InputError
from popweave.core.files import atomic
from popweave.core.randomness import generator
from popweave.files.output.answers import write_table
from popweave.results.ages import ages_of
from popweave.results.exports.request import Request
from popweave.results.exports.tables import Columns, Model, Tables, Templates, numbers_of, yes_or_no
from popweave.results.mixing.day import Day
from popweave.results.mixing.model import SETTINGS
from popweave.results.network import draw_network
from popweave.results.question import ZONE

_KEYS = ["person_id", "household_id", "school_id", "class_id", "workplace_id", "weight", "REGION"]
_OF_PERSONS = ["age", "female"]
_DAYS = 365


def write(request: Request) -> list[str]:
    """The edges name persons by their rows, which become Starsim's uids."""
    results, zones = request.results, request.zones
    keys = [*_KEYS, ZONE] if zones else _KEYS
    tables = Tables(request, Model(keys, _OF_PERSONS, "female", (True, False), _adapted))
    day = Day.of(results, ages_of(results, request.age_column), request.per_day, request.who)
    network = draw_network(results, request.regions, day, request.seed)
    if not len(network.venues["school"]):
        raise InputError(results, "has no persons in these regions")
    age = "age" if "age" in tables.person_columns else request.rename[day.ages.column]
    birthdays, people, done = generator(request.seed, "birthdays"), [], 0
    for batch in tables.batches():
        household = np.arange(len(batch.sizes)).repeat(batch.sizes)
        rows = slice(done, done := done + len(household))
        columns = {"person_id": batch.person_ids, "household_id": batch.household_ids[household]}
        columns |= {f"{venue}_id": numbers[rows] for venue, numbers in network.venues.items()}
        columns["weight"] = np.full(len(household), 1 / results.sample)
        columns["REGION"] = pa.repeat(batch.region.code, len(household))
        if zones and batch.zones is not None:
            columns[ZONE] = pa.array(zones.names.astype(str)).take(batch.zones[household])
        columns |= batch.persons | {n: c.take(household) for n, c in batch.households.items()}
        # Whole years would have everybody's birthday on one day.
        years = np.floor(numbers_of(batch.persons[age], "age"))
        columns["age"] = years + (birthdays.integers(_DAYS, size=len(years)) + 0.5) / _DAYS
        people.append(pa.table(columns))
    with atomic(request.out / "people.parquet") as partial, partial.open("wb") as file:
        pq.write_table(
            pa.concat_tables(people, promote_options="permissive"), file, compression="zstd"
        )
    for setting in SETTINGS:
        edges = network.table([setting]).drop(columns="setting").rename(columns={"weight": "beta"})
        write_table(request.out / f"{setting}.parquet", edges)
    return [] if "female" in tables.person_columns else ["people.female"]


def _adapted(templates: Templates) -> Columns:
    female = templates.written.get("female")
    return {} if female is None else {"female": yes_or_no(female, "female")}
