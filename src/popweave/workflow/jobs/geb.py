"""The jobs that write the archive for the GEB model."""

import logging
import shutil
import zipfile
from pathlib import Path

from popweave.core import layout
from popweave.core.errors import some
from popweave.core.files import PathLike, atomic
from popweave.core.ledger import Ledger
from popweave.files.output.summary import Region, built_regions
from popweave.place.files import read_facts
from popweave.place.geb import export_region
from popweave.place.placed import Placed
from popweave.workflow.jobs.plan import for_each_region

log = logging.getLogger(__name__)

_FILES = [f"work/geb/{Path(name).name}" for name in (layout.GRID_EXPORT, layout.GRID_RASTER)]


def export_pixels(ledger: Ledger, listing: PathLike, out: PathLike) -> None:
    def write(region: Region) -> None:
        export_region(Placed.of(region), *map(region.file, _FILES))

    for_each_region(ledger, listing, _FILES, write, out)


def pack_geb(results: PathLike, out: PathLike) -> None:
    """GEB fetches members by their bare names. They are compressed already."""
    regions = built_regions(results)
    placed = [region for region in regions if read_facts(region.file(layout.PLACES))["bounds"]]
    if lacking := [region.code for region in regions if region not in placed]:
        log.warning(f"{out} lacks {some(lacking)}, which have no cells")
    with atomic(out) as partial, zipfile.ZipFile(partial, "w") as archive:
        for path in (region.file(pattern) for region in placed for pattern in _FILES):
            # Without a date, so that equal runs give equal bytes.
            entry = zipfile.ZipInfo(path.name)
            entry.file_size = path.stat().st_size
            with path.open("rb") as file, archive.open(entry, "w") as member:
                shutil.copyfileobj(file, member, 1 << 20)
