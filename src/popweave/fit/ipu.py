"""Iterative proportional updating (Ye et al. 2009)."""

import numpy as np

_CONVERGED = 1e-12  # the largest relative change of a sweep


def ipu(incidence: np.ndarray, targets: np.ndarray, weights: np.ndarray, sweeps: int) -> np.ndarray:
    """Scale the households that add to each control until it is met, control after control."""
    weights = weights.astype(float)
    members = [np.flatnonzero(column) for column in incidence.T]
    amounts = [column[rows] for column, rows in zip(incidence.T, members, strict=True)]
    for _ in range(sweeps):
        change = 0.0
        for rows, amount, target in zip(members, amounts, targets, strict=True):
            current = weights[rows]
            reached = current @ amount
            if reached > 1e-100:  # else nothing is left to scale
                weights[rows] = current * (target / reached)
                change = max(change, abs(target / reached - 1))
        if change < _CONVERGED:
            break
    return weights
