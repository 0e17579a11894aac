"""What each job read and wrote, by content. Snakemake goes by dates, and trusts any file that exists.

The ledger answers three questions: which jobs must run although Snakemake sees no reason, which
regions of a batch need no new file, and which results belong to an earlier run. It lies in the
run's folder and does not name that folder, so it holds for a copy too.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from popweave.core import layout
from popweave.core.companions import with_companions
from popweave.core.files import PathLike, sha256, write_if_changed

Stamp = list[Any]  # the digest, then the size, the dates and the inode for which it holds
# The `snakemake` of a script, or a job of the DAG: rule, wildcards, input, output, params and log.
Job = Any
THIS_RUN = "<this run>"  # stands for `results/<run>` in a stored entry
UNTRACKED = "untracked"  # the name of a param that cannot change a job's result

_DIGESTS = Path(".snakemake/digests")
_LARGE = 8 * 2**20  # many jobs read one grid, so the digests of such files are shared
_hashed: dict[str, Stamp] = {}


def stamp(path: PathLike, known: Stamp | None = None, remember: bool = False) -> Stamp:
    """The file is read only if neither `known` nor the shared digests hold for it."""
    try:
        found = os.stat(path)
    except OSError:
        return [None]
    state = [found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino]
    if known and known[1:] == state:
        return known
    if found.st_size < _LARGE:
        return [sha256(path), *state]
    shared = _DIGESTS / key_of(os.fspath(path))
    with suppress(OSError, ValueError):
        if (known := json.loads(shared.read_bytes()))[1:] == state:
            return known
    if (known := _hashed.get(os.fspath(path), []))[1:] != state:
        known = _hashed[os.fspath(path)] = [sha256(path), *state]
    if remember:
        write_if_changed(shared, json.dumps(known))
    return known


def key_of(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:20]


def run_folder(path: PathLike) -> str:
    """`results/<run>` for a path in it, such as a year of its series. Otherwise it is empty."""
    parts = Path(path).parts
    return "/".join(parts[:2]) if len(parts) > 1 and parts[0] == "results" else ""


def without_run(text: str, run: str) -> str:
    """The text with a stand-in wherever it names this run's folder."""
    return re.sub(rf"(?<![\w./-]){re.escape(run)}(?![\w.-])", THIS_RUN, text) if run else text


def place_of(job: Job) -> tuple[Path, str]:
    """The folder that a job works for and its name there, from `<folder>/logs/<name>.log`."""
    log = Path(job.log[0])
    depth = 2 if run_folder(log) else 0  # a run may be called `logs`
    folder = Path(*log.parts[: log.parts.index("logs", depth)])
    return folder, str(log.relative_to(folder / "logs").with_suffix(""))


def params_digest(job: Job) -> str:
    """It stands for the job's settings, and through the param `code` for its code."""
    tracked = [(name, value) for name, value in job.params.items() if name != UNTRACKED]
    return key_of(without_run(repr(tracked), run_folder(job.log[0])))


def files_read(job: Job) -> list[str]:
    """Its inputs, and the files that a reader opens along with those from outside the run."""
    inputs, inside = list(map(str, job.input)), f"{run_folder(job.log[0])}/"
    made_here = [path for path in inputs if path.startswith(inside)]
    return made_here + with_companions(path for path in inputs if not path.startswith(inside))


@dataclass
class Entry:
    """One job. `outputs` are those that Snakemake knows of; `wrote` also has a batch's files.

    `keys` says what each of those was made from, and `warnings` what the job told the user.
    """

    rule: str = ""
    wildcards: dict[str, str] = field(default_factory=dict)
    params: str = ""
    outputs: list[str] = field(default_factory=list)
    read: dict[str, Stamp] = field(default_factory=dict)
    wrote: dict[str, Stamp] = field(default_factory=dict)
    keys: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[list[str]] = field(default_factory=list)  # the logger and the message

    def holds(self) -> bool:
        """Whether all its files are as it left them. A file that was only moved gets a new stamp."""
        for files in (self.read, self.wrote):
            for path, known in files.items():
                if (found := stamp(path, known))[0] != known[0]:
                    return False
                files[path] = found
        return True

    @classmethod
    def load(cls, path: Path, run: str | None = None) -> "Entry":
        """Its paths lead into `run`, by default the one in which it lies. If unreadable, it is empty."""
        try:
            text = path.read_text("utf-8").replace(THIS_RUN, run or run_folder(path))
            stored = json.loads(text)
            return cls(**{f.name: stored[f.name] for f in fields(cls) if f.name in stored})
        except (OSError, ValueError, TypeError):
            return cls()

    def save(self, path: Path) -> None:
        text = json.dumps(vars(self), ensure_ascii=False)
        write_if_changed(path, without_run(text, run_folder(path)).encode("utf-8", "replace"))


def entry_file(results: PathLike, name: str) -> Path:
    return Path(results, layout.LEDGER, f"{name}.json")


def entries(results: PathLike) -> dict[Path, Entry]:
    """Those of one folder, by the file of each."""
    return {path: Entry.load(path) for path in Path(results, layout.LEDGER).rglob("*.json")}


class Ledger:
    """The entry of the running job. `version` stands for its code and its settings."""

    def __init__(self, results: PathLike, name: str = "job", version: str = "") -> None:
        self.results, self.version = Path(results), version
        self.path = entry_file(results, name)
        self._before = Entry.load(self.path)
        self.path.unlink(missing_ok=True)
        self.entry = Entry(keys=self._before.keys)

    @classmethod
    def of(cls, job: Job) -> "Ledger":
        ledger = cls(*place_of(job), job.params.get("code", ""))
        entry, known = ledger.entry, ledger._before.read
        entry.rule, entry.wildcards = str(job.rule), dict(job.wildcards.items())
        entry.params, entry.outputs = params_digest(job), list(map(str, job.output))
        entry.read = {path: stamp(path, known.get(path), remember=True) for path in files_read(job)}
        return ledger

    def reuse(self, paths: Sequence[Path], key: Any) -> bool:
        """Whether these files were made from `key` before and are whole, here or set aside."""
        for path in paths:
            aside = self.results / layout.SET_ASIDE / path.relative_to(self.results)
            made_from, digest = self.entry.keys.get(str(path), ("", ""))
            if aside.exists() and not path.exists():
                _move(aside, path)
            found = stamp(path, self._before.wrote.get(str(path)))
            if made_from != key_of(self.version, key) or found[0] != digest:
                path.unlink(missing_ok=True)
            else:
                self.entry.wrote[str(path)] = found
        return all(str(path) in self.entry.wrote for path in paths)

    def add(self, paths: Iterable[Path], key: Any = None) -> None:
        for path in map(str, paths):
            self.entry.wrote[path] = stamp(path)
            self.entry.keys[path] = [key_of(self.version, key), self.entry.wrote[path][0]]

    def make(self, paths: Sequence[Path], key: Any, write: Callable[[], object]) -> None:
        if not self.reuse(paths, key):
            write()
            self.add(paths, key)

    def digest(self, path: PathLike) -> str:
        return str(self.entry.wrote[str(path)][0])

    def close(self) -> None:
        folder = self.results.parent if self.results.name == ".jobs" else self.results  # downloads
        wrote, before = self.entry.wrote, self._before.wrote
        for path in self.entry.outputs:
            if Path(path).is_relative_to(folder):
                wrote[path] = stamp(path, wrote.get(path))
        # A region may have moved to another batch, whose job has written its file anew.
        dropped = [path for path in before.keys() - wrote.keys() if _untouched(path, before[path])]
        set_aside(self.results, dropped)
        self.entry.save(self.path)


def _untouched(path: str, known: Stamp) -> bool:
    return stamp(path, known) is known


def outdated(
    known: Sequence[Entry], is_current: Callable[[Entry], bool] = Entry.holds
) -> list[Entry]:
    """The entries that are not current, and all that were made from those."""
    found = {i for i, entry in enumerate(known) if not is_current(entry)}
    # A job that no longer runs may have left its files to another, as when zones change batches.
    while True:
        kept = {path for i, entry in enumerate(known) if i not in found for path in entry.wrote}
        lost = {path for i in found for path in known[i].wrote} - kept
        more = {i for i, entry in enumerate(known) if not lost.isdisjoint(entry.read)} - found
        if not more:
            return [known[i] for i in sorted(found)]
        found |= more


def sources_of(entry: Entry, known: Iterable[Entry]) -> dict[str, str]:
    """The digest of each file that went into a job's result, and that none of the `known` made."""
    makers = {(path, made[0]): maker for maker in known for path, made in maker.wrote.items()}
    sources, seen, waiting = {}, set(), [entry]
    while waiting:
        for path, (digest, *_) in waiting.pop().read.items():
            if (maker := makers.get((path, digest))) is None:
                sources[path] = digest
            elif id(maker) not in seen:
                seen.add(id(maker))
                waiting.append(maker)
    return sources


def unaccounted(results: PathLike, current: Iterable[Entry]) -> set[Path]:
    """The files that are made from a plan, and for which none of the `current` entries answers."""
    patterns = (pattern.format(country="*", region="*") for pattern in layout.PLANNED)
    present = {path for pattern in patterns for path in Path(results).glob(pattern)}
    return present - {Path(path) for entry in current for path in entry.wrote}


def set_aside(results: PathLike, paths: Iterable[PathLike]) -> None:
    """Results are moved and not deleted, so that trying a subset does not cost a finished planet."""
    for path in map(Path, paths):
        if path.is_relative_to(results) and path.is_file():
            name = path.relative_to(results)
            if name.parts[0] != "work":
                _move(path, Path(results, layout.SET_ASIDE, name))


def _move(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    source.replace(destination)
    with suppress(OSError):  # unless it still holds files
        source.parent.rmdir()
