"""Each use of Snakemake's internals still works, and each falls back if its name is gone.

Those that need a cluster are in test_slurm.py, `also_rerun` and `ignore_script_dates` are in
test_ledger.py, and `keep_literal` is in test_areas_pipeline.py.
"""

import os
import subprocess
import sys
from types import SimpleNamespace

from popweave.core.files import shipped
from popweave.workflow.runner import internals

SNAKEFILE = """
import logging, os, sys
from popweave.workflow.runner import internals

print("given", internals.given_config(workflow), internals.on_node(workflow), workflow.cores)

class Quiet(logging.Filter):
    def filter(self, record):
        return "Finished job" not in str(record.msg)

rule one:
    output: touch("one")
    script: "one.py"

onstart:
    limited = workflow.scheduler.job_rate_limiter is not None
    internals.unlimit_jobs(workflow)
    print("limits", limited, workflow.scheduler.job_rate_limiter, internals.runs_locally(workflow))
    internals.use_python("marked", f"env MARK=1 {internals.PYTHON}")
    internals.filter_console(Quiet())
"""


def snakemake(folder, *arguments, **variables):
    (folder / "Snakefile").write_text(SNAKEFILE)
    (folder / "one.py").write_text("import os; print('marked', os.environ.get('MARK'))")
    words = [sys.executable, "-m", "snakemake", "--workflow-profile", shipped("profiles/default")]
    done = subprocess.run(
        [*words, *arguments], cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_the_names_are_there(tmp_path):
    output = snakemake(tmp_path, "--config", "ab=01")
    assert (
        "given ([], {'ab': '01'}, ['ab=01']) False" in output and "limits True None True" in output
    )
    assert "marked 1" in output and "Finished job" not in output and "with this" not in output


def test_a_profile_from_the_environment_keeps_its_cores(tmp_path):
    (tmp_path / "cluster").mkdir()
    (tmp_path / "cluster/config.yaml").write_text("cores: 77")
    assert "False 77" in snakemake(tmp_path, "-n", SNAKEMAKE_PROFILE="cluster")


def test_without_the_names_the_run_goes_on(capsys):
    bare = SimpleNamespace(config={"a": 1})
    assert internals.given_config(bare) == ([], {"a": 1}, [])
    assert not internals.on_node(bare) and not internals.runs_locally(bare)
    internals.run_directly(bare), internals.unlimit_jobs(bare), internals.also_rerun(bare, list, "")
    assert capsys.readouterr().err.count("with this Snakemake") == 5


def test_a_failed_group_gives_its_reason_and_a_rule(monkeypatch):
    from snakemake import jobs
    from snakemake.logging import logger

    assert not hasattr(jobs.GroupJob, "rule"), "Snakemake has it now; drop the stand-in"
    monkeypatch.setattr(jobs, "GroupJob", type("GroupJob", (jobs.GroupJob,), {}))
    monkeypatch.setattr(logger, "error", lambda message, **_: said.append(message))
    internals.explain_groups()
    group, said = object.__new__(jobs.GroupJob), []
    group.groupid, group._jobs = "small", []
    group.log_error("OUT_OF_MEMORY")
    assert "OUT_OF_MEMORY" in said[0] and "OUT_OF_MEMORY" not in "".join(said[1:])
    assert hasattr(jobs.GroupJob, "rule")
