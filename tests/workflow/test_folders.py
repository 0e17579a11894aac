"""A run's folder: sharing with other runs, failing on the way, and what questions then say."""

import os
import shutil
import signal
import subprocess
import time
from dataclasses import replace

import pytest
from small_runs import State, results_in

import popweave

from helpers import POPWEAVE, run_after_mounting, workflow

CONFIG = ["--configfile", "c.yaml"]
STATE = State(chosen=1)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    STATE.write(folder := tmp_path_factory.mktemp("built"))
    workflow(folder, "compact", *CONFIG)
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "run")


def start(folder, log):
    """A run that has come as far as this job."""
    (path := folder / "results/r/logs" / log).unlink()
    words = [*POPWEAVE, "run", "compact", *CONFIG]
    run = subprocess.Popen(
        words,
        cwd=folder,
        start_new_session=True,
        stderr=subprocess.PIPE,
        text=True,
        # Tests that were started in the background would pass on that Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not path.exists():
        assert run.poll() is None, run.stderr.read()
        time.sleep(0.01)
    return run


def test_a_second_run_copies_what_is_the_same_and_whole(folder):
    (folder / "results/r/work/surveys/BOL.zip").write_text("damaged")
    replace(STATE, rows=120).write(folder)  # the survey of URY
    workflow(folder, "compact", *CONFIG, "--config", "run=second", "countries=PRY")
    logs = folder / "results/second/logs"
    copied = {
        str(path.relative_to(logs).with_suffix(""))
        for path in logs.rglob("*.log")
        if "Copied from results/r" in path.read_text()
    }
    assert {"prepare_boundaries", "sum_grid/URY", "list_regions", "read_survey/PRY"} <= copied
    assert not {"read_survey/URY", "read_survey/BOL", "observe_marginals", "plan"} & copied


def test_neither_the_fork_server_nor_sharing_changes_a_result(folder):
    """The first run of `built` made everything itself, in forked jobs."""
    workflow(folder, "compact", *CONFIG, "--config", "run=shared")
    off = os.environ | {"POPWEAVE_NO_FORK_SERVER": "1", "POPWEAVE_NO_SHARING": "1"}
    (folder / ".snakemake/warm-python").unlink()
    workflow(folder, "compact", *CONFIG, "--config", "run=plain", env=off)
    assert not (folder / ".snakemake/warm-python").exists()
    assert not any("Copied" in log.read_text() for log in folder.glob("results/plain/logs/*.log"))
    first, shared, plain = (results_in(folder / "results" / n) for n in ("r", "shared", "plain"))
    assert first == shared == plain


def test_ctrl_c_gives_one_line_and_questions_say_what_to_run(folder):
    replace(STATE, people=900).write(folder)
    run = start(folder, "list_regions.log")
    os.killpg(run.pid, signal.SIGINT)
    said = run.communicate()[1]
    assert run.returncode and "Traceback" not in said and "failed" not in said
    assert said.count("interrupted") == 1
    with pytest.raises(
        popweave.InputError, match=r"run: popweave run compact --configfile .*c\.yaml"
    ):
        popweave.tabulate(folder / "results/r", "AGE")


def test_a_run_whose_input_changes_on_the_way_does_not_succeed(folder):
    replace(STATE, seed=1).write(folder)
    run = start(folder, "plan.log")
    replace(STATE, seed=1, rows=120).write(folder)
    said = run.communicate()[1]
    assert run.returncode == 1 and "the run is not complete" in said and "Traceback" not in said
    with pytest.raises(popweave.InputError, match="may mix two runs"):
        popweave.Results(folder / "results/r")


def test_questions_warn_of_a_changed_input_and_refuse_a_changed_listing(folder, caplog):
    results = folder / "results/r"
    listing = (results / "regions.csv").read_bytes()
    (results / "regions.csv").write_bytes(b"\xef\xbb\xbf" + listing.replace(b"\n", b"\r\n"))
    assert popweave.tabulate(results, "COUNTRY")["count"].item() == 600 and not caplog.text
    replace(STATE, people=900).write(folder)
    assert popweave.tabulate(results, "COUNTRY")["count"].item() == 600
    assert "people.asc has changed" in caplog.text
    (results / "regions.csv").write_bytes(listing.replace(b",", b";"))
    with pytest.raises(popweave.InputError, match=r"regions\.csv: has changed since"):
        popweave.tabulate(results, "COUNTRY")


@pytest.mark.parametrize("locked", [".", "results"])
def test_a_read_only_folder_gives_one_line(folder, locked):
    mount = f'mount --bind -o ro {locked} {locked} && cd "$PWD"'
    done = run_after_mounting(mount, folder, "population", *CONFIG)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert done.stderr.splitlines()[-1].startswith("popweave: error:")
