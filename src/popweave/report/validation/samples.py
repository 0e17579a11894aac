"""A country's known households, by region: all of its surveys', half of them, or the truth."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from popweave.core.attributes import SURVEYED
from popweave.core.randomness import generator
from popweave.core.seed import Seed, pool
from popweave.world.marginals.clusters import households_by_region
from popweave.world.surveys.survey import Survey, weighted_counts
from popweave.world.surveys.templates import make_seed


def halves(survey: Survey, seed: int, enrich: float) -> tuple[Survey, Survey]:
    """A survey of a random half of each place's households, and one of the rest without a seed."""
    sample, place = survey.sample, survey.place
    assert sample is not None and place is not None
    order = np.lexsort([generator(seed, "held out", survey.name).random(len(place)), place])

    def part(households: np.ndarray) -> Survey:
        taken, at = sample.take(households), place[households]
        return replace(survey, sample=taken, place=at, counts=weighted_counts(taken, at), seed=None)

    fitted = np.sort(order[::2])
    own_seed = make_seed(sample.take(fitted), enrich)
    return replace(part(fitted), seed=own_seed), part(np.sort(order[1::2]))


def by_region(
    surveys: Sequence[Survey], links: Mapping[str, dict[int, list[str]]], people: pd.Series
) -> dict[str, Seed]:
    """The sample of each region that has `people`, weighted as for the pipeline's marginals:
    each survey counts the same, and a place of several regions is shared by their people."""
    parts: dict[str, list[Seed]] = {}
    for survey in surveys:
        assert survey.sample is not None and survey.place is not None
        sample, linked = survey.sample, links.get(survey.name, {})
        around = np.ones(len(survey.places))
        around[list(linked)] = [people.reindex(codes).sum() for codes in linked.values()]
        weights = sample.weights / (sample.weights @ sample.sizes)
        for code, rows in households_by_region(survey.place, linked).items():
            if people.get(code, 0) > 0 and weights[rows].any():
                own = weights[rows] * people[code] / around[survey.place[rows]]
                parts.setdefault(code, []).append(replace(sample.take(rows), weights=own))
    return {code: join(parts[code]) for code in sorted(parts)}


def join(samples: Sequence[Seed]) -> Seed:
    """One sample of several, each household with the weight that it had."""
    return pool(samples, [sample.weights.sum() for sample in samples])


def true_households(persons: pd.DataFrame) -> dict[str, Seed]:
    """The households of each region, from rows laid out like a population file's."""
    found = {}
    for code, own in persons.groupby("REGION"):
        sizes = own.groupby("HID", sort=False).size().to_numpy()
        columns = {name: own[name].to_numpy(np.int8) for name in SURVEYED}
        found[str(code)] = Seed(columns, sizes, np.ones(len(sizes)))
    return found
