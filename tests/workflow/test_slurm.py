"""The profile, on a real two-node Slurm."""

import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from small_runs import FreshBuilds, State, differences, results_in

from popweave.core.files import shipped

from helpers import POPWEAVE, contents, workflow

CONFIG = ["--configfile", "c.yaml"]


@pytest.fixture
def on_cluster(tmp_path):
    path = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    if not all(shutil.which(program, path=path) for program in ("slurmctld", "munged", "ip")):
        pytest.skip("needs Debian's slurm-wlm, munge and iproute2")
    if os.geteuid() or subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("needs root, to give the cluster a network namespace")

    def run(folder, *arguments, fails=False, meanwhile=":", **variables):
        """Slurm's record of each submission. `meanwhile` is a shell command to run beside it."""
        words = [
            *POPWEAVE,
            "run",
            *arguments,
            "--profile",
            "slurm",
            *("--seconds-between-status-checks", "1"),
            *("--slurm-init-seconds-before-status-checks", "2"),
        ]
        shell = ["bash", "-c", f'({meanwhile}) & "$@"; status=$?; kill $! 2>&-; exit $status', "-"]
        done = subprocess.run(
            [shipped("slurm/local-cluster.sh"), "timeout", "--signal=KILL", "600", *shell, *words],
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
    variables = {"SBATCH_PARTITION": "other", "SBATCH_ACCOUNT": "floods"}
    packing = "{small: 5, zonal: 12, surveys: 8}"
    jobs = on_cluster(tmp_path, "population", POPWEAVE_PACKING=packing, **variables)
    assert contents(tmp_path / "results/demo") == contents(demo / "results/demo")
    assert {(j["JobState"], j["Partition"], j["Account"]) for j in jobs} == {
        ("COMPLETED", "other", "floods")
    }
    assert len(jobs) <= 14  # for 27 regions, 9 countries and 6 surveys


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


def test_a_history_on_the_cluster_equals_the_local_runs(on_cluster, tmp_path):
    """Each step has three countries, of which two fit in a submission."""
    folder, state, fresh = tmp_path / "run", State(years=(2030, 2040)), FreshBuilds(tmp_path)
    results, packing = (
        folder / "results/r",
        {"POPWEAVE_PACKING": "{small: 2, zonal: 3, surveys: 3}"},
    )

    def build(target, *wanted, **keys):
        state.write(folder)
        jobs = on_cluster(folder, target, *CONFIG, **packing, **keys)
        found = results_in(results)
        assert differences(found, fresh[state]) == []
        assert {name for name in fresh[state] if name.startswith(wanted)} <= set(found)
        return [job["JobState"] for job in jobs]

    state.write(folder)
    workflow(folder, "marginals", *CONFIG)
    # The first submission of a batch is cancelled, and the config is edited for the next run.
    disturb = (
        "until job=$(squeue -h -o '%i %k' | grep -m1 synthesize); do sleep 0.2; done; "
        "scancel ${job%% *}; echo 'sample: 0.5' >> c.yaml"
    )
    states = build("population", "population/", "regions.csv", meanwhile=disturb)
    assert sorted(states) == ["CANCELLED"] + ["COMPLETED"] * 3  # two of batches, one of cell lists

    # Two plans, the scenario's tables, and for each year two submissions.
    assert build("series", "own-", "series.csv") == ["COMPLETED"] * 7

    ages = {path: path.stat().st_mtime_ns for path in results.glob("compact/*/*")}
    state = replace(state, people=900)
    build("population", "population/", "regions.csv")
    assert [path.stem for path, age in ages.items() if path.stat().st_mtime_ns != age] == [
        "URYr101"
    ]


def test_a_profile_with_group_components_submits_each_batch_once(on_cluster, tmp_path):
    """Earlier releases gave out such a profile, and Snakemake lost jobs once the plan was there."""
    State("zones", gridded=False).write(tmp_path)
    (tmp_path / "slurm").mkdir()
    profile = shipped("slurm/config.yaml").read_text().replace("POPWEAVE_PACKING", "UNUSED")
    (tmp_path / "slurm/config.yaml").write_text(profile + "group-components: {small: 2}\n")
    workflow(tmp_path, "marginals", *CONFIG)
    jobs = on_cluster(tmp_path, "population", *CONFIG)
    assert [job["JobState"] for job in jobs] == ["COMPLETED"] * 2
    assert len(contents(tmp_path / "results/r")) == 3
