"""A job takes the result of another run in `results/` that did the same work on the same bytes.

The other run's ledger entry must match in all that would otherwise make this job run again. There
is no cache to tend: what no run keeps is made anew.
"""

import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from popweave.core import layout
from popweave.core.files import atomic
from popweave.core.ledger import Entry, Ledger, run_folder, stamp

SWITCH = "POPWEAVE_NO_SHARING"


def take_shared(ledger: Ledger) -> Path | None:
    """Copy the job's outputs and warnings from another run, if one has them, and return that run."""
    run, entry = run_folder(ledger.results), ledger.entry
    if os.environ.get(SWITCH) or not run or _follows_a_plan(entry):
        return None
    for other, theirs in _same_job_elsewhere(ledger, run):
        # A warning that names the run's folder points to a further file there, such as a draft.
        whole = set(theirs.wrote) == set(entry.outputs) and not any(
            run in message for _, message in theirs.warnings
        )
        if whole and all(
            _copy(other / Path(path).relative_to(run), path, theirs.wrote[path][0], entry)
            for path in entry.outputs
        ):
            entry.warnings = theirs.warnings
            return other
        entry.wrote.clear()
    return None


def _follows_a_plan(entry: Entry) -> bool:
    """Such a job may open the run's population, which its inputs name only in part."""
    patterns = [p.format(country="*", region="*") for p in (layout.PLAN, *layout.PLANNED)]
    return any(Path(path).match(pattern) for path in entry.read for pattern in patterns)


def _same_job_elsewhere(ledger: Ledger, run: str) -> Iterator[tuple[Path, Entry]]:
    def task(entry: Entry) -> Entry:
        digests = {path: known[:1] for path, known in entry.read.items()}
        return replace(entry, read=digests, wrote={}, keys={}, warnings=[])

    name, wanted = ledger.path.relative_to(run), task(ledger.entry)
    for other in sorted(set(Path(run).parent.iterdir()) - {Path(run)}):
        if task(theirs := Entry.load(other / name, run)) == wanted:
            yield other, theirs


def _copy(source: Path, destination: str, digest: str, entry: Entry) -> bool:
    """The copy is checked, as the other run's file may be damaged or being replaced."""
    if not os.access(source, os.R_OK):
        return False
    try:
        with atomic(destination) as partial:
            shutil.copyfile(source, partial)
    except FileNotFoundError:
        return False
    entry.wrote[destination] = stamp(destination)
    if entry.wrote[destination][0] != digest:
        os.remove(destination)
    return bool(entry.wrote[destination][0] == digest)
