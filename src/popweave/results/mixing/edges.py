"""A contact network among given persons, whose mixing by age is that of the model's matrices.

Housemates and classmates all know each other. The other edges are drawn, within a school, within a
workplace, or among everybody. Each kind of meeting is then weighted to its own matrix.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popweave.core.randomness import generator
from popweave.results.mixing.model import (
    FITTED,
    NO_JOB,
    ROLES,
    Meeting,
    class_spread,
    in_classes,
    meetings,
)

NOWHERE = -1
_CLASS_SIZE, _SCHOOL_SIZE = 28, 400
_WORKPLACE_MEDIAN, _WORKPLACE_SIGMA = 6, 1.3  # log-normal, which makes the mean 14
_DRAWS = {"school": 2, "workplace": 4}  # edges that each member starts there
_BAND_YEARS, _BANDS = 5, 17
# Times a meeting's mean weight, so that no rare pair of ages makes a superspreader.
_LIGHTEST, _HEAVIEST = 0.001, 10

Pairs = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class People:
    """`sizes` is per household, and the rest per person, with a household's members together.

    Those without a site in `schools` or `workplaces` share one with others of their `locality`.
    """

    sizes: np.ndarray
    roles: np.ndarray
    locality: np.ndarray
    schools: np.ndarray
    workplaces: np.ndarray

    @cached_property
    def by_role(self) -> np.ndarray:
        return np.bincount(self.roles, minlength=np.prod(ROLES)).reshape(ROLES)


@dataclass(frozen=True)
class Edges:
    setting: str
    p1: np.ndarray
    p2: np.ndarray
    weight: np.ndarray


def draw_venues(people: People, seed: int, name: str) -> dict[str, np.ndarray]:
    """Each person's school, class and workplace, numbered from 0, or NOWHERE."""
    rng = generator(seed, name, "venues")
    age, level, job = (part.astype(np.int8) for part in np.unravel_index(people.roles, ROLES))
    schools, classes, workplaces = np.full((3, len(age)), NOWHERE, np.int32)

    pupils = np.flatnonzero(level)
    unsited = pupils[people.schools[pupils] == NOWHERE]
    catchment = people.locality[unsited] * ROLES[1] + level[unsited]
    schools[unsited] = _divided(catchment, rng.random(len(unsited)), _SCHOOL_SIZE)
    schools = _with_sites(schools, people.schools, pupils)
    rough_age = rng.normal(age[pupils], class_spread(people.by_role))
    classes[pupils] = _divided(schools[pupils] * ROLES[1] + level[pupils], rough_age, _CLASS_SIZE)

    workers = np.flatnonzero(job != NO_JOB)
    unsited = rng.permutation(workers[people.workplaces[workers] == NOWHERE])
    market = people.locality[unsited] * ROLES[2] + job[unsited]
    order = np.argsort(market, kind="stable")
    sizes = np.ceil(rng.lognormal(np.log(_WORKPLACE_MEDIAN), _WORKPLACE_SIGMA, len(order)))
    opens = np.diff(market[order], prepend=-1) != 0
    opens |= np.isin(np.arange(len(order)), np.cumsum(sizes))
    workplaces[unsited[order]] = np.cumsum(opens) - 1
    workplaces = _with_sites(workplaces, people.workplaces, workers)
    return {"school": schools, "class": classes, "workplace": workplaces}


def draw_edges(
    people: People, venues: dict[str, np.ndarray], seed: int, name: str
) -> Iterator[Edges]:
    """The edges of housemates, and then of each kind of meeting. No pair comes twice."""
    count = len(people.roles)
    age = (people.roles // (ROLES[1] * ROLES[2])).astype(np.int8)
    known: list[np.ndarray] = []

    def new(pairs: Pairs) -> Pairs:
        keys = np.sort(np.minimum(*pairs).astype(np.int64) * count + np.maximum(*pairs))
        keys = keys[(np.diff(keys, prepend=-1) > 0) & (keys % (count + 1) > 0)]  # nor with oneself
        for earlier in filter(len, known):
            keys = keys[earlier.take(np.searchsorted(earlier, keys), mode="clip") != keys]
        known.append(keys)
        return (keys // count).astype(np.int32), (keys % count).astype(np.int32)

    p1, p2 = new(_all_pairs(np.arange(count, dtype=np.int32), people.sizes))
    yield Edges("home", p1, p2, np.full(len(p1), FITTED.housemate, np.float32))

    for number, meeting in enumerate(meetings(people.by_role, 2 * len(p1))):
        totals = meeting.totals(people.by_role)
        if not totals.any():
            continue
        rng = generator(seed, name, "meeting", str(number))
        rates = _per_person(meeting.rates, people)
        if meeting.venue:
            p1, p2 = new(_at_venues(meeting, venues[meeting.venue], people, rng))
            weights = rates[p1] + rates[p2]
        else:
            p1, p2 = new(_anywhere(meeting, totals, people, age, rng))
            weights = np.ones(len(p1), np.float32)
        if len(p1):
            yield Edges(meeting.setting, p1, p2, _calibrated(weights, age[p1], age[p2], totals))


def _per_person(by_role: np.ndarray, people: People) -> np.ndarray:
    return np.broadcast_to(by_role, ROLES).astype(np.float32).ravel()[people.roles]


def _divided(groups: np.ndarray, score: np.ndarray, most: int) -> np.ndarray:
    """Cut each group, in the order of `score`, into equal parts of at most `most`; number those."""
    order = np.lexsort((score, groups))
    _, starts, sizes = np.unique(groups[order], return_index=True, return_counts=True)
    parts = -(-sizes // most)
    rank = np.arange(len(order)) - starts.repeat(sizes)
    numbers = np.empty(len(order), np.int32)
    before = (np.cumsum(parts) - parts).repeat(sizes)
    numbers[order] = before + rank * parts.repeat(sizes) // sizes.repeat(sizes)
    return numbers


def _with_sites(drawn: np.ndarray, sites: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The `members` who have a site keep it, under a number after those that were drawn."""
    sited = members[sites[members] != NOWHERE]
    drawn[sited] = drawn.max(initial=NOWHERE) + 1 + np.unique(sites[sited], return_inverse=True)[1]
    return drawn


def _all_pairs(members: np.ndarray, sizes: np.ndarray) -> Pairs:
    """Every pair within each group. `members` lists the groups one after another."""
    later = np.cumsum(sizes).repeat(sizes) - np.arange(len(members)) - 1
    shift = np.arange(1, len(members) + 1) - (np.cumsum(later) - later)
    return members.repeat(later), members[np.arange(later.sum()) + shift.repeat(later)]


def _at_venues(
    meeting: Meeting, venue: np.ndarray, people: People, rng: np.random.Generator
) -> Pairs:
    members = np.flatnonzero(venue != NOWHERE).astype(np.int32)
    members = members[np.argsort(venue[members], kind="stable")]
    sizes = np.bincount(venue[members])
    starts = np.cumsum(sizes) - sizes
    if meeting.guests is not None:
        # One guest for each venue. Both are taken in the order of localities, so most are local.
        able = np.flatnonzero(_per_person(meeting.guests, people))
        guests = np.empty(len(sizes), np.int32)
        drawn = rng.choice(able, len(sizes), replace=len(able) < len(sizes))
        guests[np.argsort(people.locality[members[starts]], kind="stable")] = np.sort(drawn)
        return members, guests.repeat(sizes)
    if meeting.venue not in _DRAWS:
        return _all_pairs(members, sizes)
    draws = _DRAWS[meeting.venue]
    others = starts.repeat(sizes * draws) + rng.integers(sizes.repeat(sizes * draws))
    p1, p2 = members.repeat(draws), members[others]
    if meeting.venue == "workplace":
        return p1, p2
    level = people.roles // ROLES[2] % ROLES[1]  # one of the user's schools may teach several
    return p1[level[p1] == level[p2]], p2[level[p1] == level[p2]]


def _anywhere(
    meeting: Meeting, totals: np.ndarray, people: People, age: np.ndarray, rng: np.random.Generator
) -> Pairs:
    """An edge for each daily contact: draw the two ages, and then a person of each."""
    rates = _per_person(meeting.rates, people)
    guests, table = rates, totals
    if meeting.guests is not None:
        guests = _per_person(meeting.guests, people)
        table = np.outer(*(np.bincount(age, side, ROLES[0]) for side in (rates, guests)))
    counts = rng.multinomial(int(np.ceil(totals.sum() / 2)), table.ravel() / table.sum())
    ages = np.divmod(np.arange(table.size, dtype=np.int16).repeat(counts), ROLES[0])
    return _of_ages(ages[0], age, rates, rng), _of_ages(ages[1], age, guests, rng)


def _of_ages(
    wanted: np.ndarray, age: np.ndarray, chances: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """For each wanted age a person of that age, drawn in proportion to `chances`."""
    able = np.flatnonzero(chances).astype(np.int32)
    able = able[np.argsort(age[able], kind="stable")]
    bounds = np.append(0, np.cumsum(chances[able], dtype=float))
    by_age = bounds[np.searchsorted(age[able], np.arange(ROLES[0] + 1))]
    drawn = by_age[wanted] + rng.random(len(wanted)) * np.diff(by_age)[wanted]
    return able.take(np.searchsorted(bounds, drawn, "right") - 1, mode="clip")


def _calibrated(
    weights: np.ndarray, age1: np.ndarray, age2: np.ndarray, totals: np.ndarray
) -> np.ndarray:
    """The weights, scaled so that the edges between any two bands of age add up to `totals`."""
    band = np.minimum(np.arange(ROLES[0], dtype=np.int16) // _BAND_YEARS, _BANDS - 1)
    wanted = in_classes(totals, range(0, _BANDS * _BAND_YEARS, _BAND_YEARS))
    cell = band[age1] * _BANDS + band[age2]
    drawn = np.bincount(cell, weights, _BANDS**2).reshape(wanted.shape)
    factors = wanted / np.maximum(drawn + drawn.T, 1e-30)
    weights = weights * factors.ravel()[cell]
    weights = np.clip(weights, _LIGHTEST * weights.mean(), _HEAVIEST * weights.mean())
    return (weights * (totals.sum() / 2 / weights.sum())).astype(np.float32)
