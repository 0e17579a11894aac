"""Reference problems, from the folder `cases/fit` beside the mirror."""

import pandas as pd
import pytest

from helpers import command


@pytest.fixture
def cases(mirror):
    if not (mirror.parent / "cases/fit").is_dir():
        pytest.skip("needs the reference cases in cases/fit beside POPWEAVE_MIRROR")
    return mirror.parent / "cases/fit"


def synthesize(case, out, *options):
    tables = ["--persons", case / "persons.csv", "--controls", case / "controls.csv"]
    done = command("synthesize", *tables, "--out", out, *options)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("case", ["tiny", "separate"])
@pytest.mark.parametrize(("method", "reference"), [("ipu", "ipu"), ("entropy", "raking")])
def test_weights_match_mlfit(cases, tmp_path, case, method, reference):
    synthesize(cases / case, tmp_path, "--method", method, "--max-iterations", 100_000, "--weights")
    both = pd.read_csv(cases / case / "expected_weights.csv").merge(
        pd.read_csv(tmp_path / "weights.csv"), how="left"
    )
    assert (both["weight"] - both[reference]).abs().max(skipna=False) < 1e-6


def test_ghana(cases, tmp_path):
    synthesize(cases / "ghana", tmp_path)
    worst = []
    for zone, targets in pd.read_csv(cases / "ghana/controls.csv").groupby("zone"):
        persons = pd.read_parquet(tmp_path / f"population/{zone}.parquet")
        assert len(persons) == round(targets.loc[targets["attribute"] == "RURAL", "count"].sum())
        rows = targets[["attribute", "category", "count"]].itertuples(index=False)
        worst.append(max(abs((persons[name] == code).sum() - count) for name, code, count in rows))
    assert len(worst) == 10 and max(worst) <= 12 and pd.Series(worst).median() <= 3
