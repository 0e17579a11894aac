"""DOLLARS: each household's income or consumption per member and day.

The plan gives a region its distribution of dollars. The households are ranked by what goes with
money, and by chance, and each takes the dollars of its rank.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from popweave.core.attributes import DOLLARS
from popweave.core.seed import Seed
from popweave.derive.cut import rank_and_cut


@dataclass(frozen=True)
class Curve:
    """A distribution over persons: a share `ndtr(scores[i])` has less than `dollars[i]`.

    Both rise. Between these knots, and beyond them, log dollars are linear in the normal score.
    """

    dollars: list[float]
    scores: list[float]

    def at(self, ranks: ArrayLike) -> np.ndarray:
        """The dollars of the persons with these shares below them."""
        return np.exp(_extended(ndtri(ranks), self.scores, np.log(self.dollars)))

    def below(self, dollars: ArrayLike) -> np.ndarray:
        """The shares of the persons that have less."""
        return ndtr(_extended(np.log(dollars), np.log(self.dollars), self.scores))


def _extended(x: np.ndarray, knots: ArrayLike, values: ArrayLike) -> np.ndarray:
    """Linear interpolation, whose first and last pieces go on."""
    knots, values = np.asarray(knots), np.asarray(values)
    piece = np.searchsorted(knots[1:-1], x)
    return values[piece] + (x - knots[piece]) * (np.diff(values) / np.diff(knots))[piece]


def with_dollars(
    seed: Seed, counts: np.ndarray, curve: Curve, rng: np.random.Generator
) -> tuple[Seed, np.ndarray]:
    quintile = np.maximum(seed.columns["WEALTH"], seed.columns["INCOME"])[seed.starts]
    shares = np.diff(ndtr(curve.scores), prepend=0, append=1)
    cut = rank_and_cut(seed, counts, "household", 0.5 * quintile, shares, rng, chance=0.7)
    dollars = curve.at(cut.ranks.clip(1e-9, 1 - 1e-9)).astype(np.float32)
    columns = cut.seed.columns | {DOLLARS: dollars.repeat(cut.seed.sizes)}
    return replace(cut.seed, columns=columns), cut.counts
