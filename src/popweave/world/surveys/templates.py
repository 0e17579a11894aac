"""Step 2: from a survey's households to the templates that regions are fitted from."""

from dataclasses import replace

import numpy as np

from popweave.core.attributes import AGE_YEARS, ATTRIBUTES, UNAVAILABLE
from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.world.surveys import ages, rebuild
from popweave.world.surveys.schooling import within_least_ages
from popweave.world.surveys.variants import with_variants

TEMPLATES = 8_500  # for a region; more slow its job, swell its compact file, and add little
_VARIANTS = 0.12  # their number, as a part of the other templates
_RARITY = 0.4  # thinning keeps a household in proportion to its traits' shares to minus this power


def make_seed(sample: Seed, enrich: float) -> Seed | None:
    """The templates that a sample gives, or None if it cannot tell urban from rural."""
    if not sample.has("RURAL"):
        return None
    seed = ages.without_top_code(sample) if sample.has(AGE_YEARS) else ages.draw_years(sample)
    return finish(rebuild.enrich(seed, enrich) if enrich else seed, variants=enrich > 0)


def finish(seed: Seed, *, variants: bool, number: int = TEMPLATES) -> Seed:
    """Distinct templates with plausible years, and the columns of a population file in order."""
    seed = thin(seed.distinct(), int(number / (1 + _VARIANTS * variants)))
    seed = ages.spread_years(within_least_ages(seed), seed.weights)
    if variants:
        seed = with_variants(seed, int(len(seed) * _VARIANTS))
    seed = ages.with_possible_relations(seed).with_constants(SOURCE=UNAVAILABLE)
    columns = {name: seed.columns[name] for name in (*ATTRIBUTES, AGE_YEARS)}
    return replace(seed, columns=columns).distinct()


def thin(seed: Seed, number: int) -> Seed:
    """At most so many of the households, weighted to stand for all. Rare ones are kept first.

    The draw is systematic along the households' traits, which keeps their shares closely.
    """
    if len(seed) <= number:
        return seed
    head = {name: column[seed.starts].astype(np.int64) + 1 for name, column in seed.columns.items()}
    eldest = np.maximum.reduceat(seed.columns[AGE_YEARS], seed.starts).astype(np.int64) // 5
    means = np.maximum(head["INCOME"], head["WEALTH"])
    traits = [
        head["HHTYPE"] * 8 + head["HHSIZE_CAT"],
        head["RURAL"] * 8 + means,
        (head["GENDER"] * 8 + head["EDUC"]) * 10 + head["AGE"],
        eldest,
    ]
    weights = seed.weights / seed.weights.sum()
    rarity = [(np.bincount(t, weights) * len(np.unique(t)))[t] ** -_RARITY for t in traits]
    claims = np.sqrt(weights) * np.max(rarity, axis=0)
    chances = np.zeros(len(seed))
    while (left := number - (chances >= 1).sum()) > 0:
        chances[chances < 1] = claims[chances < 1] * left / claims[chances < 1].sum()
        if chances.max() <= 1:
            break
        chances = np.minimum(chances, 1)
    order = np.lexsort([generator(0, "thin").random(len(seed)), *traits[::-1]])
    kept = np.sort(order[np.diff(np.floor(chances[order].cumsum() + 0.5), prepend=0) > 0])
    thinned = seed.weights[kept] / chances[kept]
    return replace(seed.take(kept), weights=thinned * seed.weights.sum() / thinned.sum())
