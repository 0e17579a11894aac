"""The job that reads a small-area run's tables, and writes a recipe per batch of zones.

A recipe is rewritten only if it differs, so Snakemake rebuilds just the batches that a change moves.
"""

import json
import pickle
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from popweave.areas.prepare import Prepared, prepare
from popweave.areas.sources import Sources
from popweave.areas.task import Task
from popweave.config.areas import Areas
from popweave.core.files import PathLike, atomic, write_if_changed
from popweave.fit.engine import Settings
from popweave.pipeline.batches import DONE, RECIPE
from popweave.pipeline.stale import keep_only

_PERSONS = 2_000_000  # in one batch


def batch_zones(
    *,
    results: PathLike,
    areas: Mapping[str, Any],
    settings: Mapping[str, Any],
    batches: PathLike,
    marginals: PathLike,
) -> None:
    """`settings` has the config's `countries`, `regions`, `sample`, `seed` and `fit`."""
    spec = Areas(**areas)
    prepared = prepare(spec, Sources(), Settings(**settings["fit"]), settings["sample"])
    zones = pd.DataFrame({"country": spec.country}, [z for t in prepared.tasks for z in t.zones])
    if settings["countries"] or settings["regions"]:
        from popweave.regions.table import select  # it takes geopandas with it

        zones = select(zones, settings["countries"], settings["regions"])
    chosen = zones["country"].to_dict()
    keep_only(results, chosen)
    provenance = {"seed": settings["seed"], "method": spec.method, "fit": settings["fit"]}
    listed, built = {}, []
    for number, tasks in enumerate(_batches(prepared.tasks, spec.batch), 1):
        tasks = [task for task in tasks if any(zone in chosen for zone in task.zones)]
        if tasks:
            own = [zone for task in tasks for zone in task.zones if zone in chosen]
            recipe = {"method": prepared.method, "tasks": tasks, "zones": own}
            recipe |= {"country": spec.country, "provenance": provenance}
            write_if_changed(Path(results, RECIPE.format(batch=number)), pickle.dumps(recipe, 5))
            listed[str(number)] = {"zones": len(own), "persons": sum(map(_size, tasks))}
            built += tasks
    for pattern in (RECIPE, DONE):
        for path in Path(results).glob(pattern.format(batch="*")):
            if path.stem not in listed:
                path.unlink()
    with atomic(marginals) as partial:
        _marginals(prepared, built, chosen).to_parquet(partial, index=False)
    write_if_changed(batches, json.dumps(listed))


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
                label = prepared.schemes[c.attribute].labels[c.category]
                rows.append((code, c.level, c.attribute, label, c.count, "published", area))
    columns = ["region", "level", "attribute", "category", "count", "origin", "area"]
    return pd.DataFrame(rows, columns=columns)
