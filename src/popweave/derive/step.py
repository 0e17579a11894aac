"""The step Derive: the columns that are set on a region's templates after its fit."""

from dataclasses import dataclass, replace

from popweave.core.randomness import generator
from popweave.derive.activities import Activities, describe_activities, with_activities
from popweave.derive.dollars import MoneyTargets, describe_money, with_dollars
from popweave.fit.task import Built


@dataclass(frozen=True)
class Targets:
    """What one region's derived columns must add up to. A column without targets is not set.

    They come from the plan, so a region built alone equals the same region of a whole run.
    """

    money: MoneyTargets | None = None
    activities: Activities | None = None


def derive(built: Built, targets: Targets, random_seed: int) -> Built:
    """Money comes first, as school and work depend on it. Each has its own stream of chance."""
    seed, counts = built.seed, built.counts
    if targets.money:
        rng = generator(random_seed, built.zone, "money")
        seed, counts = with_dollars(seed, counts, targets.money.curve, rng)
        built.description["money"] = describe_money(seed, counts, targets.money)
    if activities := targets.activities:
        rng = generator(random_seed, built.zone, "activities")
        seed, counts = with_activities(seed, counts, activities, rng)
        describe_activities(built.description, seed, activities)
    return replace(built, seed=seed, counts=counts)
