"""Each use of Snakemake's internals still works.

Those that need a cluster are in test_slurm.py, `supervise` is in test_ledger.py, test_reruns.py and
test_histories.py, and `keep_literal` is in test_areas_pipeline.py.
"""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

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


def snakemake(folder, *arguments, snakefile=SNAKEFILE, **variables):
    (folder / "Snakefile").write_text(snakefile)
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


def test_what_only_saves_time_is_left_out_with_a_warning_if_its_name_is_gone(capsys):
    internals.unlimit_jobs(SimpleNamespace(scheduler=SimpleNamespace()))
    assert "with this Snakemake, a long local run is slower" in capsys.readouterr().err


def test_an_error_in_our_own_code_stops_the_run(tmp_path):
    faulty = "internals.supervise(workflow, lambda job: job.misspelt, {}, print)"
    with pytest.raises(AssertionError, match=r"AttributeError.*\n*.*misspelt"):
        snakemake(tmp_path, snakefile=SNAKEFILE + faulty)
    assert not (tmp_path / "one").exists()
