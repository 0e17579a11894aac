"""Step 7 as GLOPOP-S has it: the mean of the regions nearest in SHDI.

Shares are averaged and not counts, which would let the largest regions dominate.
"""

import numpy as np
import pandas as pd

from popweave.core.attributes import ECONOMIC

_NEIGHBOURS = np.arange(50, 271, 10)
_GROUPS = range(5, 11)


def predict_neighbours(
    attribute: str, shares: pd.DataFrame, known: pd.DataFrame, wanted: pd.DataFrame
) -> tuple[np.ndarray, int]:
    """The shares of the `wanted` regions, and the k (or the number of groups) that was chosen.

    That is the one which best predicts the `known` regions, each without its own country.
    """
    y, country = shares.to_numpy(), pd.factorize(known["country"])[0]
    if attribute in ECONOMIC.values():
        x, at = (
            np.nan_to_num((r["shdi"] / r["national_shdi"]).to_numpy(float), nan=1.0)
            for r in (known, wanted)
        )

        def error(groups: int) -> float:
            folds = (country == c for c in np.unique(country) if (country != c).any())
            return sum(abs(_by_group(x[~f], y[~f], x[f], groups) - y[f]).sum() for f in folds)

        groups = min(_GROUPS, key=error)
        return _by_group(x, y, at, groups), groups

    middle = known["shdi"].median() if known["shdi"].notna().any() else 0.0
    x, at = (r["shdi"].fillna(middle).to_numpy(float) for r in (known, wanted))
    others = len(x) - np.bincount(country).max()
    # With few observed regions, the paper's range would average them all.
    options = _NEIGHBOURS[others >= _NEIGHBOURS] if others >= 100 else np.arange(1, others + 1)
    k = len(x)
    if len(options):
        gaps = np.where(country[:, None] == country, np.inf, abs(x[:, None] - x))
        sums = y[np.argsort(gaps, kind="stable")[:, : options[-1]]].cumsum(axis=1)
        errors = abs(sums[:, options - 1] / options[:, None] - y[:, None]).sum(axis=(0, 2))
        k = int(options[errors.argmin()])
    return y[np.argsort(abs(at[:, None] - x), kind="stable")[:, :k]].mean(axis=1), k


def _by_group(x: np.ndarray, y: np.ndarray, at: np.ndarray, groups: int) -> np.ndarray:
    """The mean shares of equally large groups of regions, by SHDI relative to their country's."""
    edges = np.sort(x)[np.arange(1, groups) * len(x) // groups]
    member = np.searchsorted(edges, x, "right") == np.arange(groups)[:, None]
    member[~member.any(axis=1)] = True
    return (member @ y / member.sum(axis=1, keepdims=True))[np.searchsorted(edges, at, "right")]
