"""Whether a run's folder may be asked: it holds the results of one config, as they were written."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.core.ledger import Entry, entry_file

# From when a run begins to replace results until none of the old are left. It holds the command.
UNSETTLED = "work/unsettled"
IN_JOB = "POPWEAVE_JOB"  # set for the jobs of a run, which ask its folder on the way


def check_settled(results: PathLike) -> None:
    """Refuse a folder that may mix two runs, or whose `regions.csv` was changed.

    A folder without a ledger, as `synthesize` and format 1 write it, passes.
    """
    if os.environ.get(IN_JOB):
        return
    with suppress(FileNotFoundError, NotADirectoryError):
        command = Path(results, UNSETTLED).read_text("utf-8").strip()
        cause = (
            "may mix two runs, as the last one began to replace its results and has not finished"
        )
        raise InputError(results, f"{cause}. To finish it, run: {command}")
    listing = Path(results, layout.REGIONS)
    wrote = Entry.load(entry_file(results, "summarise_regions")).wrote
    digests = [known[0] for path, known in wrote.items() if Path(path).name == listing.name]
    if digests and listing.is_file():
        saved = listing.read_bytes()
        plain = saved.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
        if digests[0] not in {hashlib.sha256(content).hexdigest() for content in (saved, plain)}:
            cause = "has changed since the run wrote it, as when a spreadsheet saves it"
            raise InputError(listing, f"{cause}. To restore it, repeat the command `popweave run`")
