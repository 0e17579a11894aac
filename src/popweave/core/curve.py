"""A distribution of dollars over persons."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

LINES = {"poor_300": 3.0, "poor_420": 4.2, "poor_830": 8.3}  # the World Bank's, in PPP of 2021
LEAST_DOLLARS = 0.28  # a survey's incomes of zero and less would have no logarithm

# Sums over a curve are taken at these normal scores, with these weights.
_SCORES = np.linspace(-4.5, 4.5, 451)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True)
class Curve:
    """A share `ndtr(scores[i])` of the persons has less than `dollars[i]`. Both lists rise.

    Between these knots, and beyond them, log dollars are linear in the normal score of the rank.
    Two knots thus make a lognormal distribution.
    """

    dollars: list[float]
    scores: list[float]

    def log_dollars(self, scores: ArrayLike) -> np.ndarray:
        return extended(scores, self.scores, np.log(self.dollars))

    def score_of(self, dollars: ArrayLike) -> np.ndarray:
        return extended(np.log(dollars), np.log(self.dollars), self.scores)

    def at(self, ranks: ArrayLike) -> np.ndarray:
        """The dollars of the persons with these shares below them."""
        scores = ndtri(ranks).clip(_SCORES[0], _SCORES[-1])
        return np.maximum(np.exp(self.log_dollars(scores)), LEAST_DOLLARS)

    def below(self, dollars: ArrayLike) -> np.ndarray:
        """The shares of the persons that have less."""
        return ndtr(self.score_of(dollars))

    @property
    def mean(self) -> float:
        return float(_WEIGHTS @ np.exp(self.log_dollars(_SCORES)))

    @property
    def gini(self) -> float:
        dollars = _WEIGHTS * np.exp(self.log_dollars(_SCORES))
        return float(dollars @ (2 * _WEIGHTS.cumsum() - _WEIGHTS - 1) / dollars.sum())

    def times(self, factor: float) -> "Curve":
        return replace(self, dollars=[dollars * factor for dollars in self.dollars])


def extended(x: ArrayLike, knots: ArrayLike, values: ArrayLike) -> np.ndarray:
    """Linear interpolation, whose first and last pieces go on."""
    knots, values = np.asarray(knots), np.asarray(values)
    piece = np.searchsorted(knots[1:-1], x)
    return values[piece] + (x - knots[piece]) * (np.diff(values) / np.diff(knots))[piece]
