"""The list of sources, and the guesses of their readers."""

import json
import logging

import pytest

from popweave.config.load import input_files, load_config
from popweave.core.files import shipped
from popweave.core.guesses import guesses_in, guesses_said_once, say_guess
from popweave.workflow.sources.declared import list_inputs

EXAMPLES = sorted(set(shipped("config").glob("*.yaml")) - {shipped("config/downloads.yaml")})


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_file_of_a_config_belongs_to_a_source(example):
    config = load_config([example])
    declared = {row["file"] for row in list_inputs(config)}
    named = [(key, file) for key, file in input_files(config) if not key.startswith("scenarios")]
    assert [key for key, file in named if file not in declared] == []


def test_provenance_and_the_report_name_each_source(demo):
    record = json.loads((demo / "results/demo/provenance.json").read_text())
    grid = record["inputs"]["results/demo-inputs/POP.tif"]
    assert grid["key"] == "grid"
    assert grid["about"] in (demo / "results/demo/report.html").read_text()


def test_a_guess_is_said_once_by_all_jobs_of_a_run(tmp_path, caplog):
    caplog.set_level(logging.WARNING)
    for _ in range(2):
        with guesses_said_once(tmp_path / "said"), guesses_said_once():
            say_guess("a.csv", "counted 'people'")
            say_guess("a.csv", "counted 'people'")
    assert caplog.messages == guesses_in(tmp_path / "said") == ["a.csv: counted 'people'"]
    say_guess("a.csv", "counted 'people'")  # a later call of a function says it again
    assert len(caplog.messages) == 2
