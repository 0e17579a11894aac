"""Gaussian-process regression of areas on areas, with held-out predictions in closed form.

Rasmussen and Williams (2006), chapter 2 and section 5.4.2.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

_EARTH_KM = 6371.0


def standardised(features: pd.DataFrame) -> np.ndarray:
    """Mean 0 and spread 1 in each column that varies. A gap is the mean; outliers are cut."""
    values = features.astype(float)
    values = values.loc[:, values.std() > 1e-9]
    return ((values - values.mean()) / values.std()).fillna(0).clip(-4, 4).to_numpy()


def linear(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The covariance of a ridge regression."""
    return np.asarray(a @ b.T / max(a.shape[1], 1))


def smooth(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The covariance of any continuous function: areas are alike if their features are."""
    return np.asarray(np.exp(-_distances(a, b) / np.sqrt(4 * max(a.shape[1], 1))))


def on_globe(places: pd.DataFrame) -> np.ndarray:
    """`lon` and `lat` as points in space, in km."""
    lon, lat = np.radians(places[["lon", "lat"]].to_numpy(float).T)
    return _EARTH_KM * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )


def nearby(a: np.ndarray, b: np.ndarray, km: float) -> np.ndarray:
    """The covariance of neighbours. An area without a location is near to none."""
    return np.nan_to_num(np.exp(-_distances(a, b) / km))


def _distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    squares = (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


class Kriging:
    """`covariance` is that of the known areas, with the noise of each on its diagonal."""

    def __init__(self, covariance: np.ndarray, values: np.ndarray) -> None:
        self.values, self.precision = values, np.linalg.inv(covariance)
        self.weights = self.precision @ values

    def predict(self, covariance: np.ndarray) -> np.ndarray:
        """`covariance` has a row per wanted area, and a column per known one."""
        return np.asarray(covariance @ self.weights)

    def held_out(self, folds: Sequence[np.ndarray]) -> np.ndarray:
        """What `predict` would give for each fold, had the known areas been only the others."""
        errors = np.zeros_like(self.values)
        for fold in folds:
            errors[fold] = np.linalg.solve(self.precision[np.ix_(fold, fold)], self.weights[fold])
        return self.values - errors
