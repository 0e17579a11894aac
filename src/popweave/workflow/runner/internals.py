"""Every use of what Snakemake does not document. tests/workflow/test_internals.py has a test for each.

If a name is gone from a later Snakemake, the run goes on as plain Snakemake would, with a warning.
"""

import logging
import shlex
import sys
from collections.abc import AsyncIterator, Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from popweave.core.files import write_if_changed

PYTHON = sys.executable
P = ParamSpec("P")
T = TypeVar("T")


def _or_else(loss: str, default: Any = None) -> Callable[[Callable[P, T]], Callable[P, T]]:
    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @wraps(function)
        def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
            try:
                return function(*arguments, **keywords)
            except (AttributeError, ImportError) as error:
                print(f"popweave: with this Snakemake, {loss} ({error})", file=sys.stderr)
                return default

        return guarded

    return decorate


def given_config(workflow: Any) -> tuple[list[str], dict[str, Any], list[str]]:
    """The config files, and the values and the words of `--config`.

    `config` has them merged already, which hides which file a relative `extends` belongs to.
    """
    try:
        given = workflow.config_settings
        values, words = dict(given.config), list(given.config_args or ())
        # Snakemake makes a number of a code such as 01001.
        texts = dict(word.split("=", 1) for word in words if "=" in word)
        values |= {k: t for k, t in texts.items() if type(values.get(k)) in (int, float)}
        return list(map(str, given.configfiles)), values, words
    except AttributeError:
        return [], dict(workflow.config), []


@_or_else("braces in the names of files are taken for wildcards", None)
def keep_literal(paths: set[str]) -> None:
    """Snakemake fills wildcards into every input, and has no way to escape a brace."""
    import snakemake.io

    fill = snakemake.io.apply_wildcards
    snakemake.io.apply_wildcards = lambda path, known: path if path in paths else fill(path, known)


@_or_else("jobs on a cluster start more slowly", False)
def on_node(workflow: Any) -> bool:
    return bool(workflow.remote_exec)


@_or_else("jobs start more slowly", False)
def runs_locally(workflow: Any) -> bool:
    return bool(workflow.local_exec)


@_or_else("a job on a cluster starts one more Snakemake")
def run_directly(workflow: Any) -> None:
    """Inside a Slurm submission, the plugin would start a Snakemake through srun for each job, which
    costs more than most jobs do. No job uses more than one CPU, so none needs a job step."""
    for rule in workflow.rules:
        rule.group = None
        workflow.localrules(rule.name)


@_or_else("a damaged or backdated file needs --forceall")
def also_rerun(workflow: Any, outputs: Callable[[], Iterable[str]], note: str) -> None:
    """Rerun the jobs of these outputs if the targets need them; `--forcerun` would make them targets.

    A dry run cannot see past a checkpoint that must run, and then prints `note`.
    """
    build = workflow._build_dag

    @_or_else("a damaged or backdated file needs --forceall")
    def force() -> None:
        workflow.dag.forcefiles.update(outputs())

    @_or_else("a dry run may list too few jobs")
    def explain() -> None:
        if workflow.dryrun and any(job.is_checkpoint for job in workflow.dag.needrun_jobs()):
            print(note, file=sys.stderr)

    def build_with_them() -> None:
        force()
        build()
        explain()

    workflow._build_dag = build_with_them


@_or_else("a new installation fetches every download again")
def ignore_script_dates() -> None:
    """Snakemake deletes and remakes all that is older than its rule's script, as every download is
    after an upgrade. A rule's param `code` says by content whether its code has changed."""
    from snakemake.jobs import Job

    async def none(_: Job) -> AsyncIterator[str]:
        outdated: list[str] = []
        for path in outdated:
            yield path

    if callable(Job.outputs_older_than_script_or_notebook):
        Job.outputs_older_than_script_or_notebook = none


@_or_else("a long local run is slower")
def unlimit_jobs(workflow: Any) -> None:
    """The limit on jobs per second leaves one more recurring timer behind for each finished job.
    After a few hundred, the scheduler does little but wake up, and takes a whole core."""
    if workflow.scheduler.job_rate_limiter is not None:
        workflow.scheduler.job_rate_limiter = None


def use_python(name: str, script: str) -> None:
    """Have `script:` jobs started by this shell script. Snakemake takes `sys.executable`, and does
    not quote it; if it stops doing so, they start in the ordinary way."""
    path = Path(".snakemake", name)
    options_go_direct = f'case "$1" in -*) exec {shlex.quote(PYTHON)} "$@";; esac'
    write_if_changed(path, f'#!/bin/sh\n{options_go_direct}\nexec {script} "$@"\n')
    path.chmod(0o755)
    sys.executable = str(path)


@_or_else("the output is longer")
def filter_console(keep: logging.Filter) -> None:
    from snakemake.logging import logger

    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler" and not logger.isEnabledFor(logging.DEBUG):
            handler.addFilter(keep)


@_or_else("Slurm's reason for refusing or killing a group may be lost")
def explain_groups() -> None:
    """`GroupJob.log_error` drops its message. And the Slurm plugin asks a refused job for its rule,
    which a group lacks: its thread then dies, and the run waits for ever."""
    from snakemake.jobs import GroupJob
    from snakemake.logging import logger

    log_error = GroupJob.log_error

    def log_with_message(self: Any, msg: str | None = None, *arguments: Any, **more: Any) -> None:
        if msg:
            logger.error(f"The group {self.groupid} failed: {msg}")
        log_error(self, msg, *arguments, **more)

    GroupJob.log_error = log_with_message
    if not hasattr(GroupJob, "rule"):
        GroupJob.rule = property(lambda self: next(iter(self.jobs)).rule)
