"""ActivitySim's columns of persons and households, worked out from those that a run has.

The codes are those of its example model prototype_mtc, and the ages those of its input checker.
"""

import numpy as np
import pyarrow as pa

from popweave.core.attributes import CHILD, DOLLARS, PARTNER, RELATIVE, SCHOOL, WORK
from popweave.derive.school import TERTIARY
from popweave.derive.work import FARMING
from popweave.files.output.households import Households
from popweave.results.exports.tables import Columns, Templates, numbers_of

OF_HOUSEHOLDS = ["income", "HHT", "auto_ownership", "num_workers"]
OF_PERSONS = ["age", "sex", "pemploy", "pstudent", "ptype"]
MALE, FEMALE = 1, 2
FULL_TIME, PART_TIME, NOT_EMPLOYED, UNDER_16 = 1, 2, 3, 4  # pemploy
AT_SCHOOL, AT_UNIVERSITY, NO_STUDENT = 1, 2, 3  # pstudent
_DAYS = 365


def model_columns(templates: Templates) -> Columns:
    """All of them that can be known, as whole numbers. The run's own columns take precedence."""
    homes, known = templates.households, templates.known
    columns = {
        name: numbers_of(templates.written[name], name)
        for name in (*OF_HOUSEHOLDS, *OF_PERSONS)
        if name in templates.written
    }
    if "age" in columns:
        columns["age"] = np.floor(columns["age"])
    if DOLLARS in known:
        per_member = np.where(known[DOLLARS] >= 0, known[DOLLARS].astype(float), np.nan)
        columns.setdefault("income", per_member * _DAYS * homes.sizes.repeat(homes.sizes))
    if {"RELATE_HEAD", "GENDER"} <= known.keys():
        columns.setdefault("HHT", _household_type(homes, known["RELATE_HEAD"], known["GENDER"]))
    if SCHOOL in known:
        level = known[SCHOOL]
        cases = [level == TERTIARY, level > 0, level == 0]
        pstudent = np.select(cases, [AT_UNIVERSITY, AT_SCHOOL, NO_STUDENT], np.nan)
        columns.setdefault("pstudent", pstudent)
    if WORK in known and "age" in columns:
        columns.setdefault("pemploy", _employment(columns, known[WORK]))
    if {"age", "pemploy", "pstudent"} <= columns.keys():
        columns.setdefault("ptype", _person_type(columns))
    if "pemploy" in columns:
        works = np.where(np.isnan(columns["pemploy"]), np.nan, columns["pemploy"] <= PART_TIME)
        columns.setdefault("num_workers", _per_household(homes, works))
    return {
        name: pa.array(np.rint(values), from_pandas=True).cast(pa.int64())
        for name, values in columns.items()
    }


def _per_household(homes: Households, values: np.ndarray) -> np.ndarray:
    """For each member, the sum over their household."""
    household = np.arange(len(homes.sizes)).repeat(homes.sizes)
    return np.bincount(household, values, len(homes.sizes))[household]


def _household_type(homes: Households, relation: np.ndarray, gender: np.ndarray) -> np.ndarray:
    """1 a couple; then, for a male and a female head: 2 and 3 a family, 4 and 6 alone, else 5 and 7."""
    female_head = (gender[homes.starts] == 0).repeat(homes.sizes)
    cases = [
        _per_household(homes, relation == PARTNER) > 0,
        _per_household(homes, np.isin(relation, [CHILD, RELATIVE])) > 0,
        homes.sizes.repeat(homes.sizes) == 1,
    ]
    return np.select(cases, [1.0, 2 + female_head, 4 + 2 * female_head], 5 + 2 * female_head)


def _employment(columns: dict[str, np.ndarray], work: np.ndarray) -> np.ndarray:
    """Hours are not known, so only students and minors count as working part-time."""
    age, studies = columns["age"], columns.get("pstudent", NO_STUDENT) < NO_STUDENT
    cases = [age < 16, (work >= FARMING) & (studies | (age < 18)), work >= FARMING, work >= 0]
    return np.select(cases, [UNDER_16, PART_TIME, FULL_TIME, NOT_EMPLOYED], np.nan)


def _person_type(columns: dict[str, np.ndarray]) -> np.ndarray:
    age, pemploy, pstudent = columns["age"], columns["pemploy"], columns["pstudent"]
    by_first_match = [
        (age < 6, 8),  # preschool child
        (age < 16, 7),  # child too young to drive
        (age < 18, 6),  # child of driving age
        (np.isnan(age + pemploy + pstudent), np.nan),
        (pemploy == FULL_TIME, 1),
        (pstudent < NO_STUDENT, 3),
        (pemploy == PART_TIME, 2),
        (age < 65, 4),  # no worker
    ]
    cases, types = zip(*by_first_match, strict=True)
    return np.select(cases, types, 5)  # retired
