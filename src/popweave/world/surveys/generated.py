"""A seed for the main pipeline from tables alone, for a country that has no survey."""

from dataclasses import replace

import numpy as np

from popweave.areas.prepare import prepare
from popweave.areas.seedless.families import SampleFree
from popweave.areas.seedless.family_tables import RELATIONS
from popweave.config import inputs
from popweave.config.areas import Areas, Counts
from popweave.controls.categories import category_key
from popweave.controls.sources import Sources
from popweave.core import attributes
from popweave.core.attributes import (
    AGE_YEARS,
    MAX_AGE,
    SURVEYED,
    UNAVAILABLE,
    age_class,
    roster_columns,
)
from popweave.core.errors import InputError
from popweave.core.seed import Seed, pool
from popweave.fit.engine import Settings
from popweave.world.surveys.survey import Survey
from popweave.world.surveys.templates import finish

HOUSEHOLDS = 20_000  # the size of a large survey
_RELATION = {"head": attributes.HEAD, "partner": attributes.PARTNER, "child": attributes.CHILD}
_RURAL = {"urban": [0], "rural": [1]}


def generated_survey(name: str, spec: inputs.SurveyFiles) -> Survey:
    """Sample-free households from a long table whose zones are `urban` and `rural`, or just one."""
    areas, sources = Areas(method="sample_free", tables=[Counts(file=spec.file[0])]), Sources()
    prepared = prepare(areas, sources, Settings(), households=HOUSEHOLDS)
    assert isinstance(prepared.method, SampleFree)
    prepared.method.tables.unlisted_complex = 0.25  # about a tenth: a seed needs every type
    zones = [category_key(task.zones[0]) for task in prepared.tasks]
    if len(zones) > 1 and set(zones) != set(_RURAL):
        raise InputError(spec.file[0], "must have one zone, or the two zones `urban` and `rural`")
    seeds = []
    for zone, task in zip(zones, prepared.tasks, strict=True):
        made = next(prepared.method.build(task, 0))
        if "gender" not in made.seed.columns:
            raise InputError(spec.file[0], "needs a table of persons by gender, or by age x gender")
        if made.counts.any():
            kinds = _RURAL[zone] if len(zones) > 1 else [0, 1]
            seeds += [_harmonised(made.seed).with_constants(RURAL=rural) for rural in kinds]
    if not seeds:
        raise InputError(spec.file[0], "has no households")
    seed = finish(pool(seeds, [len(own) for own in seeds]), variants=True)
    note = "generated from tables, so it has no education, income, wealth or dwelling"
    return Survey(
        name, spec.family, spec.country, spec.open, seed=seed, notes=(note,), generated=True
    )


def _harmonised(seed: Seed) -> Seed:
    codes = [_RELATION.get(relation, attributes.RELATIVE) for relation in RELATIONS]
    relation = _with_kin(np.array(codes, dtype=np.int8)[seed.columns["relation"]], seed)
    known = {"RELATE_HEAD": relation, "AGE": age_class(seed.columns["age"])}
    known |= {"GENDER": seed.columns["gender"], **roster_columns(relation, seed.sizes)}
    unknown = np.full(len(relation), UNAVAILABLE, dtype=np.int8)
    columns = {name: known.get(name, unknown) for name in SURVEYED}
    columns[AGE_YEARS] = np.minimum(seed.columns["age"], MAX_AGE).astype(np.int8)
    return replace(seed, columns=columns, values={})


def _with_kin(relation: np.ndarray, seed: Seed) -> np.ndarray:
    """Regions have families that live with others, so the seed needs some too.

    In a complex household, all but the last become the head's partner or child if their age allows.
    """
    age, gender, head = seed.columns["age"], seed.columns["gender"], seed.starts[seed.household]
    free = relation == attributes.RELATIVE
    free[seed.starts + seed.sizes - 1] = False
    gap = age[head] - age
    able = np.flatnonzero(free & (gender != gender[head]) & (np.abs(gap) < 15) & (age >= 18))
    relation[able[np.unique(head[able], return_index=True)[1]]] = attributes.PARTNER
    youngest_parent = np.minimum.reduceat(
        np.where(relation <= attributes.PARTNER, age, 127), seed.starts
    )
    relation[free & (youngest_parent[seed.household] - age >= 15) & (gap <= 50)] = attributes.CHILD
    return relation
