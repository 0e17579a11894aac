"""The one rule for a run's folder: a result stays only while a fresh build would give the same.

That is so while the ledger's entry of its job has the params and the inputs that the rule gives
now, all its files are unchanged, and the same holds for all that it was made from.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from popweave.config.schema import Config
from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.ledger import (
    Entry,
    Job,
    entries,
    entry_file,
    files_read,
    outdated,
    params_digest,
    place_of,
    run_folder,
    set_aside,
    stamp,
    unaccounted,
)
from popweave.files.download.manifest import FOLDER, find_source
from popweave.workflow.runner import internals

# These take in whatever else was asked for or is there, so their results stand without it.
_OPEN_ENDED = {"write_report", "weights"}


def must_run(job: Job, config: Config) -> bool:
    """Whether the job's outputs are not what it would write now, from its inputs as they are."""
    if not job.log:  # a target
        return False
    entry = Entry.load(entry_file(*place_of(job)))
    if makes_results(job):
        return not (_describes(entry, job) and entry.holds())
    # Downloads and the demo's inputs serve all runs, and may have been put there by hand.
    return not entry.holds() or any(_wrong_download(path, entry, config) for path in job.output)


def makes_results(job: Job) -> bool:
    run = run_folder(job.log[0]) if job.log else ""
    return bool(run) and any(path.startswith(f"{run}/") for path in job.output)


def _describes(entry: Entry, job: Job, any_inputs: bool = False) -> bool:
    return (
        entry.outputs == list(job.output)
        and (any_inputs or entry.read.keys() == set(files_read(job)))
        and entry.params == params_digest(job)
    )


def _wrong_download(path: str, entry: Entry, config: Config) -> bool:
    if path.startswith(FOLDER):
        with suppress(InputError):  # it is in no manifest
            source = find_source(path.removeprefix(FOLDER), config.downloads)
            if source.sha256 and not (source.member or source.parts):
                return bool(stamp(path, entry.wrote.get(path))[0] != source.sha256)
    return False


def folders_of(run: str) -> list[Path]:
    """The run's folder, and those of every series that it has had."""
    years = Path(run).glob(f"*/{layout.LEDGER}")
    return [Path(run), *sorted(ledger.parents[1] for ledger in years)]


class Audit:
    """All entries of a run, judged by the rule, whether or not the targets need their jobs.

    `job_of` gives the job that a rule and its wildcards stand for now, if there still is one.
    """

    def __init__(
        self, run: str, wanted: Iterable[str], job_of: Callable[[str, dict[str, str]], Job | None]
    ) -> None:
        self.folders = {folder: entries(folder) for folder in folders_of(run)}
        known = [entry for listed in self.folders.values() for entry in listed.values()]
        files = {
            id(entry): file for folder in wanted for file, entry in self._of(Path(folder)).items()
        }

        def is_current(entry: Entry) -> bool:
            if not (id(entry) in files and entry.params and entry.holds()):
                return False
            job = job_of(entry.rule, entry.wildcards)
            if job is None or entry_file(*place_of(job)) != files[id(entry)]:
                return False
            unknown_inputs = entry.rule in _OPEN_ENDED or internals.awaits_checkpoint(job)
            return _describes(entry, job, unknown_inputs)

        stale = set(map(id, outdated(known, is_current)))
        self.current = {files[id(entry)]: entry for entry in known if id(entry) not in stale}

    def _of(self, folder: Path) -> dict[Path, Entry]:
        return self.folders.get(folder, {})

    def is_done(self, job: Job) -> bool:
        return entry_file(*place_of(job)) in self.current

    def current_files(self) -> set[str]:
        return {path for entry in self.current.values() for path in entry.wrote}

    def stale_files(self, folder: Path) -> set[Path]:
        written = {path for entry in self._of(folder).values() for path in entry.wrote}
        left = map(Path, written - self.current_files())
        stale = {path for path in left if path.is_relative_to(folder) and path.is_file()}
        return stale | unaccounted(folder, self.current.values())

    def clear(self, folder: Path) -> None:
        """Set its stale results aside, and delete its stale files in `work/`."""
        stale = self.stale_files(folder)
        set_aside(folder, stale)
        for path in stale:
            path.unlink(missing_ok=True)

    def save_stamps(self) -> None:
        """After a folder was copied, this spares later runs from reading all its files again."""
        for file, entry in self.current.items():
            entry.save(file)
