"""The job that reads the anchors' sources."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from popweave.core import store
from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike
from popweave.workflow.sources.nations import ANCHORS
from popweave.world.anchors.anchors import Anchors, AnchorTables, anchors_of
from popweave.world.anchors.persons import broad_primary
from popweave.world.anchors.screen import screen
from popweave.world.regions.parents import inherited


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
    table = pd.read_parquet(regions)
    read = {
        name: source.read(files[name], year, table)
        for source in ANCHORS
        for name in [source.key.removeprefix("anchors.")]
        if source.read
    }
    households, faults = screen(read["households"], read["population"])
    national = AnchorTables(read["population"], read["education"], households)
    store.save(sources, national)
    base = anchors_of(national, year, table)
    regional = read["regions"].combine_first(inherited(table, read["regions"]))
    broad = broad_primary(files["education"], base.education.index)
    store.save(anchors, replace(base, regional=regional, broad_primary=broad))
    write_csv(screened, faults.astype({"year": int}))


def load_anchors(paths: Sequence[PathLike]) -> Anchors | None:
    """A rule's input of anchors is empty if the run has none."""
    return store.load(paths[0], Anchors) if paths else None
