"""The profile, on a real two-node Slurm."""

import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

from popweave.core.files import shipped

from helpers import POPWEAVE, contents


@pytest.fixture
def on_cluster(tmp_path):
    path = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    if not all(shutil.which(program, path=path) for program in ("slurmctld", "munged", "ip")):
        pytest.skip("needs Debian's slurm-wlm, munge and iproute2")
    if os.geteuid() or subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("needs root, to give the cluster a network namespace")

    def run(folder, *arguments, fails=False, **variables):
        """Slurm's record of each submission."""
        words = [
            *POPWEAVE,
            "run",
            *arguments,
            "--profile",
            "slurm",
            "--seconds-between-status-checks",
            "1",
        ]
        done = subprocess.run(
            [shipped("slurm/local-cluster.sh"), "timeout", "--signal=KILL", "600", *words],
            cwd=folder,
            env=os.environ | variables | {"CLUSTER_JOB_LOG": str(tmp_path / "jobs.log")},
            capture_output=True,
            text=True,
        )
        assert done.returncode == fails, done.stderr[-5000:]
        if fails:
            return done.stderr
        lines = (tmp_path / "jobs.log").read_text().splitlines()
        return [dict(re.findall(r"(\w+)=(\S*)", line)) for line in lines]

    return run


def test_the_demo_through_slurm_equals_the_local_run(demo, tmp_path, on_cluster):
    jobs = on_cluster(tmp_path, "population", SBATCH_PARTITION="other", SBATCH_ACCOUNT="floods")
    assert contents(tmp_path / "results/demo") == contents(demo / "results/demo")
    assert {(j["JobState"], j["Partition"], j["Account"]) for j in jobs} == {
        ("COMPLETED", "other", "floods")
    }
    assert len(jobs) <= 10  # for 27 regions, 9 countries and 6 surveys


def test_a_job_killed_for_memory_passes_on_its_retry(own_demo, on_cluster):
    imputed = "results/demo/work/imputed.zip"
    (own_demo / imputed).unlink()
    jobs = on_cluster(own_demo, imputed, POPWEAVE_MEMORY_FACTOR="0.15")
    assert jobs[0]["JobState"] != "COMPLETED" == jobs[-1]["JobState"]
    memory = [int(re.search(r"mem=(\d+)M", job["Tres"])[1]) for job in jobs]
    assert memory == [memory[0] * 2**attempt for attempt in range(len(jobs))]
    logs = "".join(path.read_text() for path in own_demo.glob(".snakemake/slurm_logs/*/*.log"))
    assert "exceeded memory limit" in logs.lower() and (own_demo / imputed).exists()


def test_a_refused_group_says_why_at_once(own_demo, on_cluster):
    (own_demo / "results/demo/work/surveys/XAG.zip").unlink()
    (own_demo / "bin").mkdir()
    (own_demo / "bin/sacctmgr").write_text("#!/bin/sh\necho floods")
    (own_demo / "bin/sacctmgr").chmod(0o755)
    path = f"{own_demo / 'bin'}:{os.environ['PATH']}"
    said = on_cluster(own_demo, "compact", fails=True, SBATCH_ACCOUNT="flods", PATH=path)
    assert said.count("flods") == 1 and "floods" in said and "Traceback" not in said


def test_a_year_of_a_series_is_built_on_the_cluster(own_demo, on_cluster):
    (own_demo / "s.yaml").write_text("series: {years: [2050], scenarios: [ssp1]}")
    jobs = on_cluster(own_demo, "series", "--configfile", "s.yaml", "--config", "countries=XAG")
    assert {job["JobState"] for job in jobs} == {"COMPLETED"}
    wanted = pd.read_csv(own_demo / "results/demo-inputs/ssp1.csv")
    wanted = wanted.query("country == 'XAG' and year == 2050")["count"].sum()
    assert pd.read_csv(own_demo / "results/demo/series.csv")["persons"].item() == round(wanted)
