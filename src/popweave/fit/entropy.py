"""The weights nearest to the given ones, in relative entropy, that meet the controls.

They are `weights * exp(incidence @ multipliers)`, cut at their bounds. Newton's method on the
convex dual finds the multipliers, one per control, so a step costs little even for a large seed.
"""

from dataclasses import dataclass

import numpy as np

from popweave.fit.curvature import Newton, QuasiNewton

Bounds = tuple[np.ndarray, np.ndarray]
_STEPS = 100
_LARGEST_STEP = 15.0  # in the logarithm of a weight
_LARGE = 200_000  # cells of the incidence
_FLAT = 0.3  # a step is long enough once the slope along it is down to this share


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
    inertia: np.ndarray | None = None,
) -> Solution:
    """Solve the dual. A control with `slack` may miss by its slack times its multiplier.

    A row's `inertia`, of 1 or more, multiplies its part of the entropy. So it divides the logarithm
    of the factor by which that row's weight moves.
    """
    inertia = np.ones(len(weights)) if inertia is None else inertia
    slack = np.zeros(len(targets)) if slack is None else slack
    multipliers = np.zeros(len(targets)) if start is None else start
    # A target of zero is reached only in the limit, so its households are left out instead.
    live = (weights > 0) & ~incidence[:, (targets == 0) & (slack == 0)].any(axis=1)
    # Copying a large matrix would cost more than it saves, so its rows of no weight stay.
    large = incidence.size > _LARGE and bounds is None
    rows = slice(None) if large or live.all() else live
    matrix, prior = incidence[rows], np.where(live, weights, 1e-300)[rows]
    moving, inertia = (live / inertia)[rows], inertia[rows]
    limits = None if bounds is None else (bounds[0][rows], bounds[1][rows])
    size = max(float(targets.max(initial=0)), 1.0)
    enough = tolerance(targets) / 2 if large else 1e-12 * size
    newton = QuasiNewton(matrix, slack, live) if large else Newton(matrix, slack)

    # No feasible problem has an objective below this, as no weight exceeds the largest target.
    floor = -(targets.sum() + 1) * (np.log(size) - np.log(weights[live].min(initial=1)) + 1)
    floor, log_prior = floor * inertia.max(initial=1), np.log(prior)
    logs = log_prior if start is None else log_prior + matrix @ multipliers * moving
    fitted, free = _weights(logs, limits)
    gap = fitted @ matrix - targets + slack * multipliers
    for _ in range(_STEPS * (1 + large) if live.any() else 0):
        value = inertia @ (fitted if limits is None else fitted * (1 + logs - np.log(fitted)))
        hopeless = value - multipliers @ targets < floor and not slack.any()
        if np.abs(gap).max(initial=0) <= enough or hopeless:
            break
        step, move = newton.step(free / inertia, gap)
        descent, move = float(-gap @ step), move * moving
        if descent <= 1e-24 * size or newton.stalled:
            break
        give = step @ (slack * step)
        length, after, free = _search(logs, move, inertia, fitted, limits, descent, give)
        logs, multipliers = logs + length * move, multipliers + length * step
        wanted = targets - slack * multipliers
        gap, fitted = newton.gap(gap, length * step, (fitted, after), wanted, enough), after
    if np.abs(gap).max(initial=0) > enough:
        gap = fitted @ matrix - targets + slack * multipliers
    result = np.zeros(len(weights))
    result[rows] = fitted
    return Solution(
        result * live, multipliers, bool(np.abs(gap).max(initial=0) <= tolerance(targets))
    )


def _weights(logs: np.ndarray, limits: Bounds | None) -> tuple[np.ndarray, np.ndarray]:
    """The weights, and the weights that no bound holds."""
    free = np.exp(logs.clip(-300, 300))
    if limits is None:
        return free, free
    fitted = free.clip(*limits)
    return fitted, fitted * np.where(fitted == free, 1.0, 1e-6)


def _search(
    logs: np.ndarray,
    move: np.ndarray,
    inertia: np.ndarray,
    start: np.ndarray,
    limits: Bounds | None,
    descent: float,
    give: float,
) -> tuple[float, np.ndarray, np.ndarray]:
    """How far to go along `move`, and `_weights` there. The slope begins at minus `descent`, and
    `give` is the curvature that slack adds."""
    low, high = 0.0, _LARGEST_STEP / max(float(move.max()), 1e-300)
    ahead, bracketed, push = min(1.0, high), False, move * inertia
    for _ in range(30):
        fitted, free = _weights(logs + (length := ahead) * move, limits)
        rise = float((fitted - start) @ push) + length * give
        if abs(rise - descent) <= _FLAT * descent or rise <= 0:
            break
        if rise > descent:
            high, bracketed = length, True
        elif length >= high or (length >= 4 and not bracketed):
            break
        else:
            low = length
        # The slope rises exponentially, so Newton's method is quicker on its logarithm.
        ahead = length - np.log(rise / descent) * rise / (free @ (move * push) + give + 1e-300)
        if not low < ahead < high:
            ahead = (low + high) / 2 if bracketed else high
        ahead = min(ahead, 4 * length)
    return length, fitted, free
