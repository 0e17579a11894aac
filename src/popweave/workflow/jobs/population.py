"""The job that writes a row per person."""

from popweave.core import layout
from popweave.core.files import PathLike
from popweave.core.job import stage
from popweave.core.ledger import Ledger
from popweave.files.output.parquet import read_households, read_metadata, write_population
from popweave.files.output.summary import Region
from popweave.workflow.jobs.plan import for_each_region


def write_persons(ledger: Ledger, listing: PathLike, out: PathLike) -> None:
    def write(region: Region) -> None:
        compact, path = region.file(layout.COMPACT), region.file(layout.POPULATION)
        write_population(path, region.code, read_households(compact), read_metadata(compact))

    with stage("write"):
        for_each_region(ledger, listing, [layout.POPULATION], write, out)
