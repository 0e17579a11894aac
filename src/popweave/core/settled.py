"""Whether a run's folder may be asked: it holds the results of one config, as they were written.

A folder without a ledger, as `synthesize` and format 1 write it, passes every check here.
"""

import codecs
import hashlib
import os
from contextlib import suppress
from pathlib import Path

from popweave.core import layout
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike, sha256
from popweave.core.guesses import say_guess
from popweave.core.ledger import THIS_RUN, Entry, Stamp, entry_file, stamp

# From when a run begins to replace results until none of the old are left. It holds the command.
UNSETTLED = "work/unsettled"
IN_JOB = "POPWEAVE_JOB"  # set for the jobs of a run, which ask its folder on the way
_QUICK_BYTES = 32 * 2**20  # a question does not read a larger input just to see if it has changed


def check_settled(results: PathLike) -> None:
    """Refuse a folder that may mix two runs, or whose list of regions or years was changed."""
    if os.environ.get(IN_JOB):
        return
    with suppress(FileNotFoundError, NotADirectoryError):
        command = Path(results, UNSETTLED).read_text("utf-8").strip()
        cause = "may mix two runs, as the last one began to replace its results and did not finish"
        raise InputError(results, f"{cause}. To finish it, run: {command}")
    check_unchanged(results, layout.REGIONS, "summarise_regions")
    check_unchanged(results, "series.csv", "summarise_series")
    if changed := _changed_inputs(Path(results)):
        advice = "these are the earlier results until you repeat `popweave run`"
        say_guess(results, f"{some(changed, 3)} has changed since the run; {advice}")


def check_unchanged(results: PathLike, name: str, job: str) -> None:
    """Refuse a file without checksums of its own, if it is not as this job wrote it.

    An editor's byte order mark and line ends change no value, and pass.
    """
    path, wrote = Path(results, name), Entry.load(entry_file(results, job), THIS_RUN).wrote
    digests = [known[0] for file, known in wrote.items() if file.endswith(f"/{name}")]
    if digests and path.is_file() and sha256(path) != digests[0]:
        plain = path.read_bytes().removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        if hashlib.sha256(plain).hexdigest() != digests[0]:
            cause = "has changed since the run wrote it, as when a spreadsheet saves it"
            raise InputError(path, f"{cause}. To restore it, repeat the command `popweave run`")


def _changed_inputs(results: Path) -> list[str]:
    """Those that the config names, if the folder still lies beside them."""
    home = next((up.parent for up in results.absolute().parents if up.name == "results"), None)
    read = Entry.load(entry_file(results, "record_provenance"), THIS_RUN).read
    return [
        name
        for name, known in read.items()
        if home and not name.startswith((THIS_RUN, "downloads/")) and _differs(home / name, known)
    ]


def _differs(path: Path, known: Stamp) -> bool:
    with suppress(OSError, IndexError):
        size = path.stat().st_size
        return bool(size != known[1] or (size < _QUICK_BYTES and stamp(path, known)[0] != known[0]))
    return False
