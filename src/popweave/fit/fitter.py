"""The one path from a seed and controls to counts, for a region, a zone, or zones that share controls."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popweave.core import limits
from popweave.core.controls import Controls, in_group_quarters
from popweave.core.job import stage
from popweave.core.randomness import generator
from popweave.fit.describe import describe
from popweave.fit.engine import Settings, assess, fit_weights
from popweave.fit.entropy import Bounds
from popweave.fit.integerize import trs
from popweave.fit.kinds import Kinds, Templates
from popweave.fit.nested import Tier, coordinate, fit_together
from popweave.fit.rounding import balance_zones
from popweave.fit.task import Built, Task


@dataclass(frozen=True)
class Fitter:
    templates: Templates
    settings: Settings
    factors: tuple[float, float] | None = None
    keep_weights: bool = False
    evenly: bool = False  # see `even.py`

    def build(self, task: Task, seed: int) -> Iterator[Built]:
        kinds = self.templates.kinds(task.seeds)
        cells = 4 * len(task.zones) * len(kinds.prior)
        limits.FIT_CELLS.check(cells, "the zones that share a control", f"zone {task.zones[0]!r}")
        priors = kinds.prior * (kinds.area == np.array(task.seeds)[:, None])
        with stage("fit"):
            weights, scaled = self._weights(task, kinds, priors)
        bounds = self._bounds(scaled)
        rngs = [generator(seed, zone) for zone in task.zones]
        with stage("integerize"):
            counts = np.array([trs(own, rng) for own, rng in zip(weights, rngs, strict=True)])
            if self.settings.balance:
                balance_zones(task, kinds, weights, counts, bounds, rngs)
        above: list[list[dict]] = [[] for _ in task.zones]
        for parent in task.parents:
            sums = weights[parent.zones].sum(axis=0), counts[parent.zones].sum(axis=0)
            fit = assess(kinds.seed, parent.controls, kinds.incidence(parent.controls), *sums)
            rows = describe(kinds.seed, parent.controls, fit, region=parent.code)["controls"]
            # Under bounds the weights may stop just short of a target that the counts then meet.
            missed = (np.abs(fit.reached - parent.controls.targets) >= 0.5).any()
            for z in parent.zones:
                facts = {"area": parent.area, "code": parent.code, "note": fit.note * bool(missed)}
                above[z].append(facts | {"controls": rows})
        for z, (zone, controls) in enumerate(zip(task.zones, task.controls, strict=True)):
            fit = assess(kinds.seed, controls, kinds.incidence(controls), weights[z], counts[z])
            notes = [f"{p['area']} {p['code']} {p['note']}" for p in above[z] if p["note"]]
            notes *= fit.status != "empty"
            fit = replace(
                fit,
                weights=weights[z][kinds.kind] * kinds.share,
                counts=kinds.spread(counts[z], rngs[z]),
                status="relaxed" if notes else fit.status,
            )
            built = self.templates.built(zone, controls, fit, kinds.households, "; ".join(notes))
            built.description["parents"] = above[z]
            if self.keep_weights:
                even = scaled[z][kinds.kind] * kinds.share
                every, base = (
                    np.bincount(kinds.households, own, len(self.templates.written))
                    for own in (fit.weights, even)
                )
                factors = np.divide(every, base, out=np.full(len(base), np.nan), where=base > 0)
                built = replace(built, weights=every, factors=factors)
            yield built

    def _bounds(self, scaled: np.ndarray) -> Bounds | None:
        return (self.factors[0] * scaled, self.factors[1] * scaled) if self.factors else None

    def _weights(
        self, task: Task, kinds: Kinds, priors: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The zones' weights, and the seed's when they are scaled to the same sums."""

        def fitted(
            controls: Controls, prior: np.ndarray, bounds: Bounds | None = None
        ) -> np.ndarray:
            incidence, sizes = kinds.incidence(controls), kinds.seed.sizes if self.evenly else None
            return fit_weights(incidence, controls, prior, self.settings, bounds, sizes)

        alone = [[z] for z in range(len(priors))]
        weights, met = np.zeros_like(priors), np.zeros(len(priors), dtype=bool)
        counts_only = not any(c.unit for own in task.controls for c in own.items)
        if len(priors) > 3 and self.settings.method == "entropy" and counts_only:
            weights, met = fit_together(priors, _tier(kinds, task.controls, alone))
        for z, controls in enumerate(task.controls):
            if controls.nobody or not met[z]:
                weights[z] = fitted(controls, priors[z])
        scaled, lodged = np.zeros_like(priors), in_group_quarters(kinds.seed)
        for part in (lodged, ~lodged):
            sums = np.maximum(priors @ part, 1e-300)
            scaled += priors * part * (weights @ part / sums)[:, None]
        if bounds := self._bounds(scaled):
            low, high = bounds
            for z in np.flatnonzero(((weights < low) | (weights > high)).any(axis=1)).tolist():
                weights[z] = fitted(task.controls[z], scaled[z], (low[z], high[z]))
        if not task.parents or not weights.any():
            return weights, scaled
        # Each area aims at what it could reach by itself, which settles its own conflicts.
        tiers = [_tier(kinds, task.controls, alone, list(weights))]
        for area in dict.fromkeys(parent.area for parent in task.parents):
            own = [parent for parent in task.parents if parent.area == area]
            aims = []
            for parent in own:
                summed = weights[parent.zones].sum(axis=0)
                within = self._bounds(scaled[parent.zones].sum(axis=0))
                aims.append(fitted(parent.controls, summed, within) if summed.any() else summed)
            tiers.append(_tier(kinds, [p.controls for p in own], [p.zones for p in own], aims))
        return coordinate(weights, tiers[0], tiers[1:], bounds), scaled


def _tier(
    kinds: Kinds,
    controls: Sequence[Controls],
    zones: Sequence[list[int]],
    aims: Sequence[np.ndarray] = (),
) -> Tier:
    """Its targets are what the weights `aims` reach, or else those of the controls."""
    layouts, columns = [own.layout for own in controls], dict[object, np.ndarray]()
    for names, own in dict(zip(layouts, controls, strict=True)).items():
        columns.update(zip(names, kinds.incidence(own).T, strict=True))
    incidence = np.array(list(columns.values())).reshape(len(columns), len(kinds.prior)).T
    place, targets = (
        {name: i for i, name in enumerate(columns)},
        np.full((len(zones), len(columns)), np.nan),
    )
    for row, (names, own) in enumerate(zip(layouts, controls, strict=True)):
        at = [place[name] for name in names]
        targets[row, at] = (aims[row] @ incidence)[at] if aims else own.targets
    area = np.zeros(sum(map(len, zones)), dtype=int)
    for position, members in enumerate(zones):
        area[members] = position
    return Tier(area, incidence, targets)
