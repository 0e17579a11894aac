"""Step 7, improved: a Gaussian process on the square roots of the shares.

It is the sum of several regressions, on a country's level, a region's gap to it, and the location.
It learns how the observed shares depart from those that the anchors lead one to expect.
"""

import numpy as np
import pandas as pd

from popweave.world.marginals.predictors import Predictors
from popweave.world.regions import kriging

# The variances of the parts are not fitted, so that a held-out country has no say in them.
_NOISE = 0.15
_NEAR_KM = 1500


class Ensemble:
    """Learns one table from its `known` rows."""

    def __init__(self, predictors: Predictors, attribute: str, known: pd.DataFrame) -> None:
        self.predictors, self.known = predictors, known
        self.rows = predictors.regions.index.get_indexer(known.index)
        expected = np.sqrt(predictors.expected(attribute))
        # A region without anchors is expected to be like the others that have them.
        self.expected = expected.fillna(expected.iloc[self.rows].mean()).fillna(0).to_numpy()
        self.departures = kriging.standardised(pd.DataFrame(self.expected))
        covariance = self._covariance(self.rows) + _NOISE * np.eye(len(known))
        roots = np.sqrt(known.to_numpy(float))
        self.model = kriging.Kriging(covariance, roots - self.expected[self.rows])

    def predict(self, wanted: pd.Index) -> pd.DataFrame:
        rows = self.predictors.regions.index.get_indexer(wanted)
        return self._shares(self.model.predict(self._covariance(rows)), rows)

    def held_out(self) -> pd.DataFrame:
        """The known rows, each predicted from the other countries' alone."""
        country = self.predictors.country[self.rows]
        folds = [np.flatnonzero(country == code) for code in np.unique(country)]
        return self._shares(self.model.held_out(folds), self.rows)

    def _covariance(self, rows: np.ndarray) -> np.ndarray:
        x, known = self.predictors, self.rows
        levels, gaps = (x.levels[rows], x.levels[known]), (x.gaps[rows], x.gaps[known])
        alike, slopes = kriging.smooth(*levels), kriging.linear(*gaps)
        return np.asarray(
            100  # the mean, of which nothing is assumed
            + kriging.linear(*levels)
            + alike
            + 0.5 * slopes
            + 0.5 * alike * slopes  # a gap means much the same in countries that are alike
            + 0.5 * kriging.linear(self.departures[rows], self.departures[known])
            + 0.3 * kriging.nearby(x.places[rows], x.places[known], _NEAR_KM)
            + 0.1 * (x.country[rows, None] == x.country[known])
        )

    def _shares(self, departures: np.ndarray, rows: np.ndarray) -> pd.DataFrame:
        # A trend must not carry a share to nothing, from where no raking brings it back.
        shares = np.maximum(self.expected[rows] + departures, 0.01) ** 2
        index = self.predictors.regions.index[rows]
        return pd.DataFrame(shares / shares.sum(axis=1, keepdims=True), index, self.known.columns)
