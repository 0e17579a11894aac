"""What surrounds the jobs of a run: finding what is stale, starting, and tidying up."""

import errno
import fcntl
import logging
import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from popweave.config.load import input_files
from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.files import shipped
from popweave.core.guesses import GUESSES, guesses_in, guesses_said_once
from popweave.core.job import plain_errors
from popweave.core.ledger import entries, outdated, set_aside, stamp
from popweave.files.download.manifest import FOLDER, find_source
from popweave.workflow.runner import internals
from popweave.workflow.runner.progress import Progress
from popweave.workflow.runner.run import Run
from popweave.workflow.runner.warm import start_server

_held: list[object] = []  # until this process ends
_said_here: set[str] = set()
_UNSEEN = (
    "popweave: the plan must be made first, so the jobs after it are not all listed. "
    "Every region whose recipe changes will be refitted, and what is made from it redone."
)


def prepare_workflow(run: Run, workflow: Any) -> None:
    """Call it after the last rule. Outside a cluster's node, it changes nothing on disk."""
    if braced := {path for _, path in input_files(run.config) if "{" in path}:
        internals.keep_literal(braced)
    internals.ignore_script_dates()
    if internals.on_node(workflow):
        internals.run_directly(workflow)
        _allow_spaces()
    else:
        internals.also_rerun(workflow, lambda: _stale_outputs(run), _UNSEEN)


def _stale_outputs(run: Run) -> Iterator[str]:
    known = [entry for folder in run.periods for entry in entries(folder)]
    for entry in known + entries(f"{FOLDER}.jobs"):
        yield from () if entry.holds() else entry.outputs
    stamps = {path: seen for entry in known for path, seen in entry.read.items()}
    for path in {path for _, path in input_files(run.config) if path.startswith(FOLDER)}:
        try:
            source = find_source(path.removeprefix(FOLDER), run.config.downloads)
        except InputError:  # the user put it there
            continue
        if (
            source.sha256
            and not (source.member or source.parts)
            and stamp(path, stamps.get(path))[0] != source.sha256
        ):
            yield path


def start_run(run: Run, workflow: Any) -> None:
    logging.raiseExceptions = False  # a full disk must give one message, not one per log line
    with plain_errors():
        _held.append(_lock(Path(run.results)))
        if internals.runs_locally(workflow):
            start_server()
            internals.unlimit_jobs(workflow)
            warm = [internals.PYTHON, "-S", str(shipped("scripts/warm.py"))]
            internals.use_python("warm-python", shlex.join(warm))
        else:
            internals.explain_groups()
            _allow_spaces()
        from popweave.workflow.runner.checks import (
            check_inputs,  # a run with nothing to do spares the import
        )

        guesses = Path(run.results, GUESSES)
        shutil.rmtree(guesses, ignore_errors=True)
        with guesses_said_once(guesses):
            check_inputs(run.config)
        _said_here.update(guesses_in(guesses))
    internals.filter_console(Progress(run.results))


def finish_run(run: Run, workflow: Any) -> None:
    """Set aside the results of earlier targets that no longer belong with the plan."""
    if not internals.runs_locally(workflow):  # what a job on a node says stays in its log
        for guess in guesses_in(Path(run.results, GUESSES)):
            if guess not in _said_here:
                print(f"popweave: {guess}", file=sys.stderr)
    rules, config = [rule.name for rule in workflow.rules], run.config.model_dump(mode="json")
    for folder in run.periods:
        stale = outdated(entries(folder), rules, config)
        if not any(f"{folder}/{layout.PLAN}" in entry.outputs for entry in stale):
            set_aside(folder, (path for entry in stale for path in entry.wrote))


def _allow_spaces() -> None:
    """For an environment in a folder such as `My runs/`."""
    if shlex.quote(internals.PYTHON) != internals.PYTHON:
        internals.use_python("python", shlex.quote(internals.PYTHON))


def _lock(results: Path) -> IO[str]:
    """Keep a second start of this run out. Unlike Snakemake's lock, this one ends with a kill."""
    (results / "work").mkdir(parents=True, exist_ok=True)
    file = (results / "work/lock").open("w")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # some cluster file systems have no locks at all
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise InputError(results, "is in use by another run") from None
    return file
