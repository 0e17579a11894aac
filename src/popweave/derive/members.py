"""What the scores of school and work are made of, for each member of a region's templates."""

from dataclasses import dataclass

import numpy as np

from popweave.core.attributes import AGE_YEARS, DOLLARS, ECONOMIC, MAX_AGE, UNAVAILABLE
from popweave.core.seed import Seed

_SPREAD_OF_LOG_DOLLARS = 0.7  # a usual one, at a Gini index of 38
_QUINTILE_SCORES = np.array([0, -1.4, -0.53, 0, 0.53, 1.4])  # their means in a standard normal


@dataclass(frozen=True)
class Members:
    """Some members of the `seed`'s templates: their `rows` in it, and the `household` of each.

    `counts` and `money` are by template. `money` is a score with a spread of about 1.
    """

    seed: Seed
    counts: np.ndarray
    money: np.ndarray
    rows: np.ndarray
    household: np.ndarray

    @staticmethod
    def of(seed: Seed, counts: np.ndarray) -> "Members":
        """All of them. Money is DOLLARS, or without that the quintile."""
        if ((dollars := _of_households(seed, DOLLARS)) >= 0).all():
            money = np.log(np.maximum(dollars, 0.1)) / _SPREAD_OF_LOG_DOLLARS
        else:
            quintile = np.maximum(*(_of_households(seed, name) for name in ECONOMIC.values()))
            money = _QUINTILE_SCORES.take(np.maximum(quintile, 0))
        return Members(seed, counts, money, np.arange(len(seed.household)), seed.household)

    def where(self, chosen: np.ndarray) -> "Members":
        at = np.flatnonzero(chosen)
        rows, household = self.rows.take(at), self.household.take(at)
        return Members(self.seed, self.counts, self.money, rows, household)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.seed.columns[name].take(self.rows)

    def in_households(self, name: str) -> np.ndarray:
        """By template, whether a column of no and yes says yes."""
        return np.asarray(_of_households(self.seed, name) == 1)

    def spread(self, by_template: np.ndarray) -> np.ndarray:
        """A score that the members of a household share."""
        return by_template.astype(np.float32).take(self.household)

    @property
    def copies(self) -> np.ndarray:
        return self.counts.take(self.household)

    @property
    def age(self) -> np.ndarray:
        return np.minimum(self[AGE_YEARS], MAX_AGE).astype(np.int16)


def _of_households(seed: Seed, name: str) -> np.ndarray:
    if name not in seed.columns:
        return np.full(len(seed), UNAVAILABLE)
    return seed.columns[name].take(seed.starts)
