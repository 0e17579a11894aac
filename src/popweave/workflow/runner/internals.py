"""Every use of what Snakemake does not document. tests/workflow/test_internals.py has a test for each.

pyproject.toml pins the release that has these names. What only saves time or noise first looks
for its name, and is left out with a warning if that is gone. The rest must fail, as a run
without it could not be trusted.
"""

import logging
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any

from popweave.core.files import write_if_changed
from popweave.core.ledger import Job
from popweave.workflow.runner.packing import pack

PYTHON = sys.executable


def _has(owner: object, name: str, loss: str) -> bool:
    try:
        attrgetter(name)(owner)
    except AttributeError as error:
        print(f"popweave: with this Snakemake, {loss} ({error})", file=sys.stderr)
        return False
    return True


def given_config(workflow: Any) -> tuple[list[str], dict[str, Any], list[str]]:
    """The config files, and the values and the words of `--config`.

    `config` has them merged already, which hides which file a relative `extends` belongs to.
    """
    given = workflow.config_settings
    values, words = dict(given.config), list(given.config_args or ())
    # Snakemake makes a number of a code such as 01001.
    texts = dict(word.split("=", 1) for word in words if "=" in word)
    values |= {k: t for k, t in texts.items() if type(values.get(k)) in (int, float)}
    return list(map(str, given.configfiles)), values, words


def give_nodes_config(workflow: Any, file: Path) -> None:
    """Jobs on a cluster read this file in place of the user's."""
    workflow.config_settings.configfiles = [file.absolute()]


def keep_literal(paths: set[str]) -> None:
    """Snakemake fills wildcards into every input, and has no way to escape a brace."""
    import snakemake.io

    fill = snakemake.io.apply_wildcards
    snakemake.io.apply_wildcards = lambda path, known: path if path in paths else fill(path, known)


def on_node(workflow: Any) -> bool:
    return bool(workflow.remote_exec)


def runs_locally(workflow: Any) -> bool:
    return bool(workflow.local_exec)


def is_forced(workflow: Any) -> bool:
    settings = workflow.dag_settings
    return bool(settings.forceall or settings.forcerun or settings.forcetargets)


def run_directly(workflow: Any) -> None:
    """Inside a Slurm submission, the plugin would start a Snakemake through srun for each job, which
    costs more than most jobs do. No job uses more than one CPU, so none needs a job step."""
    for rule in workflow.rules:
        rule.group = None
        workflow.localrules(rule.name)


def all_jobs(workflow: Any) -> list[Job]:
    return list(workflow.dag.jobs)


def waiting_jobs(workflow: Any) -> list[Job]:
    """Those that must run, and have not ended well yet."""
    return list(workflow.dag.needrun_jobs())


def awaits_checkpoint(job: Job) -> bool:
    """Its inputs are then not all known."""
    return any(file.flags.get("checkpoint_target") for file in job.input)


def job_of(workflow: Any, rule: str, wildcards: dict[str, str]) -> Job | None:
    """A job, whether or not the targets need it. None if the rule is gone or cannot take it."""
    from snakemake import exceptions, jobs

    if not workflow.is_rule(rule) or workflow.get_rule(rule).wildcard_names != set(wildcards):
        return None
    try:
        job = jobs.Job(workflow.get_rule(rule), workflow.dag, wildcards)
        job.params  # noqa: B018 (this calls their functions)
    except exceptions.InputFunctionException as error:
        # Such as a country that the plan no longer has. Any other error is a fault in a rule.
        if isinstance(error.__context__, KeyError | FileNotFoundError):
            return None
        raise
    return job


def supervise(
    workflow: Any,
    must_run: Callable[[Job], bool],
    sizes: Mapping[str, int],
    finish: Callable[[bool], None],
) -> None:
    """Also run the jobs that `must_run`, pack submissions by `sizes`, and at the end call `finish`.

    That is told whether Snakemake saw no fault. `onsuccess` would miss a run with nothing to do.
    """
    execute, build = workflow.execute, workflow._build_dag

    def build_and_watch() -> None:
        _ask_before_each_update(workflow.dag, must_run)
        _pass_checkpoints_in_order(workflow.dag)
        # Profiles that were copied from an earlier release give the sizes as `group-components`.
        _pack_at_each_update(workflow, {**sizes, **workflow.group_settings.group_components})
        build()

    def execute_and_finish(*arguments: Any, **keywords: Any) -> None:
        from snakemake.exceptions import WorkflowError

        workflow._build_dag = build_and_watch
        try:
            execute(*arguments, **keywords)
        except WorkflowError:
            finish(False)
            raise
        finish(True)

    workflow.execute = execute_and_finish


def changes_nothing(workflow: Any) -> bool:
    return bool(workflow.dryrun or workflow.touch)


def stops_at_checkpoint(workflow: Any) -> bool:
    """Whether a dry run has listed a checkpoint, and so not the jobs behind it."""
    return any(job.is_checkpoint for job in workflow.dag.needrun_jobs(exclude_finished=False))


def _ask_before_each_update(dag: Any, must_run: Callable[[Job], bool]) -> None:
    """`--forcerun` would make these jobs targets, and cannot name those behind a checkpoint."""
    update = dag.update_needrun
    asked: set[Job] = set()

    async def ask_and_update(*arguments: Any, **keywords: Any) -> None:
        for job in set(dag.jobs) - asked:
            if not (dag.finished(job) or awaits_checkpoint(job)) and must_run(job):
                dag.forcefiles.update(job.output)
            asked.add(job)
        await update(*arguments, **keywords)

    dag.update_needrun = ask_and_update


def _pass_checkpoints_in_order(dag: Any) -> None:
    """At the start, Snakemake passes all finished checkpoints at once. But the jobs behind the first
    may outdate the second, whose old batches would then be built."""
    update = dag.update_checkpoint_dependencies

    async def update_in_order(jobs: Iterable[Job] | None = None) -> Any:
        if jobs is None:
            passed = [job for job in dag.jobs if job.is_checkpoint and not dag.needrun(job)]
            first = [
                j for j in passed if not any(map(awaits_checkpoint, dag.bfs(dag.dependencies, j)))
            ]
            if first != passed:
                await update(first)
        return await update(jobs)

    dag.update_checkpoint_dependencies = update_in_order


def _pack_at_each_update(workflow: Any, sizes: Mapping[str, int]) -> None:
    """Snakemake's own grouping merges into groups that it has cached, each time a checkpoint has
    passed, and so loses jobs or submits them twice."""
    from snakemake.jobs import GroupJob
    from snakemake.logging import logger

    class Submission(GroupJob):
        @property
        def rule(self) -> Any:
            """The Slurm plugin asks a refused job for it, and without it waits for ever."""
            return next(iter(self.jobs)).rule

        def log_error(self, msg: str | None = None, *arguments: Any, **keywords: Any) -> None:
            if msg:  # Slurm's reason, which a group would drop
                logger.error(f"The group {self.groupid} failed: {msg}")
            super().log_error(msg, *arguments, **keywords)

    dag = workflow.dag

    def may_have_started(members: frozenset[Job], needs: Mapping[Job, Iterable[Job]]) -> bool:
        outside = needs.keys() - members
        return all(job in needs and outside.isdisjoint(needs[job]) for job in members)

    def update_groups() -> None:
        needs = {job: dag.dependencies[job] for job in dag.needrun_jobs()}
        kept = [group for group in set(dag._group.values()) if may_have_started(group.jobs, needs)]
        dag._group = {job: group for group in kept for job in group.jobs}
        loose = (job for job in needs if job.group is not None and job not in dag._group)
        groups = {job: job.group for job in sorted(loose, key=lambda job: list(job.output))}
        for members in pack(needs, groups, sizes) if groups else ():
            group = Submission(groups[members[0]], frozenset(members), workflow.global_resources)
            group.finalize()
            dag._group |= dict.fromkeys(members, group)

    dag.update_groups = update_groups


def unlimit_jobs(workflow: Any) -> None:
    """The limit on jobs per second leaves one more recurring timer behind for each finished job.
    After a few hundred, the scheduler does little but wake up, and takes a whole core."""
    if _has(workflow, "scheduler.job_rate_limiter", "a long local run is slower"):
        workflow.scheduler.job_rate_limiter = None


def use_python(name: str, script: str) -> None:
    """Have `script:` jobs started by this shell script. Snakemake takes `sys.executable`, and does
    not quote it; if it stops doing so, they start in the ordinary way."""
    path = Path(".snakemake", name)
    options_go_direct = f'case "$1" in -*) exec {shlex.quote(PYTHON)} "$@";; esac'
    write_if_changed(path, f'#!/bin/sh\n{options_go_direct}\nexec {script} "$@"\n')
    path.chmod(0o755)
    sys.executable = str(path)


def filter_console(keep: logging.Filter) -> None:
    from snakemake.logging import logger

    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler" and not logger.isEnabledFor(logging.DEBUG):
            handler.addFilter(keep)
