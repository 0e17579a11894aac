"""`popweave.synthesize` and the command of that name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from popweave import __version__
from popweave.areas.prepare import prepare
from popweave.areas.weights import write_weights, zone_weights
from popweave.config.areas import Areas
from popweave.controls.categories import category_key
from popweave.controls.sources import Sources, as_config, selected
from popweave.controls.tables import COLUMNS
from popweave.core import layout
from popweave.core.controls import GROUP_QUARTERS
from popweave.core.errors import InputError
from popweave.core.files import PathLike, sha256
from popweave.core.job import one_thread
from popweave.files.output.households import Households
from popweave.files.output.parquet import read_metadata, write_population
from popweave.files.output.summary import write_regions
from popweave.files.readers.documents import validate
from popweave.files.readers.tables import Table, TableLike
from popweave.files.readers.text import key
from popweave.fit.engine import Settings
from popweave.fit.fitter import Fitter
from popweave.fit.task import Built

_YES = "1|yes|true"


class Synthesis(NamedTuple):
    """The persons (`REGION`, `HID` and the seed's columns), a row per zone, and the weights."""

    population: pd.DataFrame
    regions: pd.DataFrame
    weights: pd.DataFrame


@one_thread()
def synthesize(
    persons: TableLike,
    controls: TableLike,
    *,
    method: Literal["ipu", "entropy"] = "ipu",
    max_iterations: int = 150,
    seed: int = 0,
    finish: bool = True,
    balance: bool = True,
    bounds: tuple[float, float] | None = None,
) -> Synthesis:
    """Build each zone's population from a table of persons and one of controls.

    The result has `population`, `regions` and `weights`.

    Args:
        persons: A DataFrame or file with any attributes, and optionally `weight`. Without a column
            `household_id`, each person is a household.
        controls: One with `zone, level, attribute, category, count`, and optionally `importance`.
        method: "ipu" as in the paper, or "entropy".
        max_iterations: The most sweeps of IPU.
        seed: The same number gives the same population.
        finish: Go on from where IPU stops, until the controls are met.
        balance: After rounding, swap households until the totals are exact.
        bounds: The least and the greatest expansion factor.

    Example:
        >>> population, regions, weights = popweave.synthesize("persons.csv", "controls.csv")
    """
    settings = Settings(method, max_iterations, finish, balance)
    ids, built = _fit(persons, controls, settings, seed, bounds)
    zones = list(built)
    weights = [zone_weights(zone, ids) for zone in zones]
    regions = pd.DataFrame([zone.description["summary"] for zone in zones])
    return Synthesis(as_frame(zones), regions, pd.concat(weights, ignore_index=True))


def as_frame(zones: Sequence[Built]) -> pd.DataFrame:
    """The persons that these zones' population files would have."""
    copies = [zone.seed.take(np.repeat(np.arange(len(zone.seed)), zone.counts)) for zone in zones]
    ids = [(own.household + 1).astype(np.int32) for own in copies]
    region = pd.Categorical([zone.zone for zone in zones]).repeat(list(map(len, ids)))
    columns, values = (
        {"REGION": region.remove_unused_categories(), "HID": np.concatenate(ids)},
        copies[0].values,
    )
    for name in copies[0].columns:
        codes = np.concatenate([own.columns[name] for own in copies])
        columns[name] = pd.Series(values[name]).array[codes] if name in values else codes
    return pd.DataFrame(columns)


@one_thread()
def synthesize_files(
    persons: PathLike,
    controls: PathLike,
    out: PathLike,
    settings: Settings,
    seed: int,
    weights: bool,
    bounds: Sequence[float] | None = None,
) -> list[dict[str, Any]]:
    """Stream each zone's population to `out`, and return the rows of `regions.csv`."""
    ids, zones = _fit(persons, controls, settings, seed, bounds)
    inputs = {Path(path).name: sha256(path) for path in (persons, controls)}
    provenance = {"version": __version__, "seed": seed, "fit": vars(settings), "inputs": inputs}
    provenance |= {"bounds": bounds} if bounds else {}
    summaries, fitted, written = [], [], set()
    for name in (layout.REGIONS, "weights.csv"):  # those of an earlier run
        Path(out, name).unlink(missing_ok=True)
    for zone in zones:
        path = layout.region_file(out, layout.POPULATION, "", zone.zone)
        metadata = {"code_book": {}, "provenance": provenance, **zone.description}
        write_population(path, zone.zone, [Households.of(zone.seed, zone.counts)], metadata)
        written.add(path)
        summaries.append(zone.description["summary"])
        fitted += [zone_weights(zone, ids)] if weights else []
    if weights:
        write_weights(Path(out, "weights.csv"), fitted)
    for path in set(Path(out, "population").glob("*.parquet")) - written:
        _remove_if_ours(path)
    write_regions(Path(out, layout.REGIONS), summaries)
    return summaries


def _remove_if_ours(path: Path) -> None:
    """The zone of an earlier run into this folder must not pass for a result of this one."""
    try:
        read_metadata(path)
    except InputError:
        return
    path.unlink()


def _fit(
    persons: TableLike, controls: TableLike, settings: Settings, seed: int, bounds: Any
) -> tuple[pd.Series, Iterator[Built]]:
    """By id, whether a household has a weight; and the zones, each fitted as it is asked for."""
    if settings.method not in ("ipu", "entropy"):
        raise InputError("method", f"{settings.method!r} is neither 'ipu' nor 'entropy'")
    if settings.max_iterations < 0:
        raise InputError("max_iterations", "must not be negative")
    sources = Sources()
    files = as_config({"persons": persons, "controls": controls}, sources.frames, "")
    people = sources.table(files["persons"], ["household_id", "weight"])
    counts = sources.table(files["controls"], COLUMNS)
    household_id = people.find("household_id")
    used = (household_id, people.find("weight"), "")
    carried = [name for name in people.columns if name not in used]
    given = {"persons": files["persons"], "carry": carried, "bounds": bounds}
    if household_id:
        given["head"] = {"household_id": "*"}  # the first member, whatever RELATE_HEAD says
    lodged = pd.Series(False, people.frame.index)
    if counts.text("level").str.casefold().str.startswith("g").any():
        given["group_quarters"] = {"where": {"group_quarters": _YES}}
        lodged = selected(people, "group_quarters", _YES)
        others = people.text("group_quarters").str.fullmatch(r"[2-9]")
        people.refuse(others, "group_quarters", "is neither 0 nor 1")
        carried[carried.index(people.column("group_quarters"))] = GROUP_QUARTERS
    if household_id:
        _check_persons(people.rows(~lodged), counts)
    tables = {"file": files["controls"], "code": "zone"}
    spec = validate(Areas, {"seed": given, "tables": tables}, "arguments")
    prepared = prepare(spec, sources, settings, plain=True)
    assert isinstance(prepared.method, Fitter)
    templates = prepared.method.templates
    # The columns keep the file's order, and a controlled category gets one spelling.
    controlled = {
        key(name)
        for scheme in prepared.schemes.values()
        for name in scheme.attributes
        if len(set(map(category_key, scheme.texts(name)))) == len(set(scheme.texts(name)))
    }
    columns = {name: templates.written.columns[name] for name in carried}
    for name, values in templates.written.values.items():
        if name in columns and key(name) in controlled:
            first: dict[str, int] = {}
            codes = [first.setdefault(_spelling(value), i) for i, value in enumerate(values)]
            columns[name] = np.array(codes, dtype=np.int32)[columns[name]]
    written = replace(templates.written, columns=columns)
    fitter = replace(
        prepared.method, templates=replace(templates, written=written), keep_weights=True
    )
    tasks = {task.zones[0]: task for task in prepared.tasks}
    in_order = (tasks[zone] for zone in counts.text("zone").unique() if zone in tasks)
    return prepared.used, (zone for task in in_order for zone in fitter.build(task, seed))


def _spelling(value: object) -> str:
    """`Rural ` is `rural`, but the codes `1.10` and `01` are not `1.1` and `1`."""
    return value if isinstance(value, str) and value[:1].isdigit() else category_key(value)


def _check_persons(people: Table, controls: Table) -> None:
    """With no word on who is the head, a household's members must agree on what is the household's."""
    ids = people.text("household_id", required=True)
    of_households = controls.text("level").str.casefold().str.startswith("h")
    for name in filter(people.find, controls.text("attribute")[of_households].unique()):
        values = people.text(name).map(category_key)
        cause = "differs within its household, but is controlled at the household level"
        people.refuse(values != values.groupby(ids).transform("first"), name, cause)
    if people.find("weight"):
        weights = people.numbers("weight", negative=False)
        same = np.isclose(weights, weights.groupby(ids).transform("first"), rtol=1e-6, atol=0)
        cause = "differs from the weight of the household's first member"
        people.refuse(pd.Series(~same, ids.index), "weight", cause)
