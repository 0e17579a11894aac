"""The jobs that count each region as GLOPOP-S publishes it, and compare the two."""

import logging
from pathlib import Path

import pandas as pd

from popweave.core import store
from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike
from popweave.files.output.parquet import read_metadata
from popweave.files.output.summary import built_regions
from popweave.report import statistics
from popweave.workflow.jobs.plan import Plan

log = logging.getLogger(__name__)


def tabulate_regions(regions: PathLike, plan: PathLike, out: PathLike) -> None:
    routes = store.load(plan, Plan).routes
    files = (read_metadata(own.households) for own in built_regions(Path(regions).parent))
    rows = [
        statistics.region_statistics(m, routes[m["summary"]["country"]]["source"]) for m in files
    ]
    write_csv(out, pd.DataFrame(rows))


def compare_statistics(own: PathLike, published: PathLike, sample: float, out: PathLike) -> None:
    comparison = statistics.compare(own, published, sample)
    write_csv(out, comparison)
    log.warning(f"see {out}\n{statistics.summarise_comparison(comparison).to_string(index=False)}")
