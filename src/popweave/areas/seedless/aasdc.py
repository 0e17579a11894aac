"""Households and persons from tract tables alone (Felsenstein, Samuels and Grinberger 2016)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from popweave.areas.seedless import common
from popweave.areas.seedless.common import LARGEST, backbone, check_words, grow, spans, stretch
from popweave.areas.seedless.earnings import Terms, read_terms
from popweave.areas.seedless.quotas import allocate
from popweave.areas.seedless.steps import ROLES, Step, Values, compile_steps, paper_rules
from popweave.config.areas import Areas
from popweave.controls.categories import matches
from popweave.controls.scheme import Scheme
from popweave.controls.sources import Sources
from popweave.core.errors import InputError, suggest
from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.fit.integerize import apportion
from popweave.fit.task import Built, Task

WORDS = ("size", "children", "wage", *paper_rules(18, 65))
CHILD, ADULT, LONE_ADULT, LONE_ELDERLY = range(4)


@dataclass
class Allocation:
    """`schemes` are those of all tables of counts, and `controls` those that the result is held to."""

    spec: Areas
    schemes: Sequence[Scheme]
    means: Sequence[Scheme]
    controls: Sequence[Scheme]
    terms: Terms | None = None

    def __post_init__(self) -> None:
        spec, schemes = self.spec, self.schemes
        self.sizes, self.ages = backbone(schemes)
        self.size_spans = spans(self.sizes, "size", 1, LARGEST)
        ages = spans(self.ages, "age", 0, 200)
        self.young = ages[:, 1] < spec.adult_age
        for limit, name in ((spec.adult_age, "adult_age"), (spec.old_age, "old_age")):
            for row in np.flatnonzero((ages[:, 0] < limit) & (limit <= ages[:, 1]))[:1]:
                text = self.ages.texts("age")[row]
                cause = f"{text!r} spans {limit}; set `areas.{name}` to where a class begins"
                raise InputError(self.ages.source, cause)
        self.children = next((s for s in schemes if s.attributes == ("children",)), None)
        if self.children:
            self.child_spans = spans(self.children, "children", 0, LARGEST - 1)
        for scheme in schemes:
            for name in {"work", "disability", "lone_elderly"} - set(spec.rules):
                check_words(scheme, name, ["yes", "no"])
        numbers = list(range(LARGEST + 1))
        self.values: Values = {
            "relation": ["head", "member"],
            "size": numbers,
            "children": numbers,
            "role": ROLES,
        }
        lone = [s for s in schemes if s.attributes == ("lone_elderly",)]
        rules = paper_rules(spec.adult_age, spec.old_age)
        self.steps = compile_steps([*lone, self.ages, *schemes], rules, spec.rules, self.values)
        made = [step.attribute for step in self.steps]
        for name in sorted(set(spec.rules) - set(made)):
            raise InputError("areas", f"no table has {name!r}{suggest(name, made)}", "key rules")
        for name in {"HID", "REGION", "wage"} & set(made):
            raise InputError(
                "areas.tables", f"the output has its own {name!r}; rename this attribute"
            )
        self.is_young, self.is_old = matches(
            self.values["age"], [f"<{spec.adult_age}", f"{spec.old_age}+"]
        ).T
        self.mincer = bool(spec.earnings and spec.earnings.method == "mincer")
        for scheme in self.means:
            if (
                not self.mincer
                or scheme.attributes[0] != "wage"
                or set(scheme.attributes[1:]) - set(made)
            ):
                raise InputError(
                    scheme.source,
                    "a mean must be of `wage`, for `mincer`, among attributes that the tables have",
                )

    def read_earnings(self, sources: Sources) -> None:
        spec, made = self.spec, [step.attribute for step in self.steps]
        if spec.earnings:
            later = made[made.index("earnings") :] if "earnings" in made else []
            if not later and not self.mincer:
                raise InputError(
                    "areas", "scores need a table of the attribute `earnings`", "key earnings"
                )
            self.terms = read_terms(
                spec.earnings, sources, {n: v for n, v in self.values.items() if n not in later}
            )

    def build(self, task: Task, seed: int) -> Iterator[Built]:
        zone, tables = task.zones[0], common.zone_tables(task)
        sizes, children = self._households(task, tables, generator(seed, zone))
        people = Seed({}, sizes, np.ones(len(sizes)))
        home = people.household
        place = np.arange(len(home)) - people.starts[home]
        columns = {
            "relation": (place > 0).astype(np.int8),
            "size": sizes[home].astype(np.int16),
            "children": children[home].astype(np.int16),
            "role": np.where(place >= (sizes - children)[home], CHILD, ADULT),
        }
        scores = None
        for step in self.steps:
            rng = generator(seed, zone, step.attribute)
            columns[step.attribute] = np.full(len(home), len(step.labels), dtype=np.int16)
            if not len(home):
                continue
            order = _order(step.households, people, place, columns["role"] != CHILD, rng)
            if step.attribute == "earnings" and self.terms:
                scores = self.terms.scores(columns, len(home), rng)
                order = scores + 1e-9 * rng.random(len(home))
            self._give(step, people, columns, order, task, tables, rng)
        if self.terms and self.mincer:
            rng = generator(seed, zone, "earnings")
            scores = self.terms.scores(columns, len(home), rng) if scores is None else scores
            columns["wage"] = self._wages(scores, columns, tables)
        del columns["role"]
        labels = {n: v for n, v in self.values.items() if n not in ("size", "children")}
        yield common.built(task, columns, labels, sizes, self.controls)

    def _households(
        self, task: Task, tables: dict[str, np.ndarray], rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """The size and the number of children of each. One member at least is an adult."""
        if not (persons := task.controls[0].persons):
            return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        counts, young = (
            tables[self.sizes.name].astype(int),
            int(tables[self.ages.name] @ self.young),
        )
        classes = rng.permutation(np.repeat(np.arange(len(counts)), counts))
        low, high = self.size_spans[classes].T
        if not self.children or self.children.name not in tables:
            sizes = stretch(low, high, persons, rng)
            return sizes, grow(0 * sizes, sizes - 1, young, rng)
        quotas = tables[self.children.name]
        if self.children.name in task.given:
            quotas = apportion(quotas, len(classes))
        by_number = np.argsort(self.child_spans[:, 0])
        ends = np.vstack([self.child_spans[by_number], [0, 0]])  # NONE has no children
        eligible = self.size_spans[:, [1]] > ends[:-1, 0]
        chosen = allocate(classes, [eligible], quotas[by_number], rng.random(len(classes)), rng)
        for _ in range(2):
            least, most = ends[chosen].T
            children = grow(least, np.minimum(most, low - 1), young, rng)
            children = grow(children, np.minimum(most, high - 1), young, rng)
            if children.sum() >= young and np.maximum(low, children + 1).sum() <= persons:
                break
            # By chance, the children do not fit. They fit best if the largest households have most.
            chosen[np.argsort(low, kind="stable")] = np.sort(chosen)
        sizes = stretch(np.maximum(low, children + 1), high, persons, rng)
        return sizes, np.minimum(children, sizes - 1)

    def _give(
        self,
        step: Step,
        people: Seed,
        columns: dict[str, np.ndarray],
        order: np.ndarray,
        task: Task,
        tables: dict[str, np.ndarray],
        rng: np.random.Generator,
    ) -> None:
        name, by_household = step.scheme.name, step.scheme.level == "household"
        units = people.starts if by_household else slice(None)
        given = step.run(
            {n: c[units] for n, c in columns.items()},
            order[units],
            tables.get(name, np.zeros(len(step.cell))),
            name in task.given,
            rng,
        )
        columns[step.attribute] = given = given[people.household] if by_household else given
        alone, labels = columns["size"] == 1, self.values[step.attribute]
        if step.attribute == "lone_elderly":
            is_yes = matches(labels, ["yes"])[given, 0]
            columns["role"] = np.where(
                alone, np.where(is_yes, LONE_ELDERLY, LONE_ADULT), columns["role"]
            )
        if (
            step.attribute == "age"
        ):  # where tables conflict, the ages decide, and the others show it
            given[given == len(step.labels)] = (~self.is_young).argmax()
            young = self.is_young[given]
            columns["role"] = np.where(young, CHILD, np.maximum(columns["role"], ADULT))
            columns["children"] = np.add.reduceat(young, people.starts, dtype=np.int16)[
                people.household
            ]
            if "lone_elderly" in columns:
                yes, no = matches(self.values["lone_elderly"], ["yes", "not yes"]).argmax(axis=0)
                was, now = columns["lone_elderly"] == yes, alone & self.is_old[given]
                columns["lone_elderly"][was != now] = np.where(now, yes, no)[was != now]

    def _wages(
        self, scores: np.ndarray, columns: dict[str, np.ndarray], tables: dict[str, np.ndarray]
    ) -> np.ndarray:
        """Of those who work. A mean shifts the intercept, as the paper's alpha 1 does."""
        earns = columns["role"] != CHILD
        if "work" in columns:
            earns = matches(self.values["work"], ["yes"])[columns["work"], 0]
        wages = np.where(earns, np.exp(scores), np.nan)
        for scheme in (scheme for scheme in self.means if scheme.name in tables):
            among = earns.copy()
            for name, category in list(zip(scheme.attributes, scheme.categories[0], strict=True))[
                1:
            ]:
                among &= matches(self.values[name], [category])[columns[name], 0]
            if among.any():
                wages[among] *= tables[scheme.name][0] / wages[among].mean()
        return wages.astype(np.float32)


def _order(
    households: str, people: Seed, place: np.ndarray, adult: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The order in which persons take the categories."""
    home, noise = people.household, rng.random(len(place))
    if households == "together":
        return rng.random(len(people))[home]
    if households == "mixed":  # pairs of adults go to opposite ends, and the rest between them
        paired = adult & ((place | 1) < np.bincount(home, adult)[home])
        return noise + np.where(
            paired, 2 * ((place + rng.integers(2, size=len(people))[home]) % 2), 1
        )
    return noise
