"""The job that scores the projection against the past."""

import pandas as pd

from popweave.config.years import Projection
from popweave.core import store
from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike
from popweave.report.validation.backcast import backcast
from popweave.world.anchors.anchors import AnchorTables
from popweave.world.projection.tables import ScenarioTables


def run_backcast(
    regions: PathLike,
    sources: PathLike,
    scenario: PathLike,
    base_year: int,
    links: Projection,
    out: PathLike,
) -> None:
    read = store.load(sources, AnchorTables), store.load(scenario, ScenarioTables)
    write_csv(out, backcast(pd.read_parquet(regions), *read, base_year, links))
