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
    y = shares.to_numpy()
    options, guesses = _guesses(attribute, y, known)
    k = int(options[abs(guesses - y).sum(axis=(1, 2)).argmin()])
    x, at = (_position(attribute, regions, known) for regions in (known, wanted))
    if attribute in ECONOMIC.values():
        return _by_group(x, y, at, k), k
    return y[np.argsort(abs(at[:, None] - x), kind="stable")[:, :k]].mean(axis=1), k


def held_out_neighbours(
    attribute: str, shares: pd.DataFrame, known: pd.DataFrame
) -> tuple[pd.DataFrame, int]:
    """Each country predicted from the others, with the k that suits those best; and the k for all."""
    y, country = shares.to_numpy(), pd.factorize(known["country"])[0]
    options, guesses = _guesses(attribute, y, known)
    errors = np.array([np.bincount(country, own) for own in abs(guesses - y).sum(axis=2)])
    best = (errors.sum(axis=1, keepdims=True) - errors).argmin(axis=0)
    guess = pd.DataFrame(guesses[best[country], np.arange(len(y))], shares.index, shares.columns)
    return guess, int(options[errors.sum(axis=1).argmin()])


def _position(attribute: str, regions: pd.DataFrame, known: pd.DataFrame) -> np.ndarray:
    if attribute in ECONOMIC.values():
        return np.nan_to_num((regions["shdi"] / regions["national_shdi"]).to_numpy(float), nan=1.0)
    middle = known["shdi"].median() if known["shdi"].notna().any() else 0.0
    return np.asarray(regions["shdi"].fillna(middle), float)


def _guesses(attribute: str, y: np.ndarray, known: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The values that k may take, and for each the known regions' shares from other countries'."""
    x, country = _position(attribute, known, known), pd.factorize(known["country"])[0]
    others = len(x) - np.bincount(country).max()
    if attribute in ECONOMIC.values():
        guesses = np.zeros((len(_GROUPS), *y.shape))
        for fold in (country == code for code in np.unique(country) if others):
            guesses[:, fold] = [_by_group(x[~fold], y[~fold], x[fold], n) for n in _GROUPS]
        return np.array(_GROUPS), guesses
    if not others:
        return np.array([len(x)]), y[None]
    # With few observed regions, the paper's range would average them all.
    options = _NEIGHBOURS[others >= _NEIGHBOURS] if others >= 100 else np.arange(1, others + 1)
    gaps = np.where(country[:, None] == country, np.inf, abs(x[:, None] - x))
    sums = y[np.argsort(gaps, kind="stable")[:, : options[-1]]].cumsum(axis=1)
    return options, (sums[:, options - 1] / options[:, None]).swapaxes(0, 1)


def _by_group(x: np.ndarray, y: np.ndarray, at: np.ndarray, groups: int) -> np.ndarray:
    """The mean shares of equally large groups of regions, by SHDI relative to their country's."""
    edges = np.sort(x)[np.arange(1, groups) * len(x) // groups]
    member = np.searchsorted(edges, x, "right") == np.arange(groups)[:, None]
    member[~member.any(axis=1)] = True
    return (member @ y / member.sum(axis=1, keepdims=True))[np.searchsorted(edges, at, "right")]
