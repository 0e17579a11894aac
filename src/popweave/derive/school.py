"""SCHOOL: who attends, and at which level.

Those of each age and gender are ranked by how far they have come, by their household's money and by
settlement, and cut at the rate of attendance. After the last year of secondary school, those who
have finished it are ranked apart, for the places in tertiary education. A pupil's level is the one
that follows on their EDUC.
"""

from dataclasses import dataclass

import numpy as np

from popweave.core.attributes import AGE_YEARS, COLUMNS, SCHOOL
from popweave.derive.cut import cut_members
from popweave.derive.members import Members

NONE, PRESCHOOL, PRIMARY, LOWER_SECONDARY, UPPER_SECONDARY, TERTIARY = range(6)
SCHOOL_AGES = 35  # nobody of this age or over attends
_LEAST_AGES = COLUMNS[SCHOOL].least_ages
_FINISHED_SECONDARY = 4  # of EDUC
_MOST_YEARS_LATE = 6

# A score's unit is the standard deviation of chance. benchmarks/activities.py compares the gaps
# that these weights give, by wealth and by settlement, with those of UNESCO's household surveys.
_BY_EDUC = np.array([0, 0, 0.5, 1.2, 1.2, 2.5], dtype=np.float32)
_PER_YEAR_LATE, _PER_MONEY, _RURAL = -0.25, 0.2, -0.1
_SHARED_CHANCE = 0.6  # siblings go to school together


@dataclass(frozen=True)
class SchoolSystem:
    """A country's schools. Both lists run from preschool to tertiary.

    `over_age` is the share of primary pupils who are two years or more older than their grade.
    """

    entry_ages: list[int]
    over_age: float
    pupils_per_teacher: list[float]


@dataclass(frozen=True)
class SchoolTargets:
    """By gender and year of age, the shares who attend any level, and tertiary education."""

    system: SchoolSystem
    attending: list[list[float]]
    tertiary: list[list[float]]


def school_column(
    everyone: Members, targets: SchoolTargets, rng: np.random.Generator
) -> np.ndarray:
    age = everyone.seed.columns[AGE_YEARS]
    members = everyone.where((age >= _LEAST_AGES[PRESCHOOL]) & (age < SCHOOL_AGES))
    _, _, lower, _, leaving = targets.system.entry_ages
    age, educ, copies = members.age, members["EDUC"], members.copies
    if (educ < 0).any():  # the survey has no schooling, so all are taken to be on time
        on_time = 1 + np.searchsorted([lower, lower + 1, leaving], age, side="right")
        educ = np.where(educ < 0, on_time, educ)
    # By EDUC, the age at which a pupil who is on time moves on from it.
    due = np.array([0, lower, lower + 1, leaving, SCHOOL_AGES, SCHOOL_AGES], dtype=np.int16)
    years_late = np.maximum(age - due.take(educ), 0)

    # In each gender and age, three groups: the others, those too late for school, and graduates.
    track = 1 * (years_late > _MOST_YEARS_LATE) + 2 * (
        (educ >= _FINISHED_SECONDARY) & (age >= leaving)
    )
    groups = (members["GENDER"] * np.int16(SCHOOL_AGES) + age) * 3 + track
    persons = np.bincount(groups, copies, 2 * SCHOOL_AGES * 3).reshape(2, SCHOOL_AGES, 3)
    rates = (_places(persons, targets) / np.maximum(persons, 1)).ravel()

    by_household = _PER_MONEY * members.money + _RURAL * members.in_households("RURAL")
    score = members.spread(by_household + _SHARED_CHANCE * rng.standard_normal(len(members.seed)))
    score += _BY_EDUC.take(educ) + np.float32(_PER_YEAR_LATE) * years_late
    classes = cut_members(score, copies, np.column_stack([1 - rates, rates]), groups, rng)
    pupils = np.flatnonzero(classes)
    school = np.zeros(len(everyone.rows), dtype=np.int8)
    school[members.rows[pupils]] = _levels(age[pupils], educ[pupils], targets.system, rng)
    return school


def _places(persons: np.ndarray, targets: SchoolTargets) -> np.ndarray:
    """How many attend, of the `persons` by gender, age and group.

    Places that graduates cannot fill go to the others, and the reverse, so each age's rate holds.
    """
    others, too_late, graduates = persons.transpose(2, 0, 1)
    pupils, students = (persons.sum(axis=2) * r for r in (targets.attending, targets.tertiary))
    students = np.minimum(np.maximum(students, pupils - others), graduates)
    return np.stack([np.clip(pupils - students, 0, others), 0 * too_late, students], axis=2)


def _levels(
    age: np.ndarray, educ: np.ndarray, system: SchoolSystem, rng: np.random.Generator
) -> np.ndarray:
    """EDUC 3 spans both levels of secondary school, so age and years lost tell them apart."""
    _, primary, lower, upper, leaving = system.entry_ages
    years = np.arange(SCHOOL_AGES)
    by_educ = np.array(
        [
            np.where(years >= primary, PRIMARY, PRESCHOOL),
            np.where(years >= lower - 1, LOWER_SECONDARY, PRIMARY),
            np.where(years >= upper, UPPER_SECONDARY, LOWER_SECONDARY),
            np.where(years >= leaving - 1, TERTIARY, UPPER_SECONDARY),
            np.full(SCHOOL_AGES, TERTIARY),
        ]
    )
    highest = np.searchsorted(list(_LEAST_AGES.values()), years, side="right")
    levels = np.minimum(by_educ, highest).take((educ - 1) * np.int16(SCHOOL_AGES) + age)
    either = np.flatnonzero((educ == 3) & (levels == UPPER_SECONDARY))
    years_lost = rng.geometric(1 - np.sqrt(min(system.over_age, 0.8)), len(either)) - 1
    levels[either[age[either] - years_lost < upper]] = LOWER_SECONDARY
    return levels
