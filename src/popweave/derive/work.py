"""WORK and EMPLOYEE: who works, in which sector, and whether for a wage.

Those of each gender and five-year age are ranked by their ties to work, and cut into outside the
labour force, unemployed and employed. Of the employed, the rural, poor and unschooled are first in
line for farming, and of the rest the less schooled for industry. Last, farmers and the others are
each cut into those who work for themselves or their family, and employees.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from popweave.core.attributes import AGE_YEARS, HEAD, MAX_AGE, PARTNER
from popweave.derive.cut import cut_members
from popweave.derive.members import Members

OUTSIDE, UNEMPLOYED, FARMING, INDUSTRY, SERVICES = range(5)
WORK_AGES = np.arange(15, 86, 5)  # the first year of each class
_CLASS_OF_AGE = np.searchsorted(WORK_AGES, np.arange(MAX_AGE + 1), side="right") - 1
_PROBITS_PER_LOGIT = 0.6

# A score's unit is the standard deviation of chance. benchmarks/activities.py compares the gap in
# farming between town and country with the Global Data Lab's. The other weights are assumptions.
_ACTIVE = {"educ": 0.12, "money": 0.25, "student": -1.2, "head": 0.5, "mother": -0.35}
_FARMS = {"educ": -0.35, "money": -0.3, "rural": 1.6, "age": 0.008, "farmland": 0.5, "shared": 0.7}
_IN_INDUSTRY = {"educ": -0.2, "money": -0.05, "rural": 0.15, "age": -0.004}
_WAGED = {"educ": 0.3, "money": 0.15, "rural": -0.2, "age": -0.012}


@dataclass(frozen=True)
class WorkTargets:
    """Shares by gender. `employed` and `unemployed` are of all persons in each of WORK_AGES.

    `sectors` divides the employed into farming, industry and services. `employees` has their share
    among those in farming, and among the others. `overall` has the employed among all from 15.
    """

    employed: list[list[float]]
    unemployed: list[list[float]]
    sectors: list[list[float]]
    employees: list[list[float]]
    overall: list[float] | None = None


def work_columns(
    everyone: Members, studies: np.ndarray, targets: WorkTargets, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """WORK and EMPLOYEE. `studies` says of everyone whether they attend a school."""
    work, employee = np.zeros((2, len(everyone.rows)), dtype=np.int8)
    adults = everyone.where(everyone.seed.columns[AGE_YEARS] >= WORK_AGES[0])
    work[adults.rows] = status = _status(adults, studies.take(adults.rows), targets, rng)

    workers = adults.where(status > UNEMPLOYED)
    farming, industry, services = np.transpose(targets.sectors)
    farms = _choose(workers, _FARMS, farming, workers["GENDER"], rng)
    others = workers.where(~farms)
    industry = industry / np.maximum(industry + services, 1e-9)
    work[others.rows] = SERVICES - _choose(others, _IN_INDUSTRY, industry, others["GENDER"], rng)
    groups = workers["GENDER"] * 2 + ~farms
    employee[workers.rows] = _choose(workers, _WAGED, np.ravel(targets.employees), groups, rng)
    return work, employee


def _status(
    adults: Members, studies: np.ndarray, targets: WorkTargets, rng: np.random.Generator
) -> np.ndarray:
    """OUTSIDE, UNEMPLOYED, or for the employed FARMING, until their sector is known."""
    employed, unemployed = np.array(targets.employed), np.array(targets.unemployed)
    age, gender, relation = adults.age, adults["GENDER"], adults["RELATE_HEAD"]
    groups = gender * len(WORK_AGES) + _CLASS_OF_AGE.take(age)
    if targets.overall:  # without anchors, the plan could only guess the ages of each gender
        persons = np.bincount(groups, adults.copies, employed.size).reshape(employed.shape)
        factors = targets.overall * persons.sum(axis=1) / ((persons * employed).sum(axis=1) + 1e-9)
        employed = np.minimum(employed * factors.clip(0.9, 1.1)[:, None], 1 - unemployed)
    shares = np.stack([np.maximum(1 - employed - unemployed, 0), unemployed, employed], axis=2)

    # Within a class of five years, work rises or falls as it does between the classes.
    years, odds = np.arange(MAX_AGE + 1), logit(employed.clip(0.01, 0.99))
    by_year = np.array([np.interp(years, WORK_AGES + 2, row) for row in odds]) * _PROBITS_PER_LOGIT
    has_infant = np.zeros(len(adults.seed), dtype=bool)
    has_infant[adults.seed.household[adults.seed.columns[AGE_YEARS] < 5]] = True
    is_head = relation == HEAD
    mother = has_infant.take(adults.household) & (gender == 0) & (is_head | (relation == PARTNER))
    score = adults.spread(_ACTIVE["money"] * adults.money)
    score += by_year.astype(np.float32).take(gender * np.int16(len(years)) + age)
    traits = {"educ": adults["EDUC"], "student": studies, "head": is_head, "mother": mother}
    for name, values in traits.items():
        score += np.float32(_ACTIVE[name]) * values
    return cut_members(score, adults.copies, shares.reshape(-1, 3), groups, rng)


def _choose(
    workers: Members,
    weights: dict[str, float],
    rates: np.ndarray,
    groups: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Whether each is among those of their group whose score is highest, at the group's rate."""
    by_household = weights["money"] * workers.money + weights["rural"] * workers.in_households(
        "RURAL"
    )
    if "farmland" in weights:  # a family farms together
        by_household += weights["farmland"] * workers.in_households("AGRI_OWNERSHIP")
        by_household += weights["shared"] * rng.standard_normal(len(by_household))
    score = workers.spread(by_household)
    score += (
        np.float32(weights["educ"]) * workers["EDUC"] + np.float32(weights["age"]) * workers.age
    )
    shares = np.column_stack([1 - rates, rates])
    return cut_members(score, workers.copies, shares, groups, rng) == 1
