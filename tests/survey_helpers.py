"""Fabricated samples, and checks of seeds, that the survey tests share."""

from itertools import combinations

import numpy as np
import pandas as pd

from popweave.core.attributes import SURVEYED
from popweave.workflow.demo.truth import true_persons
from popweave.world.surveys.harmonise import quintiles

from helpers import check_households


def fabricated(households=600, development=0.7, seed=0):
    """Persons as the demo's writers of LIS and DHS files take them, in three regions."""
    rng = np.random.default_rng(seed)
    persons = true_persons(households, development, 0.5, rng)
    home = persons["household"].to_numpy()
    return persons.assign(
        weight=rng.uniform(200, 900, households)[home],
        number=home % 3 + 1,
        x=home % 4 * 20_000.0,
        y=home % 5 * 20_000.0,
        WEALTH=quintiles(persons["means"].to_numpy(), np.ones(len(persons))),
    )


def persons_of(seed):
    columns = {name: column.astype(int) for name, column in seed.columns.items()}
    return pd.DataFrame(columns).assign(REGION="r", HID=seed.household)


def check_realistic(seed):
    persons = persons_of(seed)
    check_households(persons)
    assert np.isfinite(seed.weights).all()
    assert (seed.weights > 0).all()
    relation, age = persons["RELATE_HEAD"], persons["AGE"]
    parent = age.where(relation <= 2).groupby(persons["HID"]).transform("min")
    assert (parent >= 3).all()
    assert ((age < parent) | (parent == 8))[relation == 3].all()
    assert (persons["EDUC"][age == 1] <= 1).all()
    assert (persons["EDUC"][age == 2] <= 3).all()
    assert ((relation == 2).groupby(persons["HID"]).sum() <= 1).all()
    shared = ["INCOME", "WEALTH", "RURAL", "AGRI_OWNERSHIP", "FLOOR", "WALL", "ROOF"]
    assert (persons.groupby("HID")[shared].nunique() == 1).all(axis=None)


def two_way_errors(seed, sample):
    """The total variation between their shares of persons, for each pair of attributes."""

    def shares(of, a, b):
        sums = np.bincount(of.columns[a] * 9 + of.columns[b], of.weights[of.household], 81)
        return sums / sums.sum()

    pairs = combinations(filter(sample.has, SURVEYED), 2)
    return np.array([np.abs(shares(seed, *p) - shares(sample, *p)).sum() / 2 for p in pairs])
