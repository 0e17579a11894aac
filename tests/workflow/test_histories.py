"""After any history, a folder equals a fresh build, or questions refuse it and say what to run.

POPWEAVE_HISTORIES=FIRST:LAST plays those seeds, with 12 steps each, in place of the short ones.
"""

import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import pytest
from small_runs import FreshBuilds, State, differences, results_in

import popweave

from helpers import POPWEAVE, workflow

LONG = os.environ.get("POPWEAVE_HISTORIES")
SEEDS, STEPS = (range(*map(int, LONG.split(":"))), 12) if LONG else (range(2), 4)
MADE_BY = {
    "marginals": ["marginals.parquet"],
    "compact": ["regions.csv", "provenance.json", "compact/"],
    "population": ["regions.csv", "provenance.json", "compact/", "population/"],
    "place": ["regions.csv", "provenance.json", "population/", "places", "glopop-sg/"],
    "series": ["series.csv", "own-"],
}


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return FreshBuilds(tmp_path_factory.mktemp("fresh"))


class History:
    def __init__(self, folder, state, fresh, rng):
        self.folder, self.state, self.fresh, self.rng = folder, state, fresh, rng
        self.name, self.copies = "r", 0
        self.built = [state]  # the states that the folder may be of
        self.damaged = set()
        state.write(folder)

    @property
    def results(self):
        return self.folder / "results" / self.name

    def arguments(self, target, *settings):
        return [target, "--configfile", "c.yaml", "--config", f"run={self.name}", *settings]

    def edit(self):
        self.state = self.state.edited(self.rng)
        self.state.write(self.folder)

    def copy(self):
        """With or without the files' dates, and perhaps without the original."""
        old, self.copies = self.results, self.copies + 1
        self.name = f"copy{self.copies}"
        shutil.copytree(
            old, self.results, copy_function=self.rng.choice([shutil.copy, shutil.copy2])
        )
        if self.rng.random() < 0.5:
            shutil.rmtree(old)

    def damage(self):
        files = sorted(
            path for path in self.results.rglob("*.*") if path.suffix not in (".log", ".tsv")
        )
        path = self.rng.choice(files)
        self.damaged.add(str(path.relative_to(self.results)))
        if self.rng.random() < 0.5:
            path.unlink()
        else:
            os.truncate(path, path.stat().st_size // 2)

    def forget(self):
        shutil.rmtree(self.folder / ".snakemake", ignore_errors=True)

    def run(self, target=None):
        target = target or self.rng.choice(self.state.targets)
        print(" ", target, self.state)
        workflow(self.folder, *self.arguments(target))
        self.built, self.damaged = [self.state], set()
        results, fresh = results_in(self.results), self.fresh[self.state]
        assert differences(results, fresh) == []
        assert {name for name in fresh if name.startswith(tuple(MADE_BY[target]))} <= set(results)
        assert not list(self.results.rglob("unsettled"))

    def fail(self):
        workflow(self.folder, *self.arguments("compact", "regions=nowhere"), fails=True)
        self.check_whole_or_refused()

    def kill(self):
        """Once some jobs have begun."""
        target, jobs, began = (
            self.rng.choice(self.state.targets),
            self.rng.randint(1, 6),
            time.time(),
        )
        print(" ", target, jobs, self.state)
        words = [*POPWEAVE, "run", *self.arguments(target)]
        run = subprocess.Popen(
            words, cwd=self.folder, start_new_session=True, stderr=subprocess.DEVNULL
        )
        while run.poll() is None:
            with suppress(FileNotFoundError):
                if sum(log.stat().st_mtime > began for log in self.results.rglob("*.log")) >= jobs:
                    os.killpg(run.pid, signal.SIGKILL)
            time.sleep(0.05)
        self.check_whole_or_refused()

    def check_whole_or_refused(self):
        self.built.append(self.state)
        try:
            popweave.Results(self.results)
        except popweave.InputError as refusal:
            assert "popweave run" in str(refusal)
            return
        results = {n: c for n, c in results_in(self.results).items() if n not in self.damaged}
        assert not all(differences(results, self.fresh[state]) for state in self.built)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_history_ends_like_a_fresh_build(seed, fresh, tmp_path):
    """A step is one or two changes, and then a run that ends, fails or is killed."""
    rng = random.Random(seed)
    history = History(tmp_path, State("zones" if seed % 2 else "countries"), fresh, rng)
    history.run("place")
    for step in range(STEPS, 0, -1):
        changes = rng.choices(
            ["edit", "copy", "damage", "forget"], [5, 2, 2, 1], k=rng.randint(1, 2)
        )
        ending = rng.choices(["run", "kill", "fail"], [5, 3, 1])[0] if step > 1 else "run"
        for action in [*changes, ending]:
            print(action)
            getattr(history, action)()
