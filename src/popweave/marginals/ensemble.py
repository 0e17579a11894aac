"""Step 7, improved: extra trees and a ridge regression on the square roots of the shares."""

import numpy as np
import pandas as pd

from popweave.regions.development import INDICATORS

_PENALTIES = np.logspace(0, 4, 9)


def predictors(regions: pd.DataFrame) -> pd.DataFrame:
    """SHDI and its components, their gaps to the nation's, the rural share and the location."""
    columns = {"rural_share": regions["rural_share"], "lon": regions["lon"], "lat": regions["lat"]}
    for name in INDICATORS:
        own, nation = regions[name], regions[f"national_{name}"]
        if name == "gnic":
            own, nation = np.log(own.clip(lower=1e-3)), np.log(nation.clip(lower=1e-3))
        columns |= {name: own, f"{name}_gap": own - nation}
    frame = pd.DataFrame(columns, dtype=float)
    frame = frame.fillna(frame.groupby(regions["country"]).transform("mean"))
    frame["rural_gap"] = frame["rural_share"] - frame["rural_share"].groupby(
        regions["country"]
    ).transform("mean")
    return frame.join(pd.get_dummies(regions["continent"], prefix="in", dtype=float))


def predict_ensemble(
    shares: pd.DataFrame, country: pd.Series, known: pd.DataFrame, wanted: pd.DataFrame
) -> np.ndarray:
    """The shares at the `wanted` predictors, learned from the `known` ones alone."""
    from sklearn.ensemble import ExtraTreesRegressor  # a second to import, and often not needed

    middle = known.median()
    x, at = (frame.fillna(middle).fillna(0).to_numpy() for frame in (known, wanted))
    y = np.sqrt(shares.to_numpy())
    trees = ExtraTreesRegressor(100, min_samples_leaf=2, max_features=0.5, random_state=0)
    # The ridge would carry a trend far past what was observed.
    linear = _ridge(x, y, pd.factorize(country)[0], at).clip(y.min(axis=0), y.max(axis=0))
    mean = ((trees.fit(x, y).predict(at) + linear) / 2) ** 2
    return mean / mean.sum(axis=1, keepdims=True)


def _ridge(x: np.ndarray, y: np.ndarray, country: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The penalty is the one that best predicts each known country from the others.

    scikit-learn's search over groups takes seconds for what these sums do in milliseconds.
    """
    centre, spread = x.mean(axis=0), np.where(x.std(axis=0) > 1e-9, x.std(axis=0), np.inf)
    x, at = (np.column_stack([np.ones(len(m)), (m - centre) / spread]) for m in (x, at))
    ridges = _PENALTIES[:, None, None] * np.diag([1e-9] + [1.0] * (x.shape[1] - 1))
    xx, xy = x.T @ x, x.T @ y
    errors = np.zeros(len(_PENALTIES))
    for fold in (country == c for c in np.unique(country)):
        slopes = np.linalg.solve(xx - x[fold].T @ x[fold] + ridges, xy - x[fold].T @ y[fold])
        errors += abs(x[fold] @ slopes - y[fold]).sum(axis=(1, 2))
    return at @ np.linalg.solve(xx + ridges[errors.argmin()], xy)
