"""The jobs of a small-area run: its plan, and each batch of zones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from popweave.areas.prepare import Method, Prepared, prepare
from popweave.areas.weights import fitted_weights, write_weights
from popweave.config.areas import Areas
from popweave.controls.sources import Sources
from popweave.core import store
from popweave.core.files import PathLike, atomic
from popweave.core.ledger import Ledger
from popweave.fit.engine import Settings
from popweave.fit.task import Task
from popweave.workflow.jobs.compact import write_batch
from popweave.workflow.jobs.plan import Batch, Plan, publish_plan, recipe_name

_PERSONS = 2_000_000  # in one batch


@dataclass(frozen=True)
class ZonesRecipe:
    """A batch. Its tasks may hold more than the chosen `zones`, as those share controls."""

    country: str
    zones: list[str]
    method: Method
    tasks: list[Task]
    provenance: dict[str, Any]


def _prepared(settings: Mapping[str, Any]) -> tuple[Areas, Prepared, dict[str, str]]:
    spec = Areas(**settings["areas"])
    prepared = prepare(spec, Sources(), Settings(**settings["fit"]), settings["sample"])
    zones = pd.DataFrame({"country": spec.country}, [z for t in prepared.tasks for z in t.zones])
    if settings["countries"] or settings["regions"]:
        from popweave.world.regions.table import select  # it takes geopandas with it

        zones = select(zones, settings["countries"], settings["regions"])
    return spec, prepared, zones["country"].to_dict()


def weigh_seed(settings: Mapping[str, Any], out: PathLike) -> None:
    _, prepared, chosen = _prepared(settings)
    write_weights(out, fitted_weights(prepared, chosen))


def plan_zones(ledger: Ledger, settings: Mapping[str, Any], marginals: PathLike) -> None:
    spec, prepared, chosen = _prepared(settings)
    provenance = {"seed": settings["seed"], "method": spec.method, "fit": settings["fit"]}
    batches, files, built = {}, {}, []
    for number, tasks in enumerate(_batches(prepared.tasks, spec.batch), 1):
        tasks = [task for task in tasks if any(zone in chosen for zone in task.zones)]
        if tasks:
            own = [zone for task in tasks for zone in task.zones if zone in chosen]
            recipe = store.dumps(ZonesRecipe(spec.country, own, prepared.method, tasks, provenance))
            persons = sum(map(_size, tasks))
            held = 20 * len(recipe) + 400 * persons * (not spec.seed)  # no seed: all are in memory
            batches[str(number)] = Batch(spec.country, own, persons, 700 + held / 2**20)
            files[recipe_name(str(number))] = recipe
            built += tasks
    with atomic(marginals) as path:
        _marginals(prepared, built, chosen).to_parquet(path, index=False)
    publish_plan(ledger, Plan(batches), files)


def synthesize_zones(
    ledger: Ledger, recipe_file: PathLike, attributes: Sequence[PathLike], out: PathLike
) -> None:
    recipe = store.load(recipe_file, ZonesRecipe)
    chosen, method, seed = set(recipe.zones), store.digest(recipe.method), recipe.provenance["seed"]
    work = [
        (
            [zone for zone in task.zones if zone in chosen],
            [method, task],
            partial(recipe.method.build, task, seed),
        )
        for task in recipe.tasks
    ]
    write_batch(ledger, recipe.country, work, recipe.provenance, attributes, out)


def _size(task: Task) -> int:
    return sum(c.persons or 3 * (c.households or 0) for c in task.controls)


def _batches(tasks: Sequence[Task], most: int) -> Iterator[list[Task]]:
    """All zones are batched, chosen or not, so that a zone keeps its batch."""
    batch: list[Task] = []
    zones = persons = 0
    for task in tasks:
        if batch and (zones + len(task.zones) > most or persons + _size(task) > _PERSONS):
            yield batch
            batch, zones, persons = [], 0, 0
        batch.append(task)
        zones, persons = zones + len(task.zones), persons + _size(task)
    yield batch


def _marginals(
    prepared: Prepared, tasks: Sequence[Task], chosen: Mapping[str, str]
) -> pd.DataFrame:
    """The usual columns, and `area`, which tells the zones from the larger areas."""
    rows = []
    for task in tasks:
        own = [("zone", *pair) for pair in zip(task.zones, task.controls, strict=True)]
        own = [entry for entry in own if entry[1] in chosen]
        for area, code, controls in own + [(p.area, p.code, p.controls) for p in task.parents]:
            for c in controls.items:
                label = "sum" if c.unit else prepared.schemes[c.attribute].labels[c.category]
                count = c.count * (c.unit or 1)
                rows.append((code, c.level, c.attribute, label, count, "published", area))
    columns = ["region", "level", "attribute", "category", "count", "origin", "area"]
    return pd.DataFrame(rows, columns=columns)
