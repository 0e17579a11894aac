"""What the rules ask about a small-area run. Its zones are made in batches, not by a job each."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from popweave.core import layout
from popweave.core.attributes import ATTRIBUTES
from popweave.core.errors import PopweaveError, some
from popweave.core.files import PathLike, file_name, write_if_changed
from popweave.core.job import plain_errors
from popweave.pipeline.resources import Resource, memory_request, time_request
from popweave.pipeline.run import Run, read_json

BATCHES = "work/plan/batches.json"
RECIPE = "work/plan/batches/{batch}.pickle"
DONE = "work/batches/{batch}.json"


class AreaRun(Run):
    def __init__(self, run: Run) -> None:
        vars(self).update(vars(run))
        if not self._workflow.remote_exec:
            self._forget_broken_batches()

    def _forget_broken_batches(self) -> None:
        """Snakemake sees only a batch's list of zones, which must not outlive one of their files."""
        for done in Path(self.results).glob(DONE.format(batch="*")):
            if not all(os.path.exists(z["file"]) for z in read_json(str(done))["zones"].values()):
                done.unlink(missing_ok=True)
                Path(self.path(layout.PLAN)).unlink(missing_ok=True)
                Path(self.path("regions.csv")).unlink(missing_ok=True)

    def batches(self) -> list[str]:
        return [self.path(DONE.format(batch=batch)) for batch in read_json(self.path(BATCHES))]

    def batch_needs(self) -> dict[str, Resource]:
        seedless = bool(
            self.config.areas and not self.config.areas.seed
        )  # all persons are in memory

        def memory(wildcards: Any, attempt: int) -> int:
            recipe = os.path.getsize(self.path(RECIPE.format(batch=wildcards.batch)))
            held = read_json(self.path(BATCHES))[wildcards.batch]["persons"] * seedless
            return memory_request(1150 + (20 * recipe + 400 * held) / 2**20, attempt)

        def runtime(wildcards: Any, attempt: int) -> int:
            own = read_json(self.path(BATCHES))[wildcards.batch]
            return time_request(5 + own["zones"] / 50 + own["persons"] / 5e5, attempt)

        return {"mem_mb": memory, "runtime": runtime}

    def recipe(self, wildcards: Any) -> dict[str, Any]:
        """Enough of a region's recipe for the rules that work on its finished file."""
        return read_json(self.path(layout.PLAN))["files"][wildcards.region]

    def region_files(self, pattern: str) -> list[str]:
        columns = read_json(self.path(layout.PLAN))["columns"]
        if pattern == layout.EXPORT and (lacking := [n for n in ATTRIBUTES if n not in columns]):
            refuse(
                f"the format of GLOPOP-S needs its attributes, and this run lacks {some(lacking)}"
            )
        return super().region_files(pattern)


def refuse(cause: str) -> NoReturn:
    with plain_errors():
        raise PopweaveError(cause)


def list_zones(batches: Sequence[PathLike], plan: PathLike) -> None:
    regions, files, columns = {}, {}, []
    for path in batches:
        batch = json.loads(Path(path).read_bytes())
        for code, zone in batch["zones"].items():
            regions[code], columns = batch["country"], batch["columns"]
            size = {"persons": zone["persons"], "templates": 0, "controls": []}
            files[file_name(code)] = {"region": code, "country": batch["country"]} | size
    content = {"regions": dict(sorted(regions.items())), "missing": [], "columns": columns}
    write_if_changed(plan, json.dumps(content | {"files": files}))
