"""The jobs that write the published format of GLOPOP-S."""

from pathlib import Path

from popweave.core import layout
from popweave.core.csvfile import write_rows
from popweave.core.files import PathLike
from popweave.core.ledger import Ledger
from popweave.files.output.glopop import AVAILABILITY, availability, export_glopop
from popweave.files.output.summary import Region, built_regions
from popweave.workflow.jobs.plan import for_each_region


def export_regions(ledger: Ledger, listing: PathLike, out: PathLike) -> None:
    def write(region: Region) -> None:
        export_glopop(region.file(layout.POPULATION), region.file(layout.EXPORT))

    for_each_region(ledger, listing, [layout.EXPORT], write, out)


def list_individuals(results: PathLike) -> None:
    rows = [availability(region) for region in built_regions(results)]
    write_rows(Path(results, layout.EXPORT_SIZES), AVAILABILITY, rows)
