"""Variants of a seed's households, for populations far older or better schooled than the survey's.

No weighting of Pakistan in 2015 gives Korea in 2100, where one in eight is over 85 and most of
those have studied. The variants weigh next to nothing until a region's targets ask for them.
"""

from dataclasses import replace

import numpy as np

from popweave.core.attributes import AGE_YEARS, HEAD, MAX_AGE, roster_columns
from popweave.core.randomness import generator
from popweave.core.seed import Seed, pool
from popweave.world.surveys.ages import grown_older

SHARE = 0.01  # of the seed's weight
_ADULT, _OLD = 20, 70


def with_variants(seed: Seed, number: int) -> Seed:
    """The seed and about so many variants: adults alone, aged households, and schooled ones."""
    rng, years = generator(0, "variants"), seed.columns[AGE_YEARS]

    def some(of: Seed, allowed: np.ndarray, part: float) -> Seed:
        rows = np.flatnonzero(allowed)
        return of.take(rng.choice(rows, min(int(number * part), len(rows)), replace=False))

    def old(households: Seed, least: int = 0) -> Seed:
        eldest = rng.integers(_OLD, MAX_AGE + 5, len(households))  # the last class is as wide
        return grown_older(households, eldest, least) if len(households) else households

    persons = Seed(seed.columns, np.ones(len(years), dtype=np.int64), np.ones(len(years)))
    alone = some(persons, years >= _ADULT, 0.35).with_constants(RELATE_HEAD=HEAD)
    roster = roster_columns(alone.columns["RELATE_HEAD"], alone.sizes)
    alone = replace(alone, columns=alone.columns | roster)
    halves = np.arange(len(alone)) % 2 == 0
    grown = np.minimum.reduceat(years, seed.starts) >= _ADULT
    with_elder = np.maximum.reduceat(years, seed.starts) >= _OLD
    parts = [
        _schooled(alone.take(np.flatnonzero(halves)), 0.5, rng),
        _schooled(old(alone.take(np.flatnonzero(~halves))), 0.5, rng),
        _schooled(old(some(seed, grown, 0.25)), 0.5, rng),
        _schooled(old(some(seed, with_elder & ~grown, 0.1), 60), 0.5, rng),
        _schooled(some(seed, seed.sizes > 1, 0.3), 1, rng),
    ]
    if not (parts := list(filter(len, parts))):
        return seed
    added = pool(parts)
    eldest = np.maximum.reduceat(added.columns[AGE_YEARS], added.starts)
    added = replace(added, weights=np.exp(-np.maximum(eldest - 80, 0) / 8))
    total = seed.weights.sum()
    return pool([seed, added], [total * (1 - SHARE), total * SHARE])


def _schooled(seed: Seed, chance: float, rng: np.random.Generator) -> Seed:
    """With this chance, all in a household rise by some levels, as far as their age allows."""
    if not seed.has("EDUC"):
        return seed
    steps = rng.integers(1, 5, len(seed)) * (rng.random(len(seed)) < chance)
    highest = np.searchsorted([12, 14, 18, 22], seed.columns[AGE_YEARS], side="right") + 1
    level = seed.columns["EDUC"]
    raised = np.maximum(level, np.minimum(level + steps[seed.household], highest))
    return replace(seed, columns=seed.columns | {"EDUC": raised.astype(np.int8)})
