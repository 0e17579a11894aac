"""Fractional weights for one set of controls, and how a result compares with them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from popweave.core.controls import PLURAL, Controls
from popweave.core.seed import Seed
from popweave.fit.entropy import Bounds, entropy, tolerance
from popweave.fit.even import inertia_of, lighten
from popweave.fit.ipu import ipu
from popweave.fit.relax import relax, relax_within

Status = Literal["exact", "relaxed", "empty"]


@dataclass(frozen=True)
class Settings:
    """With `finish` and `balance` off, this is the method of GLOPOP-S to the letter."""

    method: Literal["ipu", "entropy"] = "ipu"
    max_iterations: int = 150
    finish: bool = True
    balance: bool = True


@dataclass(frozen=True)
class Fit:
    """Per template, `weights` and whole `counts`; per target, what the counts have `reached`."""

    weights: np.ndarray
    counts: np.ndarray
    reached: np.ndarray
    status: Status
    note: str
    max_error: float

    @property
    def effective_households(self) -> float:
        """How many equally weighted templates would be as varied (Kish 1965)."""
        squares = float(self.weights @ self.weights)
        return float(self.weights.sum()) ** 2 / squares if squares else 0.0


def fit_weights(
    incidence: np.ndarray,
    controls: Controls,
    prior: np.ndarray,
    settings: Settings,
    bounds: Bounds | None = None,
    sizes: np.ndarray | None = None,
) -> np.ndarray:
    """Fractional weights that meet the controls, or as many of them as the seed allows.

    With the households' `sizes`, the persons are spread evenly over them, as `even.py` describes.
    """
    if controls.nobody:
        return np.zeros(len(prior))
    targets, items, start = controls.targets, len(controls.items), prior
    totals = list(range(items, len(targets)))
    if settings.method == "ipu" and bounds is None:
        counted = [i for i, control in enumerate(controls.items) if not control.unit]
        columns = slice(items) if len(counted) == items else counted
        start = ipu(incidence[:, columns], targets[columns], prior, settings.max_iterations)
        if not settings.finish:
            return start
    for column in [c for c in totals if targets[c] and incidence[:, c].any()][:1]:
        prior = prior * targets[column] / (prior @ incidence[:, column])
    start = start if settings.method == "ipu" else prior
    solution = entropy(incidence, targets, start, bounds=bounds, inertia=inertia_of(sizes))
    if bounds is None:
        weights = solution.weights
        if not solution.converged:
            weights = relax(incidence, targets, prior, totals, controls.tables())
        return weights if sizes is None else lighten(incidence, weights, sizes)
    # A target of zero takes households out, whatever their lower bound.
    if solution.converged and (solution.weights >= bounds[0]).all():
        return solution.weights
    tiers: dict[float, list[int]] = {}
    for table in controls.tables():
        tiers.setdefault(controls.items[table[0]].importance, []).extend(table)
    return relax_within(
        incidence, targets, prior, [*([c] for c in totals), *tiers.values()], bounds
    )


def assess(
    seed: Seed, controls: Controls, incidence: np.ndarray, weights: np.ndarray, counts: np.ndarray
) -> Fit:
    """Compare a result with its controls, and say what gave way."""
    targets, reached = controls.targets, counts @ incidence
    gaps, limit = weights @ incidence - targets, tolerance(targets)
    sums = [column for column, control in enumerate(controls.items) if control.unit]
    for column in sums:  # a few whole households cannot make every sum
        if abs(reached[column] - targets[column]) > 1 + 0.01 * targets[column]:
            gaps[column] = reached[column] - targets[column]
    notes = []
    for table in controls.tables() if (np.abs(gaps) > limit).any() else ():
        missed = []
        for column in sorted(table, key=lambda c: -abs(gaps[c])):
            control, gap = controls.items[column], gaps[column]
            if abs(gap) > limit and control.unit:
                missed.append(f"{control.attribute} {gap * control.unit:+.6g}")
            elif abs(gap) > limit:
                name = f"{control.attribute}={control.label(seed)}"
                lacking = "" if incidence[:, column].any() else " (not in the seed)"
                missed.append(f"{name} {gap:+.1f} {PLURAL[control.level]}{lacking}")
        missed.sort(key=lambda text: not text.endswith(")"))
        notes += [", ".join(missed[:3] + ["..."] * (len(missed) > 3))] if missed else []
    for column, level in enumerate(controls.totals, len(controls.items)):
        if reached[column] != targets[column]:
            notes.append(f"total {reached[column] - targets[column]:+.0f} {PLURAL[level]}")
    status: Status = "relaxed" if notes else "exact"
    if controls.nobody and targets.max(initial=0) < 0.5:
        status, notes = "empty", []
    note = "gave way: " + "; ".join(notes) if notes else ""
    largest = float(np.delete(np.abs(reached - targets), sums).max(initial=0))
    return Fit(weights, counts, reached, status, note, largest)
