"""One country's regions raked to its anchors. The regions give the pattern, and the anchors the level.

Arrays have a row per region, and hold shares of its persons. `people` are the regions' totals.
"""

import numpy as np

from popweave.core.attributes import age_class
from popweave.fit.ipf import Margin, ipf
from popweave.world.anchors.persons import AGES
from popweave.world.surveys.schooling import PUPILS, course

CLASSES = (age_class(AGES)[:, None] == np.arange(1, 9)).astype(float)  # five-year ages by AGE
_SWEEPS, _TOLERANCE = 200, 1e-7
_FLOOR = 1e-3  # a share that a sample can miss by chance
_STILL_AT_SCHOOL = 0.2  # among those of 15 to 24, at least so many for each who finished secondary
_USUAL_SURPLUS = 0.05  # of men over women, as a share of all; India has 0.04


def by_class(pyramid: np.ndarray) -> np.ndarray:
    """Five-year ages and genders, on the last two axes, summed to the classes of AGE."""
    return np.asarray(CLASSES.T @ pyramid)


def relative(shares: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Each region's shares over those of all together."""
    return np.asarray((shares + _FLOOR) / (people @ shares / people.sum() + _FLOOR))


def rake_ages(
    ages: np.ndarray, genders: np.ndarray, people: np.ndarray, pyramid: np.ndarray
) -> np.ndarray:
    """Five-year ages by gender. A region's surplus of men or of women is one of adults."""
    adult = AGES >= 15
    surplus = relative(genders, people) ** (1 / max(pyramid[adult].sum(), 0.3))
    start = pyramid * (relative(ages, people) @ CLASSES.T)[:, :, None]
    start = start * np.where(adult[:, None], surplus[:, None, :], 1)
    return to_nation(start, people, pyramid)


def workers(men: float) -> float:
    """The share of a country's people who are men beyond any usual surplus, from its share of men."""
    return max(2 * men - 1 - _USUAL_SURPLUS, 0.0)


def to_nation(shares: np.ndarray, people: np.ndarray, national: np.ndarray) -> np.ndarray:
    weights = (people / people.sum()).reshape(-1, *[1] * national.ndim)
    margins = [Margin(national[None]), Margin(weights)]
    return np.asarray(ipf(shares * weights, margins, _SWEEPS, _TOLERANCE) / weights)


def expected_schooling(schooling: np.ndarray, pyramid: np.ndarray, seed: np.ndarray) -> np.ndarray:
    """The levels' shares within each class of AGE and gender, as far as the `seed` has such adults.

    Anchors say nothing of children, so all are at the lowest level until `with_pupils`.
    """
    counts = np.einsum("ac,ag,age->cge", CLASSES, pyramid + 1e-12, schooling)
    shares = counts / counts.sum(axis=2, keepdims=True) + _FLOOR / 10
    shares[:2] = np.eye(5)[0]
    # Some anchors count pupils of secondary school as having only primary, as North Korea's does.
    youth = shares[2]
    uncounted = (_STILL_AT_SCHOOL * youth[:, 3:].sum(axis=1) - youth[:, 2]).clip(0, youth[:, 1])
    youth[:, 1:3] += np.outer(uncounted, [-1, 1])
    # A level that the seed lacks altogether stays, so that the fit says that it gave way.
    lacking = (seed == 0) & seed.any(axis=(0, 1)) & seed.any(axis=2, keepdims=True)
    lacking[:3] = False  # the young get their levels anew
    return _within(np.where(lacking, 0, shares))


def with_pupils(shares: np.ndarray, pyramid: np.ndarray, primary_ends: float) -> np.ndarray:
    """The shares within age and gender, with those of 5 to 14 on the course of those of 15 to 24."""
    from_ten = (pyramid[2] / (pyramid[1] + pyramid[2] + 1e-12))[:, None]
    pupils = course(shares[..., 2, :, :], primary_ends)[..., PUPILS, :].mean(axis=-2)
    shares = shares.copy()
    shares[..., 1, :, :] = from_ten * pupils + (1 - from_ten) * np.eye(5)[0]
    return shares


def counted_pupils(
    levels: np.ndarray, persons: np.ndarray, people: np.ndarray, expected: np.ndarray
) -> float:
    """The share of the `expected` children past primary school that the regions' `levels` show.

    Many surveys of LIS do not ask children, and count them at the lowest level.
    """
    nation = np.tensordot(people / people.sum(), persons, 1)
    gap = people @ levels[:, 0] / people.sum() - (nation * expected[:, :, 0]).sum()
    return float(np.clip(1 - gap / (nation[1] @ (1 - expected[1, :, 0]) + 1e-12), 0.01, 1))


def regional_schooling(
    levels: np.ndarray, persons: np.ndarray, start: np.ndarray, counted: float = 1.0
) -> np.ndarray:
    """Shares within age and gender that have the odds of `start` and add up to the regions' `levels`.

    Only the part `counted` of the children past primary school is taken to be counted as such.
    """
    start = start.copy()
    start[..., 1, :, 1:] *= counted
    start[..., 1, :, 0] = 1 - start[..., 1, :, 1:].sum(axis=-1)
    cells = persons[..., None] + 1e-12
    margins = [Margin(levels[:, None, None, :] + 1e-9), Margin(cells)]
    return _within(ipf(cells * start, margins, _SWEEPS, _TOLERANCE))


def is_implausible(
    shares: np.ndarray, persons: np.ndarray, people: np.ndarray, expected: np.ndarray
) -> bool:
    """Whether adults' levels differ from the anchor's by more than any definition explains.

    The published table of Japan has over a third of them without primary school, and the anchor
    next to none. That of Finland has nobody between primary school and the end of secondary.
    """
    adults = (persons * people[:, None, None])[:, 3:, :, None]
    found, known = (
        (adults * table[..., 3:, :, :]).sum(axis=(0, 1, 2)) / adults.sum()
        for table in (shares, expected)
    )
    return bool(found[0] > 0.15 + 10 * known[0] or (known[2] > 0.05 and found[2] < 0.005))


def rake_schooling(
    shares: np.ndarray, persons: np.ndarray, people: np.ndarray, expected: np.ndarray
) -> np.ndarray:
    """The shares within age and gender, scaled until the nation has the `expected` ones."""
    cells = (persons * people[:, None, None] / people.sum())[..., None] + 1e-15
    margins = [Margin(cells.sum(axis=0, keepdims=True) * expected), Margin(cells)]
    return _within(ipf(cells * (shares + 1e-4 * expected), margins, _SWEEPS, _TOLERANCE))


def move_schooling(shares: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The shares within age and gender, changed as the nation's are from one year to another."""
    floor = 0.01  # a ratio of two tiny shares says nothing
    return _within(((shares + floor) * (after + floor) / (before + floor) - floor).clip(1e-9))


def without_traces(shares: np.ndarray) -> np.ndarray:
    """A share that is nearly nothing takes the fit many steps to reach, and nothing takes none."""
    return _within(np.where(shares < 2e-5, 0, shares))


def _within(counts: np.ndarray) -> np.ndarray:
    return np.asarray(counts / (counts.sum(axis=-1, keepdims=True) + 1e-300))
