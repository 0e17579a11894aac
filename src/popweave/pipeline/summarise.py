"""The last jobs of a run: `regions.csv`, and saying what is missing."""

import json
import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from popweave.areas.results import CONTROL_COLUMNS, control_rows
from popweave.core.csvfile import write_rows
from popweave.core.errors import IncompleteRunError
from popweave.core.files import PathLike, write_if_changed
from popweave.output.parquet import read_metadata
from popweave.output.summary import write_regions

log = logging.getLogger(__name__)


def summarise_regions(
    populations: Sequence[PathLike], out: PathLike, controls: PathLike | None = None
) -> None:
    described = list(map(read_metadata, populations))
    summaries = [metadata["summary"] for metadata in described]
    if controls:
        write_rows(controls, CONTROL_COLUMNS, control_rows(described))
    write_regions(out, summaries)
    statuses = ", ".join(
        f"{n:,} {s}" for s, n in Counter(row["status"] for row in summaries).items()
    )
    persons, households = (
        sum(row[name] for row in summaries) for name in ("persons", "households")
    )
    log.warning(f"{persons:,} persons in {households:,} households; regions: {statuses}; see {out}")


def check_complete(plan: PathLike, out: PathLike) -> None:
    if missing := json.loads(Path(plan).read_bytes())["missing"]:
        raise IncompleteRunError("\n- ".join(["the run is not complete:", *missing]))
    write_if_changed(out, "")
