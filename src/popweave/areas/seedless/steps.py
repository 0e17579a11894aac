"""AASDC's rules as data, and a table and a rule compiled into one step of the allocator."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from popweave.areas.seedless.quotas import allocate
from popweave.config.areas import Rule
from popweave.controls.categories import ANY, matches, span
from popweave.controls.scheme import NONE, Scheme
from popweave.core.errors import InputError, some, suggest
from popweave.fit.integerize import apportion

Values = dict[str, list[Any]]
ROLES = ["child", "adult", "lone adult", "lone elderly"]
_ADULT = {"role": "not child"}
_WORKERS = {ANY: {"work": "yes"}}


def paper_rules(adult_age: int, old_age: int) -> dict[str, Rule]:
    """Felsenstein, Samuels and Grinberger (2016), sections 4 and 5.2. Cars need no rule."""
    young, middle, old = f"<{adult_age}", f"[{adult_age}, {old_age})", f"{old_age}+"
    roles = {young: "child", middle: "adult|lone adult", old: "adult|lone elderly"}
    return {
        "lone_elderly": Rule(only={"yes": {"size": "1"}}),
        "age": Rule(
            only={young: {"relation": "member"}},
            prefer={ages: {"role": role} for ages, role in roles.items()},
            households="together",
        ),
        "gender": Rule(households="mixed"),
        "work": Rule(eligible=_ADULT, prefer={"yes": {"age": f"<{old_age}"}}),
        "occupation": Rule(eligible=_ADULT, prefer=_WORKERS),
        "industry": Rule(eligible=_ADULT, prefer=_WORKERS),
        "disability": Rule(prefer={"yes": {"work": "not yes"} | _ADULT}),
        "education": Rule(eligible=_ADULT, prefer={"16+": {"age": "30+"}}),
        "religion": Rule(households="together"),
        "earnings": Rule(eligible=_ADULT, prefer=_WORKERS),
    }


class Step:
    """Gives `attribute` by the quotas of a table. Attributes that come later are summed over."""

    def __init__(
        self, scheme: Scheme, attribute: str, rule: Rule, values: Values, own: bool
    ) -> None:
        """`values` has the attributes so far, and learns this one. An `own` rule is the user's."""
        self.scheme, self.attribute, self.households = scheme, attribute, rule.households
        given = [name for name in scheme.attributes if name in values]
        cells = list(zip(*map(scheme.texts, [*given, attribute]), strict=True))
        labels = list(dict.fromkeys(scheme.texts(attribute)))
        if all(map(span, labels)):
            labels.sort(key=lambda label: span(label) or ())
        merged = sorted(set(cells), key=lambda cell: (cell[:-1], labels.index(cell[-1])))
        self.cell = np.array([merged.index(cell) for cell in cells])
        self.label = np.array([labels.index(cell[-1]) for cell in merged])
        strata = [cell[:-1] for cell in merged]
        self.stratum = np.array([strata.index(stratum) for stratum in strata])
        self.labels, self.values, self.own = labels, values, own
        self.hard = {n: matches(values[n], [c[i] for c in merged]) for i, n in enumerate(given)}
        for name, inside in self.hard.items():
            for cell in np.flatnonzero(~inside.any(axis=0))[:1]:
                text = merged[cell][given.index(name)]
                cause = f"{text!r} is not made of the categories {some(filter(None, values[name]))}"
                raise InputError(scheme.source, cause, f"attribute {name}")
        self.soft: dict[str, np.ndarray] = {}
        # A table by age says itself who is old enough.
        eligible = {} if "age" in given and not own else rule.eligible
        self._add(self.hard, ANY, eligible)
        for lookups, rules in ((self.hard, rule.only), (self.soft, rule.prefer)):
            for category, condition in rules.items():
                self._add(lookups, category, condition)
        values[attribute] = [*labels, None]

    def _add(
        self, lookups: dict[str, np.ndarray], category: str, condition: Mapping[str, str]
    ) -> None:
        place = f"key rules.{self.attribute}"
        applies = matches(self.labels, [category])[self.label, 0]
        if self.own and not applies.any():
            raise InputError(
                "areas", f"{category!r} is not a category{suggest(category, self.labels)}", place
            )
        for name, wanted in condition.items():
            if name in self.values and (inside := matches(self.values[name], [wanted])).any():
                lookups[name] = lookups.get(name, True) & (inside | ~applies)
            elif self.own:
                hint = suggest(name, self.values)
                if name in self.values:
                    hint = suggest(wanted, filter(None, self.values[name]))
                raise InputError("areas", f"nobody has {name} {wanted!r} at this step{hint}", place)

    def run(
        self,
        columns: Mapping[str, np.ndarray],
        order: np.ndarray,
        counts: np.ndarray,
        shares: bool,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Each unit's position in the attribute's values. `shares` are of those who come first."""
        key = np.zeros(len(order), dtype=np.int64)
        for name in self.hard | self.soft:
            key = key * len(self.values[name]) + columns[name]
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        eligible = np.ones((len(first), len(self.label)), dtype=bool)
        for name, inside in self.hard.items():
            eligible &= inside[columns[name][first]]
        preferred = eligible.copy()
        for name, inside in self.soft.items():
            preferred &= inside[columns[name][first]]
        rows = [row.tobytes() for row in np.hstack([preferred, eligible])]
        group = np.array([rows.index(row) for row in rows])[group]  # alike groups are one
        quotas = np.bincount(self.cell, counts)
        for stratum in np.unique(self.stratum) if shares else ():
            own = self.stratum == stratum
            first_served = (preferred[:, own].sum(axis=1) > 0)[group].sum()
            quotas[own] = apportion(quotas[own], first_served)
        chosen = allocate(group, [preferred, eligible], quotas, order, rng)
        return np.where(chosen == NONE, len(self.labels), self.label[chosen]).astype(np.int16)


def compile_steps(
    schemes: Sequence[Scheme], rules: Mapping[str, Rule], own: Mapping[str, Rule], values: Values
) -> list[Step]:
    """A step for each attribute, from the first table that has it."""
    return [
        Step(scheme, name, own.get(name, rules.get(name, Rule())), values, name in own)
        for scheme in schemes
        for name in sorted(scheme.attributes, key=lambda name: name != "age")
        if name not in values
    ]
