"""The tables of the sample-free method, as chances by single years of age."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from popweave.areas.seedless.common import GENDERS, LARGEST, backbone, check_words, spans
from popweave.controls.scheme import NONE, Scheme
from popweave.core.errors import InputError, suggest
from popweave.core.seed import Seed
from popweave.fit.integerize import apportion
from popweave.fit.ipf import Margin, ipf

YEARS = np.arange(101)
TYPES = ["single", "couple", "single parent", "complex"]
SINGLE, COUPLE, SINGLE_PARENT, COMPLEX = range(4)
RELATIONS = ["head", "partner", "child", "other"]
YOUNGEST_HEAD = 15
YOUNGEST_PARENT = 12
OF_HEADS = ("age", "gender", "size", "type")
GUIDES = ("gap", "mother", "couple", "relation")
_SWEEPS = 12
# How a class is spread over its years. The tails keep open classes from reaching far.
_ALIVE = np.exp(-((np.maximum(YEARS - 55, 0) / 25) ** 2))
_HEADING = np.clip((YEARS - YOUNGEST_HEAD) / 10, 0.05, 1) ** 2
_GAPS = np.arange(-100, 101)
_USUAL_GAP = np.exp(-np.abs(_GAPS) / 8)
_FERTILE = (YEARS >= YOUNGEST_PARENT) * np.exp(-np.maximum(np.abs(YEARS - 29) - 11, 0) / 2)


@dataclass(frozen=True)
class Chances:
    """Of one zone. Arrays are indexed as their comments say; `stock` has the persons per cell."""

    cell: np.ndarray  # year, gender
    stock: np.ndarray
    head: np.ndarray  # year, gender, class of size, type
    partner: np.ndarray  # the head's year, the partner's year
    child: np.ndarray  # the mother's year, the child's year
    same_gender: float
    persons: np.ndarray  # year, gender


class FamilyTables:
    """Which category of each table every year, gender, size and type falls in."""

    # The weight of complex households if no table has them. In the paper they are only leftovers.
    unlisted_complex = 0.0

    def __init__(self, schemes: Sequence[Scheme]) -> None:
        self.sizes, self.ages = backbone(schemes)
        self.size_spans = spans(self.sizes, "size", 1, LARGEST)
        spans(self.ages, "age", 0, len(YEARS) - 1)
        self.axes: dict[str, list[Any]] = {
            "age": YEARS.tolist(),
            "gender": GENDERS,
            "size": self.size_spans[:, 0].tolist(),
            "type": TYPES,
            "gap": _GAPS.tolist(),
            "mother": YEARS.tolist(),
            "couple": ["mixed", "same"],
            "relation": RELATIONS,
        }
        self.foreign = {s.name for s in schemes if s.area != "zone"}  # only their shares count
        self.found: dict[str, list[tuple[str, np.ndarray]]] = {}
        for scheme in schemes:
            role, axes = self._role(scheme)
            for name in ("gender", "type", "couple", "relation"):
                check_words(scheme, name, self.axes[name])
            for name in {"age", "mother", "gap"} & set(scheme.attributes):
                spans(scheme, name, self.axes[name][0], self.axes[name][-1])
            self.found.setdefault(role, []).append((scheme.name, self._grid(scheme, axes)))
        for role in {"gap", "mother"} - set(self.found):
            raise InputError(
                "areas.tables", f"`sample_free` needs a table of the attribute `{role}`"
            )
        self.gendered = "gender" in self.ages.attributes or "gender" in self.found
        for scheme in (s for s in schemes if "gender" in s.attributes and not self.gendered):
            raise InputError(scheme.source, "has `gender`, so the persons need a table of it too")

    def _role(self, scheme: Scheme) -> tuple[str, tuple[str, ...]]:
        given = set(scheme.attributes)
        for name in sorted(given - set(self.axes)):
            raise InputError(
                scheme.source, f"`sample_free` has no attribute {name!r}{suggest(name, self.axes)}"
            )
        if given in ({"gap"}, {"mother"}, {"couple"}):
            return scheme.attributes[0], scheme.attributes
        if given == {"age", "relation"}:
            return "relation", ("age", "relation")
        if scheme.level == "household" and given <= set(OF_HEADS):
            return "head", OF_HEADS
        if scheme.level == "person" and given <= {"age", "gender"}:
            role = "age" if scheme == self.ages else "gender" if given == {"gender"} else "reported"
            return role, ("age", "gender")
        raise InputError(
            scheme.source, f"`sample_free` has no use for {scheme.level}s by {scheme.name}"
        )

    def _grid(self, scheme: Scheme, axes: Sequence[str]) -> np.ndarray:
        shape = [len(self.axes[name]) for name in axes]
        columns = dict(zip(axes, np.indices(shape).reshape(len(axes), -1), strict=True))
        ones = np.ones(int(np.prod(shape)), dtype=int)
        return scheme.classify(Seed(columns, ones, ones, self.axes)).reshape(shape)

    def chances(self, tables: Mapping[str, np.ndarray]) -> Chances:
        def spread(role: str, shape: np.ndarray) -> np.ndarray:
            name, grid = self.found[role][0]
            return _scaled(shape * (grid != NONE), grid, tables[name]) if name in tables else shape

        cell, stock = self.found["age"][0][1], tables[self.ages.name].astype(np.int64)
        if "gender" in self.found and "gender" not in self.ages.attributes:
            men = _shares(spread("gender", np.ones(cell.shape)).sum(axis=0))[1]
            males = apportion(stock, round(men * stock.sum()))
            cell = np.where(cell == NONE, NONE, cell + np.array([0, len(stock)]))
            stock = np.concatenate([stock - males, males])
        persons = _scaled(_ALIVE[:, None] * (cell != NONE), cell, stock)
        head = self._heads(tables, persons)
        gaps = spread("gap", _USUAL_GAP)
        partner = gaps[YEARS[:, None] - YEARS + 100] * (YEARS >= YOUNGEST_HEAD)
        if "relation" in self.found:
            by_relation = spread("relation", np.ones((len(YEARS), len(RELATIONS))))
            at_home = by_relation[:, RELATIONS.index("child")] / (by_relation.sum(axis=1) + 1e-12)
            at_home[by_relation.sum(axis=1) == 0] = 1  # such tables begin at 15
        else:  # whoever is neither head nor partner
            taken = head.sum(axis=(1, 2, 3)) + head[..., COUPLE].sum(axis=(1, 2)) @ _shares(partner)
            at_home = np.clip(1 - taken / (persons.sum(axis=1) + 1e-12), 0.02, 1)
        births = spread("mother", _FERTILE)[np.maximum(YEARS[:, None] - YEARS, 0)]
        couples = spread("couple", np.ones(2)) if "couple" in self.found else np.array([1.0, 0.0])
        return Chances(cell, stock, head, partner, births * at_home, _shares(couples)[1], persons)

    def _heads(self, tables: Mapping[str, np.ndarray], persons: np.ndarray) -> np.ndarray:
        """IPF joins whatever tables of households there are. Each may cover only some of them."""
        alone = (self.size_spans[:, 1] == 1)[:, None]
        possible = np.where(np.arange(len(TYPES)) == SINGLE, alone, ~alone).astype(float)
        covered = [grid[..., COMPLEX] != NONE for _, grid in self.found["head"]]
        typed = [(g[..., COMPLEX] != g[..., COUPLE]).any() for _, g in self.found["head"]]
        if not any(t and c.any() for t, c in zip(typed, covered, strict=True)):
            possible[:, COMPLEX] *= self.unlisted_complex
        head = (persons * _HEADING[:, None] + 1e-9)[:, :, None, None] * possible
        head[YEARS < YOUNGEST_HEAD] = 0
        head *= tables[self.sizes.name].sum() / head.sum()
        margins = [
            Margin(tables[name] + 1e-9, grid, shares=name in self.foreign)
            for name, grid in sorted(self.found["head"], key=lambda f: f[0] == self.sizes.name)
            if name in tables and tables[name].any()
        ]
        return ipf(head, margins, _SWEEPS)


def _scaled(weights: np.ndarray, grid: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Weights that sum to the count of each category. Those in no category stay as they are."""
    return ipf(weights, [Margin(counts, grid)], sweeps=1)


def _shares(weights: np.ndarray) -> np.ndarray:
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-200)
