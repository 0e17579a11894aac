"""Kills, full disks and bad surveys."""

import fcntl
import os
import resource
import shutil
import signal
import subprocess
import time

import pandas as pd

from helpers import POPWEAVE, contents, workflow


def kill_when(folder, reached):
    run = subprocess.Popen([*POPWEAVE, "run", "population"], cwd=folder, start_new_session=True)
    while not reached():
        assert run.poll() is None, "the run ended before it could be killed"
        time.sleep(0.01)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()


def test_a_run_killed_at_several_points_ends_like_an_undisturbed_one(demo, own_demo):
    results = own_demo / "results/demo"
    expected = contents(demo / "results/demo")
    for folder in ("compact", "population", "work/plan", "logs"):
        shutil.rmtree(results / folder)
    for file in ("work/surveys/XAG.zip", "zonal/XAB.csv", "regions.csv"):
        (results / file).unlink()
    for pattern, count in (
        ("logs/read_survey/XAG.log", 1),
        ("work/plan/recipes/*", 3),
        ("population/*/*.parquet", 2),
        ("population/*/*.parquet", 15),
    ):
        kill_when(own_demo, lambda p=pattern, n=count: len(list(results.glob(p))) >= n)
        assert contents(results).items() <= expected.items()
    assert len(workflow(own_demo, "population").fitted) < 20
    assert contents(results) == expected and not list(results.rglob("*.part"))
    assert (results / "regions.csv").read_bytes() == (
        demo / "results/demo/regions.csv"
    ).read_bytes()


def test_a_write_that_runs_out_of_room_leaves_nothing_and_the_same_command_carries_on(
    demo, own_demo
):
    results = own_demo / "results/demo"
    largest = max(results.glob("population/*/*.parquet"), key=lambda path: path.stat().st_size)
    room = largest.stat().st_size - 100
    largest.unlink()
    done = subprocess.run(
        [*POPWEAVE, "run", "population"],
        cwd=own_demo,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert done.returncode and "Traceback" not in done.stderr
    assert f"popweave: error: {largest.relative_to(own_demo)}" in done.stderr
    assert not largest.exists() and not list(results.rglob("*.part"))
    assert workflow(own_demo, "population").jobs == {f"write_persons/{largest.parent.name}"}
    assert contents(results) == contents(demo / "results/demo")


def test_one_bad_survey_does_not_stop_the_others(own_demo):
    survey = own_demo / "results/demo-inputs/XHPR71FL.SAV"
    survey.write_bytes(survey.read_bytes()[:300])
    outcome = workflow(own_demo, "population", fails=True)
    end = outcome.output.partition("the run is not complete")[2]
    assert "XAH is not built" in end and "XHPR71FL.SAV" in end and "Traceback" not in outcome.output
    built = set(pd.read_csv(own_demo / "results/demo/regions.csv")["country"])
    assert (
        built
        == {name[:3] for name in contents(own_demo / "results/demo")}
        == {f"XA{c}" for c in "ABCDEFGI"}
    )


def test_a_run_keeps_a_second_start_out(own_demo):
    (own_demo / "results/demo/regions.csv").unlink()
    with open(own_demo / "results/demo/work/lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "in use by another run" in workflow(own_demo, "population", fails=True).output
