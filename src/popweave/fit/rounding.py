"""Balancing across zones: each zone also makes up for what those before it left their parents."""

from collections.abc import Sequence

import numpy as np

from popweave.core.controls import Controls
from popweave.fit.entropy import Bounds, tolerance
from popweave.fit.kinds import Kinds
from popweave.fit.swaps import LOCKED, press, settle
from popweave.fit.task import Task

_PASSES = 4
_CARRIED = 2.0  # a parent's gap that can wait for the next zone
_MANY = 5000  # households, among which a gap of one is not worth settling
_HOUSEHOLD = 6  # the cost of a gap of one household, against 1 for a person


def balance_zones(
    task: Task,
    kinds: Kinds,
    weights: np.ndarray,
    counts: np.ndarray,
    bounds: Bounds | None,
    rngs: Sequence[np.random.Generator],
) -> None:
    """Change `counts`, the smallest zone first, and then again where a parent is still off."""
    owed, above = [], [list[int]() for _ in task.zones]
    incidences = [kinds.incidence(parent.controls) for parent in task.parents]
    for p, parent in enumerate(task.parents):
        reached = weights[parent.zones].sum(axis=0) @ incidences[p]
        owed.append(reached - _aim(parent.controls, reached))
        for z in parent.zones:
            above[z].append(p)
    order = [z for z in np.argsort(weights.sum(axis=1), kind="stable") if weights[z].any()]
    for turn in range(_PASSES):
        for z in order[::-1] if turn else order:
            if turn and all(np.abs(owed[p]).max(initial=0) <= 0.5 for p in above[z]):
                continue
            before = counts[z].copy() if turn else weights[z]
            parents = [(incidences[p], before @ incidences[p] - owed[p]) for p in above[z]]
            limits = None if bounds is None else (bounds[0][z], bounds[1][z])
            slack = 0.5 if turn else _CARRIED
            _balance(
                task.controls[z], kinds, parents, slack, weights[z], counts[z], limits, rngs[z]
            )
            for p in above[z]:
                owed[p] += (counts[z] - before) @ incidences[p]


def _balance(
    controls: Controls,
    kinds: Kinds,
    parents: Sequence[tuple[np.ndarray, np.ndarray]],
    slack: float,
    weights: np.ndarray,
    counts: np.ndarray,
    bounds: Bounds | None,
    rng: np.random.Generator,
) -> None:
    """One zone. `parents` have an incidence, and what the zone should add to each column."""
    own = kinds.incidence(controls)
    aim, first = _aim(controls, weights @ own), len(controls.items)
    # The second total is left free if the fit found that it contradicts the first.
    known = enumerate(controls.totals.values(), first)
    totals = {c: total for c, total in known if c == first or aim[c] == total}
    columns = list(totals)
    aim[columns] = list(totals.values())
    if weights.sum() > _MANY and bounds is None and not parents:
        press(own, aim, columns, weights, counts, rng, kinds.narrow_incidence(controls))
        return
    levels = [*(control.level for control in controls.items), *controls.totals]
    incidence = np.hstack([own, *(matrix for matrix, _ in parents)])
    goal = np.concatenate([aim, *(wanted for _, wanted in parents)])
    # No gain of a parent is worth a gap in the zone.
    cost = np.full(len(goal), 0.5 / max(np.abs(counts @ incidence - goal)[len(aim) :].sum(), 5))
    cost[: len(aim)] = [_HOUSEHOLD if level == "household" else 1 for level in levels]

    near = np.where(np.arange(len(goal)) < len(aim), 0.5, slack)

    def swap() -> None:
        settle(incidence, counts @ incidence - goal, cost, weights, counts, rng, bounds, near)

    # A locked total of persons allows only swaps of equal sizes, so it is left open at first.
    if "person" in controls.totals:
        swap()
    cost[columns] = LOCKED
    swap()
    if (counts @ own[:, columns] != aim[columns]).any():
        press(own, aim, columns, weights, counts, rng)
        swap()


def _aim(controls: Controls, reached: np.ndarray) -> np.ndarray:
    """The targets that the weights meet, and what the weights reach of the others."""
    targets = controls.targets
    return np.where(np.abs(reached - targets) <= tolerance(targets), targets, reached)
