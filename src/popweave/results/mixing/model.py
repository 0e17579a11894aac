"""Contacts a day between ages, from counts of persons by age, school and job.

A day is made of kinds of meeting, such as those of classmates or of workers with customers. Each
kind says how many contacts a person of each role has, and how these are shared out over the ages.
Housemates are not among them, as the households themselves say who those are.

`benchmarks/contacts.py` fits the parameters to contact diaries, and credits the surveys.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from popweave.core.attributes import EMPLOYEE, MAX_AGE, SCHOOL, WORK
from popweave.derive.school import PRIMARY, TERTIARY
from popweave.derive.work import FARMING, SERVICES

SETTINGS = ("home", "school", "work", "community")
# A person's role is their age in years, their code of SCHOOL, and their job.
# The jobs are 0 none, 1 self-employed, 2 for a wage in farming or industry, 3 for one in services.
NO_JOB, SERVICE_EMPLOYEE = 0, 3
ROLES = (MAX_AGE + 1, 6, 4)
_AGE, _LEVEL, _JOB = np.ogrid[tuple(map(slice, ROLES))]
_YEARS_APART = np.abs(_AGE.reshape(-1, 1) - _AGE.ravel())
_TEACHERS_AGES = range(22, 65)
# Set and not fitted, as diaries say little about them.
_SCHOOLMATES = 0.2  # contacts with the rest of the school, for each one in class
_SELF_EMPLOYED, _WORKING_STUDENTS = 0.4, 0.3  # their contacts at work, relative to other workers'
_TINY = 1e-200


@dataclass(frozen=True)
class Parameters:
    """Contacts are per day. A share of `peers` is met near one's own age, and the rest at random."""

    housemate: float = 0.951
    visitors: float = 0.504  # for each housemate that people have on average
    visitor_peers: float = 0.088

    classmates: float = 4.78  # at secondary school, to which the next two are relative
    young_pupils: float = 0.585  # at preschool and primary school
    students: float = 0.22
    teachers: float = 0.588  # per pupil
    staff: float = 0.246  # between adults at school, per pupil
    class_spread: float = 10.7  # see the function of that name

    colleagues: float = 3.37
    colleague_peers: float = 0.46
    customers: float = 0.431
    working_at_70: float = 0.499  # a worker's contacts then, relative to those up to 55

    community: float = 4.06  # at 35, to which the next three are relative
    outings_at_0: float = 0.404
    outings_at_15: float = 0.616
    outings_at_80: float = 0.921
    community_peers: float = 0.446
    peer_spread: float = 0.185  # the typical gap between peers, as a share of their age plus 5


FITTED = Parameters()


@dataclass(frozen=True)
class Meeting:
    """One kind of meeting. `rates` and `guests` are by role, and broadcast to `ROLES`.

    People have `rates` contacts a day. Without `guests` they meet each other. With them, they meet
    persons in proportion to `guests`, whose contacts come on top of their own. In a class or a
    school, pupils meet only those of their own level.
    """

    setting: str
    rates: np.ndarray
    venue: Literal["class", "school", "workplace"] | None = None
    peers: float = 0.0
    affinity: np.ndarray | None = None  # between the ages of peers
    guests: np.ndarray | None = None

    def totals(self, persons: np.ndarray, chosen: np.ndarray | None = None) -> np.ndarray:
        """All contacts of the persons of each age (row) with those of each age (column).

        The table is symmetric, unless its rows count only the `chosen` among the `persons`.
        """
        sought = self._by_circle(persons, self.rates)
        counted = sought if chosen is None else self._by_circle(chosen, self.rates)
        if self.guests is not None:
            guests = self._by_circle(persons, self.guests)
            visiting = guests if chosen is None else self._by_circle(chosen, self.guests)
            return np.asarray(counted.T @ guests + visiting.T @ sought) / (guests.sum() or 1)
        at_random = counted.T @ _ratio(sought, sought.sum(axis=1, keepdims=True))
        if self.affinity is None:
            return np.asarray(at_random)
        factors = _balancing_factors(sought, self.affinity)
        among_peers = self.affinity * ((factors * _ratio(counted, sought)).T @ factors)
        return np.asarray((1 - self.peers) * at_random + self.peers * among_peers)

    def _by_circle(self, persons: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The sum of `rates` by age, in a row for each circle of persons who can meet."""
        if self.venue in ("class", "school") and self.guests is None:
            return np.einsum("alj,alj->la", persons, rates)[1:]
        return np.einsum("alj,alj->a", persons, rates)[None]


def roles(years: np.ndarray, codes: Mapping[str, np.ndarray]) -> np.ndarray:
    """Each person's flat position in `ROLES`. Without SCHOOL or WORK, nobody goes there."""
    role: np.ndarray = np.clip(years, 0, MAX_AGE).astype(np.int16) * (ROLES[1] * ROLES[2])
    if SCHOOL in codes:
        role += np.maximum(codes[SCHOOL], 0) * ROLES[2]
    if WORK in codes:
        work, paid = codes[WORK], codes[EMPLOYEE] == 1
        role += (work >= FARMING).view(np.int8) + paid + (paid & (work == SERVICES))
    return role


def class_spread(persons: np.ndarray, model: Parameters = FITTED) -> float:
    """The typical gap in years between classmates, which is wider where many pupils are over age.

    It follows the share of pupils who are at another level than most pupils of their age.
    """
    pupils = persons[:, PRIMARY:TERTIARY].sum(axis=2)
    out_of_step = _ratio(pupils.sum() - pupils.max(axis=1).sum(), pupils.sum())
    return float(model.class_spread * np.clip(out_of_step, 0.05, 0.25))


def meetings(persons: np.ndarray, housemates: float, model: Parameters = FITTED) -> list[Meeting]:
    """The kinds of meeting among `persons`, counted by role, who have so many `housemates` in all."""
    near = _near_age(model.peer_spread)
    relative = [model.outings_at_0, model.outings_at_15, 1, model.outings_at_80]
    outings = np.interp(_AGE, [0, 15, 35, 80], relative)
    visits = model.visitors * housemates / (persons.sum() or 1) * outings
    working = np.array([0, _SELF_EMPLOYED, 1, 1])[_JOB]
    working = working * np.interp(_AGE, [55, 70], [1, model.working_at_70])
    working = working * np.where(_LEVEL > 0, _WORKING_STUDENTS, 1)
    young = model.young_pupils
    schooling = np.array([0, young, young, 1, 1, model.students])[_LEVEL]
    in_class = model.classmates * schooling
    same_age = np.exp(-_YEARS_APART / class_spread(persons, model))
    teaching = (_JOB == SERVICE_EMPLOYEE) & np.isin(_AGE, _TEACHERS_AGES) & (_LEVEL == 0)
    pupils_per_adult = (persons * schooling).sum() / ((persons * teaching).sum() or 1)
    return [
        Meeting("school", in_class, "class", 1, same_age),
        Meeting("school", model.teachers * schooling, "class", guests=teaching),
        Meeting("school", _SCHOOLMATES * in_class, "school"),
        Meeting("work", model.colleagues * working, "workplace", model.colleague_peers, near),
        Meeting("home", visits, None, model.visitor_peers, near),
        Meeting("school", model.staff * pupils_per_adult * teaching),
        Meeting("work", model.customers * working, guests=outings),
        Meeting("community", model.community * outings, None, model.community_peers, near),
    ]


def in_classes(totals: np.ndarray, starts: Sequence[int]) -> np.ndarray:
    """A table between single years, summed into the classes that have these first years."""
    within = _membership(tuple(starts))
    return np.asarray(within @ totals @ within.T)


@lru_cache(4)
def _membership(starts: tuple[int, ...]) -> np.ndarray:
    classes = np.searchsorted(starts, np.arange(ROLES[0]), side="right") - 1
    return np.eye(len(starts))[:, classes]


@lru_cache(4)
def _near_age(spread: float) -> np.ndarray:
    """Peers may be further apart the older they are."""
    scale = np.log(np.arange(ROLES[0]) + 5)
    return np.exp(-np.abs(scale[:, None] - scale) / spread)


def _balancing_factors(sought: np.ndarray, affinity: np.ndarray) -> np.ndarray:
    """For each row of `sought`, the f with which the rows of f * affinity * f add up to it.

    This is IPF with one factor for both margins. Taking the root makes it converge in a few steps.
    """
    factors = np.sqrt(sought)
    for _ in range(12):
        factors = np.sqrt(factors * sought / (factors @ affinity + _TINY))
    return factors


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / (whole + _TINY)
