"""What the methods without a seed have in common: their words, whole targets and sizes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from popweave.controls.categories import ANY, category_key, whole_span
from popweave.controls.scheme import Scheme, classified
from popweave.controls.tables import CountTable
from popweave.core import limits
from popweave.core.controls import Controls
from popweave.core.errors import InputError, suggest
from popweave.core.seed import Seed
from popweave.files.readers.text import key
from popweave.fit.describe import describe
from popweave.fit.engine import assess
from popweave.fit.integerize import apportion
from popweave.fit.task import Built, Task

LARGEST = 1000  # persons in one household
ZONE_PERSONS = limits.Limit("persons in one zone, with no seed", 20_000_000)  # all are in memory
GENDERS = ["female", "male"]
_SYNONYMS = dict.fromkeys(["f", "females", "woman", "women"], "female")
_SYNONYMS |= dict.fromkeys(["m", "males", "man", "men"], "male")


def in_words(table: CountTable, words: Sequence[str]) -> CountTable:
    """The table with the method's spelling of the attributes that it knows, and of genders."""
    scheme, spelling = table.scheme, {key(word): word for word in words} | {"sex": "gender"}
    attributes = tuple(spelling.get(key(name), name) for name in scheme.attributes)
    categories = tuple(
        tuple(
            _SYNONYMS.get(category_key(text), category_key(text)) if name == "gender" else text
            for name, text in zip(attributes, category, strict=True)
        )
        for category in scheme.categories
    )
    return replace(table, scheme=replace(scheme, attributes=attributes, categories=categories))


def check_words(scheme: Scheme, attribute: str, known: Sequence[str]) -> None:
    for text in scheme.texts(attribute) if attribute in scheme.attributes else ():
        for part in map(category_key, text.split("|")):
            if part not in (ANY, *known):
                cause = f"{part!r} is not a category{suggest(part, known)}"
                raise InputError(scheme.source, cause, f"attribute {attribute}")


def spans(scheme: Scheme, attribute: str, least: int, most: int) -> np.ndarray:
    """The first and the last whole number of each category."""
    found = [whole_span(text, least, most) for text in scheme.texts(attribute)]
    for text, ends in zip(scheme.texts(attribute), found, strict=True):
        if ends is None or ends[0] > min(ends[1], most):
            cause = f"{text!r} is not a number or a range, such as 15-24 or 65+, within {least} to {most}"
            raise InputError(scheme.source, cause, f"attribute {attribute}")
    return np.minimum(found, most)  # type: ignore[arg-type]


def backbone(schemes: Sequence[Scheme]) -> tuple[Scheme, Scheme]:
    """The zones' tables of sizes and of ages, which set the totals."""
    own = [scheme for scheme in schemes if scheme.area == "zone"]
    sizes = [s for s in own if s.level == "household" and s.attributes == ("size",)]
    ages = [
        s for s in own if s.level == "person" and {"age"} <= set(s.attributes) <= {"age", "gender"}
    ]
    if not sizes or not ages:
        cause = "needs, for each zone, a table of households by `size` and one of persons by `age`"
        raise InputError("areas.tables", cause)
    return sizes[0], ages[0]


def whole_controls(controls: Controls, zone: str, needed: Collection[str]) -> Controls:
    """Each table in whole numbers, with its rounded total."""
    persons, households = controls.persons or 0, controls.households or 0
    ZONE_PERSONS.check(persons, "areas.tables", f"zone {zone!r}")
    if not households <= persons <= LARGEST * households:
        cause = f"{persons:,} persons cannot live in {households:,} households"
        raise InputError("areas.tables", cause, f"zone {zone!r}")
    for name in sorted(set(needed) - {c.attribute for c in controls.items}) if persons else ():
        raise InputError("areas.tables", f"has persons, but no counts of {name}", f"zone {zone!r}")
    items, targets = list(controls.items), controls.targets
    for table in controls.tables():
        counts = apportion(targets[table], round(targets[table].sum()))
        for position, count in zip(table, counts.tolist(), strict=True):
            items[position] = replace(items[position], count=count)
    return replace(controls, items=tuple(items))


def zone_tables(task: Task) -> dict[str, np.ndarray]:
    """The counts of each table that a task's one zone has."""
    controls = task.controls[0]
    targets = controls.targets
    return task.given | {controls.items[t[0]].attribute: targets[t] for t in controls.tables()}


def grow(values: np.ndarray, most: np.ndarray, total: int, rng: np.random.Generator) -> np.ndarray:
    """Add 1 to entries at random, none beyond its `most`, until they sum to `total` if they can."""
    values = values.copy()
    while (left := total - values.sum()) > 0 and len(room := np.flatnonzero(values < most)):
        values[rng.choice(room, min(left, (len(room) + 1) // 2), replace=False)] += 1
    return values


def stretch(
    low: np.ndarray, high: np.ndarray, persons: int, rng: np.random.Generator
) -> np.ndarray:
    """Sizes within their classes that hold all persons. Failing that, the largest give way."""
    sizes = grow(low, high, persons, rng)
    sizes = grow(sizes, np.where(high == high.max(initial=0), LARGEST, high), persons, rng)
    sizes = grow(sizes, np.array(LARGEST), persons, rng)
    while (surplus := sizes.sum() - persons) > 0:
        sizes[np.flatnonzero(sizes == sizes.max())[:surplus]] -= 1
    return sizes


def built(
    task: Task,
    columns: dict[str, np.ndarray],
    values: Mapping[str, list],
    sizes: np.ndarray,
    schemes: Sequence[Scheme],
) -> Built:
    """The households that a method made, measured against the zone's tables."""
    counts, controls = np.ones(len(sizes), dtype=np.int64), task.controls[0]
    if not len(sizes):  # an empty file still has its columns
        columns = {name: np.zeros(1, column.dtype) for name, column in columns.items()}
        sizes, counts = np.ones(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    weights = counts.astype(float)
    seed = Seed(columns, sizes, weights, {n: v for n, v in values.items() if n in columns})
    coded = classified(seed, schemes)
    # All households as one, since a matrix of households by controls could be too large.
    tallies = {
        n: np.bincount(c + 1, minlength=len(coded.values[n]) + 1) for n, c in coded.columns.items()
    }
    sums = [tallies[c.attribute][c.category + 1] for c in controls.items]
    sums += [sizes.sum() if level == "person" else len(sizes) for level in controls.totals]
    fit = assess(coded, controls, np.array([sums], dtype=float), weights[:1], counts[:1])
    fit = replace(
        fit, weights=weights, counts=counts, note=fit.note.replace(" (not in the seed)", "")
    )
    description = describe(coded, controls, fit, region=task.zones[0], seed_origin="generated")
    return Built(task.zones[0], seed, counts, description)
