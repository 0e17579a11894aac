"""The two assumptions about schooling, against data that they were not made from.

popweave run marginals --configfile config/world.yaml
python benchmarks/schooling.py results/world
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from popweave.core import store
from popweave.core.attributes import AGE_YEARS
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.persons import narrow_primary
from popweave.world.marginals.observed import Observed
from popweave.world.surveys.schooling import YOUNG, YOUTH, course
from popweave.world.surveys.survey import Survey

SHARES = np.arange(21) / 20


def went_on(work: Path) -> None:
    """How much of Wittgenstein's "Primary" the tables of each family put a level higher.

    The error is that in the share of level 2 among those past level 1, in the mean of the countries.
    """
    anchors, observed = (
        store.load(work / "anchors.zip", Anchors),
        store.load(work / "observed.zip", Observed),
    )
    regions = pd.read_parquet(work / "regions.parquet")
    people = (regions["urban"] + regions["rural"]).fillna(0) + 1e-9
    for family in ("dhs", "lis"):
        rows = []
        for country, table in observed.shares[family, "EDUC"].groupby(regions["country"]):
            seen = (people[table.index] @ table).to_numpy()
            adults = np.einsum(
                "ag,age->e", anchors.pyramid(country)[3:], anchors.schooling(country)[3:]
            )
            primary = np.array([narrow_primary(adults, share)[1] for share in SHARES])
            rows.append(np.abs(primary / adults[1:].sum() - seen[1] / seen[1:].sum()))
        errors = np.array(rows)
        best_of_others = (errors.sum(axis=0) - errors).argmin(axis=1)
        print(
            f"{family}, {len(errors)} countries: best share {SHARES[errors.sum(axis=0).argmin()]}; "
            f"error {errors[:, 0].mean():.3f} without it, and "
            f"{errors[np.arange(len(errors)), best_of_others].mean():.3f} with the country left out"
        )


def courses(work: Path) -> None:
    """The share in the wrong level at a year of age from 10 to 24, given the levels at 15 to 24.

    The usual ages are near Mexico's and Iran's, so only Pakistan is a test. Its primary ends at 10.
    """
    for name, primary_ends in (("MEX", 12), ("IRN", 12), ("PAK", 10)):
        sample = store.load(work / "surveys" / f"{name}.zip", Survey).sample
        counts = np.zeros((101, 5))
        cells = sample.columns[AGE_YEARS], sample.columns["EDUC"] - 1
        np.add.at(counts, cells, sample.weights[sample.household])
        young = counts[YOUNG]
        shares = young / young.sum(axis=1, keepdims=True)
        modelled = course(young[YOUTH].sum(axis=0), primary_ends)
        flat = np.repeat([shares[:5].mean(axis=0), shares[YOUTH].mean(axis=0)], [5, 10], axis=0)
        errors = [np.abs(guess - shares).sum(axis=1).mean() / 2 for guess in (modelled, flat)]
        print(f"{name}: {errors[0]:.3f}; with its own shares, flat in each class, {errors[1]:.3f}")


if __name__ == "__main__":
    went_on(Path(sys.argv[1], "work"))
    courses(Path(sys.argv[1], "work"))
