"""The job that reads the anchors' sources."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from popweave.core import store
from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike
from popweave.world.anchors.anchors import Anchors, Sources, anchors_of
from popweave.world.anchors.households import read_households
from popweave.world.anchors.persons import read_education, read_population
from popweave.world.anchors.regional import read_indicators
from popweave.world.anchors.screen import screen


def read_anchors(
    *,
    files: Mapping[str, Sequence[PathLike]],
    regions: PathLike,
    year: int,
    sources: PathLike,
    anchors: PathLike,
    screened: PathLike,
) -> None:
    """`sources` gets all years, `anchors` the base year, and `screened` the rows with faults."""
    table, population = pd.read_parquet(regions), read_population(files["population"])
    households, faults = screen(read_households(files["households"]), population)
    read = Sources(population, read_education(files["education"]), households)
    regional = read_indicators(files["regions"], table["name"], year)
    store.save(sources, read)
    store.save(anchors, replace(anchors_of(read, year, table), regional=regional))
    write_csv(screened, faults.astype({"year": int}))


def load_anchors(paths: Sequence[PathLike]) -> Anchors | None:
    """A rule's input of anchors is empty if the run has none."""
    return store.load(paths[0], Anchors) if paths else None
