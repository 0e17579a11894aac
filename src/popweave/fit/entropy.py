"""The weights nearest to the given ones, in relative entropy, that meet the controls.

They are `weights * exp(incidence @ multipliers)`, cut at their bounds. Newton's method on the
convex dual finds the multipliers, one per control, so a step costs little even for a large seed.
"""

from dataclasses import dataclass

import numpy as np

Bounds = tuple[np.ndarray, np.ndarray]
_STEPS = 100
_LARGEST_STEP = 15.0  # in the logarithm of a weight
_COLLINEAR = 1e-13  # eigenvalues below this mark controls that repeat others


@dataclass(frozen=True)
class Solution:
    weights: np.ndarray
    multipliers: np.ndarray
    converged: bool


def tolerance(targets: np.ndarray) -> float:
    """The gap, in persons or households, below which a control counts as met."""
    return 0.01 + 1e-9 * float(targets.max(initial=0))


def entropy(
    incidence: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    *,
    bounds: Bounds | None = None,
    slack: np.ndarray | None = None,
    start: np.ndarray | None = None,
) -> Solution:
    """Solve the dual. A control with `slack` may miss by its slack times its multiplier."""
    slack = np.zeros(len(targets)) if slack is None else slack
    multipliers = np.zeros(len(targets)) if start is None else start
    # A target of zero is reached only in the limit, so its households are left out instead.
    live = (weights > 0) & ~incidence[:, (targets == 0) & (slack == 0)].any(axis=1)
    matrix, prior = (incidence, weights) if live.all() else (incidence[live], weights[live])
    limits = None if bounds is None else (bounds[0][live], bounds[1][live])
    log_prior, size = np.log(prior), max(float(targets.max(initial=0)), 1.0)

    def dual(exponent: np.ndarray, at: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The objective, the weights, and the weights that no bound holds."""
        fitted = free = np.exp(np.clip(log_prior + exponent, -600, 600))
        value = fitted.sum()
        if limits is not None:
            fitted = np.clip(free, *limits)
            value = fitted @ (1 + log_prior + exponent - np.log(fitted))
            free = fitted * np.where(fitted == free, 1.0, 1e-6)
        return float(value - at @ targets + 0.5 * at @ (slack * at)), fitted, free

    # No feasible problem has an objective below this, as no weight exceeds the largest target.
    floor = -(targets.sum() + 1) * (np.log(size) - log_prior.min(initial=0) + 1)
    exponent = matrix @ multipliers
    value, fitted, free = dual(exponent, multipliers)
    gap = fitted @ matrix - targets + slack * multipliers
    for _ in range(_STEPS if live.any() else 0):
        if np.abs(gap).max(initial=0) <= 1e-12 * size or (value < floor and not slack.any()):
            break
        step = _newton_step(matrix, free, slack, gap)
        descent, move = float(-gap @ step), matrix @ step
        if descent <= 1e-24 * size:
            break
        length = min(1.0, _LARGEST_STEP / max(float(move.max()), 1e-300))
        for _ in range(40):
            trial = dual(exponent + length * move, multipliers + length * step)
            # Near the end, the gain is smaller than the rounding of the objective.
            if trial[0] <= value - 1e-4 * length * descent + 1e-13 * (size + abs(value)):
                break
            length /= 2
        else:
            break
        exponent, multipliers = exponent + length * move, multipliers + length * step
        value, fitted, free = trial
        gap = fitted @ matrix - targets + slack * multipliers
    result = np.zeros(len(weights))
    result[live] = fitted
    return Solution(result, multipliers, bool(np.abs(gap).max(initial=0) <= tolerance(targets)))


def _newton_step(
    matrix: np.ndarray, weights: np.ndarray, slack: np.ndarray, gap: np.ndarray
) -> np.ndarray:
    scaled = matrix * np.sqrt(weights + 1e-200)[:, None]  # denormal numbers are very slow
    hessian = scaled.T @ scaled + np.diag(slack)
    scale = np.sqrt(np.diag(hessian))
    scale = np.divide(1, scale, out=np.zeros_like(scale), where=scale > 1e-60)
    values, vectors = np.linalg.eigh(hessian * np.outer(scale, scale))
    kept = values > _COLLINEAR * values[-1]
    return -scale * (vectors[:, kept] @ ((gap * scale) @ vectors[:, kept] / values[kept]))
