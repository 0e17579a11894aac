"""What surrounds the jobs of a run: the lock, the checks, and leaving the folder whole."""

import errno
import fcntl
import logging
import os
import shlex
import shutil
import sys
from functools import partial
from pathlib import Path
from typing import IO, Any

from popweave.config.load import input_files
from popweave.core import layout, sharing
from popweave.core.errors import IncompleteRunError, InputError, some
from popweave.core.files import shipped, write_if_changed
from popweave.core.guesses import GUESSES, guesses_in, guesses_said_once
from popweave.core.job import plain_errors
from popweave.core.settled import UNSETTLED
from popweave.workflow.runner import frozen, internals, warm
from popweave.workflow.runner.packing import chains_per_submission
from popweave.workflow.runner.progress import Progress
from popweave.workflow.runner.run import Run
from popweave.workflow.runner.stale import Audit, folders_of, makes_results, must_run

_UNSEEN = (
    "popweave: the plan must be made first, so the jobs after it are not all listed. "
    "Every region whose recipe changes will be refitted, and what is made from it redone."
)


class Supervisor:
    """Make it after the last rule. Outside a cluster's node, that changes nothing on disk."""

    def __init__(self, run: Run, workflow: Any) -> None:
        self.run, self.workflow = run, workflow
        self._lock: IO[str] | None = None
        self._guesses_said: set[str] = set()
        if braced := {path for _, path in input_files(run.config) if "{" in path}:
            internals.keep_literal(braced)
        if internals.on_node(workflow):
            internals.run_directly(workflow)
            _choose_python()
            return
        with plain_errors():
            sizes = chains_per_submission()
        internals.supervise(workflow, partial(must_run, config=run.config), sizes, self.finish)

    def start(self) -> None:
        """Before the first job. A run that has nothing to do does not come here."""
        run, workflow = self.run, self.workflow
        logging.raiseExceptions = False  # a full disk must give one message, not one per log line
        with plain_errors():
            self._lock = _lock(Path(run.results))
            if internals.is_forced(workflow):
                os.environ[sharing.SWITCH] = "1"
            if internals.runs_locally(workflow):
                internals.unlimit_jobs(workflow)
            else:
                internals.give_nodes_config(workflow, frozen.write(run.given))
            _choose_python()
            self._check_inputs()
            jobs = filter(makes_results, internals.waiting_jobs(workflow))
            if any(os.path.exists(path) for job in jobs for path in job.output):
                for folder in folders_of(run.results):
                    self._mark_unsettled(folder)
        internals.filter_console(Progress(run.results))

    def _check_inputs(self) -> None:
        from popweave.workflow.runner.checks import check_inputs  # slow to import

        guesses = Path(self.run.results, GUESSES)
        shutil.rmtree(guesses, ignore_errors=True)
        with guesses_said_once(guesses):
            check_inputs(self.run.config)
        self._guesses_said.update(guesses_in(guesses))

    def _mark_unsettled(self, folder: Path) -> None:
        command = ["popweave", "run", *self.run.targets, *self.run.arguments]
        write_if_changed(folder / UNSETTLED, shlex.join(command) + "\n")

    def finish(self, succeeded: bool) -> None:
        """Check that all that was asked for is there, and clear away what no longer belongs."""
        if not (succeeded or self._lock):  # it failed before it changed anything
            return
        workflow = self.workflow
        if internals.changes_nothing(workflow):
            if internals.stops_at_checkpoint(workflow):
                print(_UNSEEN, file=sys.stderr)
            return
        if self._lock and not internals.runs_locally(workflow):  # else they stay in the nodes' logs
            said = guesses_in(Path(self.run.results, GUESSES))
            for guess in (guess for guess in said if guess not in self._guesses_said):
                print(f"popweave: {guess}", file=sys.stderr)
        with plain_errors():
            audit = Audit(self.run.results, self.run.periods, partial(internals.job_of, workflow))
            lacking = self._lacking(audit) if succeeded else []
            self._settle(audit, complete=succeeded and not lacking)
            if lacking:
                raise IncompleteRunError(
                    f"the run is not complete, as these are missing or their inputs have changed "
                    f"meanwhile: {some(lacking, 3)}. Run the same command again."
                )

    def _lacking(self, audit: Audit) -> list[str]:
        """The targets' inputs are listed anew, in case the DAG has missed a change of the plan."""
        jobs = internals.all_jobs(self.workflow)
        wanted = [path for job in jobs for path in job.output]
        for target in (job for job in jobs if not job.output):
            now = internals.job_of(self.workflow, str(target.rule), dict(target.wildcards.items()))
            wanted += (now or target).input
        inside = f"{self.run.results}/"
        present = audit.current_files()
        unfinished = [path for job in internals.waiting_jobs(self.workflow) for path in job.output]
        lacking = (
            path
            for path in wanted
            if not (path in present if path.startswith(inside) else os.path.exists(path))
        )
        return list(dict.fromkeys([*lacking, *unfinished]))

    def _settle(self, audit: Audit, complete: bool) -> None:
        """Only a run that has its plans may clear a folder. A slip in the config then costs nothing,
        though questions are refused until it is mended."""
        plans = [job for job in internals.all_jobs(self.workflow) if str(job.rule) == "plan"]
        planned = bool(plans) and all(map(audit.is_done, plans))
        for folder in audit.folders:
            stale, marker = audit.stale_files(folder), folder / UNSETTLED
            if stale and not planned:
                if plans and self._lock:
                    self._mark_unsettled(folder)
            elif stale or marker.exists():
                self._lock = self._lock or _lock(Path(self.run.results))
                audit.clear(folder)
                if complete or (folder / layout.REGIONS).exists():
                    marker.unlink(missing_ok=True)
        if self._lock:
            audit.save_stamps()


def _choose_python() -> None:
    """Have the jobs forked from a warm process, or else started in the ordinary way."""
    if not os.environ.get(warm.SWITCH):
        warm.start_server()
        client = [internals.PYTHON, "-S", str(shipped("scripts/warm.py"))]
        internals.use_python("warm-python", shlex.join(client))
    elif shlex.quote(internals.PYTHON) != internals.PYTHON:  # in a folder such as `My runs/`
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
