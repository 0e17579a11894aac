"""Years of age: drawn where a seed has only classes, and spread where respondents rounded them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popweave.core.attributes import (
    AGE_STARTS,
    AGE_YEARS,
    CHILD,
    COLUMNS,
    MAX_AGE,
    PARTNER,
    RELATIVE,
    age_class,
    roster_columns,
)
from popweave.core.randomness import generator
from popweave.core.seed import Seed
from popweave.fit.ipf import Margin, ipf
from popweave.world.surveys.schooling import YOUNG, course

LEAST_GAP = 13  # years between a head and the head's child
_YEARS = np.arange(MAX_AGE + 1)
_IN_CLASS = age_class(_YEARS) == np.arange(len(AGE_STARTS) + 1)[:, None]
# Those who reach each age under Gompertz's law, with most deaths at 84.
_SURVIVORS = np.exp(-np.exp((_YEARS - 84) / 9))
_BLUR = 2.5  # years; it leaves under 1% of a wave of five years
_FOLDED = np.abs(_YEARS[:, None] - np.stack([_YEARS, -1 - _YEARS])[:, None])
_SMOOTHER = np.exp(-0.5 * (_FOLDED / _BLUR) ** 2).sum(axis=0)


def _bell(gaps: np.ndarray, usual: float, spread: float) -> np.ndarray:
    """Student's t, as a few gaps are very wide."""
    return (1 + ((gaps - usual) / spread) ** 2 / 6) ** -3.5


_GAPS = _YEARS[:, None] - _YEARS
_BIRTHS = _bell(_GAPS, 28, 6) * np.where(_GAPS >= 16, 1, 1e-9)  # by the years of parent and child
_WIVES = _bell(_GAPS, 3, 3.5)
_COUPLES = np.stack([_WIVES.T, _WIVES])  # by the head's gender, own years and the partner's years
_USUAL_YOUTH = np.array([0.1, 0.1, 0.4, 0.25, 0.15])  # the levels of EDUC at 15 to 24
_GROWN = np.interp(_YEARS, [14, 18, 25], [0.01, 0.1, 1])  # few head a household or marry so young


def draw_years(seed: Seed) -> Seed:
    """The seed with years within each class: the head's, then the partner's, then the children's."""
    rng, of, heads = generator(0, "years"), seed.household, seed.starts
    classes, relation = seed.columns["AGE"], seed.columns["RELATE_HEAD"]
    partners, children = np.flatnonzero(relation == PARTNER), np.flatnonzero(relation == CHILD)
    gender, base = seed.columns["GENDER"][heads], _IN_CLASS * _SURVIVORS
    # Members of one class take turns through it, or a fifth of small siblings would be twins.
    _, first, group, alike = np.unique(
        of * 16 + classes, return_index=True, return_inverse=True, return_counts=True
    )
    points = (
        rng.random(len(alike))[group] + (np.arange(len(of)) - first[group]) / alike[group]
    ) % 1
    points[heads], points[partners] = rng.random(len(heads)), rng.random(len(partners))
    years = np.zeros(len(of), dtype=np.int8)
    by_level, level = _schooling_by_year(seed)

    def draw(rows: np.ndarray, likelihood: np.ndarray) -> None:
        steps = (base[classes[rows]] * by_level[level[rows]] * likelihood).cumsum(axis=1)
        years[rows] = (steps <= points[rows, None] * steps[:, -1:]).sum(axis=1)

    # Siblings are not born independently, so only the eldest and the youngest tell of the parents.
    parent_of = np.vstack([np.ones(len(_YEARS)), base[1:] @ _BIRTHS.T])
    eldest = np.maximum.reduceat(np.where(relation == CHILD, classes, 0), heads)
    youngest = np.minimum.reduceat(np.where(relation == CHILD, classes, eldest[of]), heads)
    parents = _GROWN * np.sqrt(parent_of[eldest] * parent_of[youngest])
    homes, married = of[partners], np.ones(parents.shape)
    married[homes] = (_COUPLES @ base.T)[gender[homes], :, classes[partners]]
    draw(heads, parents * married)
    draw(partners, parents[homes] * _COUPLES[gender[homes], years[heads[homes]]])
    younger = np.minimum.reduceat(np.where(relation <= PARTNER, years, MAX_AGE), heads)
    draw(children, _BIRTHS[younger[of[children]]])
    draw(np.flatnonzero(relation > CHILD), np.ones(1))
    return _with(seed, years)


def _schooling_by_year(seed: Seed) -> tuple[np.ndarray, np.ndarray]:
    """The chance of each level of EDUC (row) at each year, and each person's row.

    It follows the usual course of schooling, and gives each class of age the seed's own levels.
    """
    chances = np.ones((len(_USUAL_YOUTH), len(_YEARS)))
    if not seed.has("EDUC"):
        return chances, np.zeros(len(seed.household), dtype=int)
    level, weights = seed.columns["EDUC"] - 1, seed.weights[seed.household]
    chances[1:, : YOUNG[0]] = 1e-6
    chances[:, YOUNG] = course(_USUAL_YOUTH).T + 1e-6
    for age in np.unique(age_class(YOUNG)):
        counts = np.bincount(level, weights * (seed.columns["AGE"] == age), len(chances))
        shares = (counts + 1e-9) / (counts + 1e-9).sum() * _IN_CLASS[age].sum()
        margins = [Margin(shares[:, None]), Margin(np.ones((1, _IN_CLASS[age].sum())))]
        chances[:, _IN_CLASS[age]] = ipf(chances[:, _IN_CLASS[age]], margins, sweeps=50)
    return chances, level


def grown_older(seed: Seed, eldest: np.ndarray, least: int = 0) -> Seed:
    """Each household some years later, when its eldest member has reached the age `eldest`.

    Members age alike, so the gaps between them stay. Those under `least` years stay as they are.
    """
    years = seed.columns[AGE_YEARS].astype(np.int64)
    later = np.maximum(eldest - np.maximum.reduceat(years, seed.starts), 0)[seed.household]
    years = np.minimum(years + later * (years >= least), MAX_AGE).astype(np.int8)
    return replace(seed, columns=seed.columns | {AGE_YEARS: years, "AGE": age_class(years)})


def without_top_code(seed: Seed) -> Seed:
    """Where many have the highest age, it means that age and over."""
    years = seed.columns[AGE_YEARS].copy()
    top, counts = int(years.max()), np.bincount(years)
    if top < AGE_STARTS[-1] or counts[top] <= max(2 * counts[top - 3 : top].mean(), 3):
        return seed
    rows, steps = np.flatnonzero(years == top), _SURVIVORS[top:].cumsum()
    # Partners share their point, and parents lie above their children.
    points = generator(0, "top code").random(len(seed))[seed.household[rows]]
    points[seed.columns["RELATE_HEAD"][rows] == CHILD] = 0
    years[rows] = top + np.searchsorted(steps, points * steps[-1])
    return _with(seed, years)


def least_years(seed: Seed) -> np.ndarray:
    """The least age that each person's other columns allow."""
    declared = [name for name in seed.columns if name in COLUMNS and COLUMNS[name].least_ages]
    return np.asarray(np.max([COLUMNS[n].least_age(seed.columns[n]) for n in declared], axis=0))


def spread_years(
    seed: Seed,
    weights: np.ndarray,
    starts: Sequence[int] = AGE_STARTS,
    last: np.ndarray | None = None,
) -> Seed:
    """The seed with a smooth pyramid under these weights of its households.

    People keep their order by age and stay in their class, of which `starts` has the first years.
    So only heaps move, by a year or two, and nobody below a least age. The members of a household
    move in the same direction.
    If given, `last` is the shape that the last class takes, by gender and year.
    """
    classes = np.searchsorted(starts, _YEARS, side="right")
    low, high = np.searchsorted(classes, classes), np.searchsorted(classes, classes, "right") - 1
    years, men = seed.columns[AGE_YEARS].copy(), seed.columns["GENDER"] == 1
    order = seed.rows(generator(0, "spread").permutation(np.flatnonzero(weights > 0)))
    order = order[np.argsort((years.astype(np.uint8) + np.uint8(128) * men)[order], kind="stable")]
    least = np.minimum(least_years(seed), years)
    for gender, rows in enumerate(np.split(order, [len(order) - men[order].sum()])):
        given, mass = years[rows].astype(np.intp), weights[seed.household[rows]]
        counts = np.bincount(given, mass, len(_YEARS))
        smooth = _SMOOTHER @ counts + 1e-300
        if last is not None:
            smooth[starts[-1] :] = last[gender]
        scales = np.bincount(classes, counts) / np.bincount(classes, smooth).clip(1e-300)
        smooth *= scales[classes]
        ends = np.searchsorted(mass.cumsum() - mass / 2, smooth.cumsum(), side="right")
        ends[-1] = len(rows)
        spread = np.repeat(_YEARS, np.diff(ends, prepend=0))
        # Rounding errors must not carry a light person over the edge of a class.
        years[rows] = np.maximum(spread.clip(low[given], high[given]), least[rows])
    return _with(seed, years)


def smooth_pyramid(seed: Seed, copies: np.ndarray, oldest: Sequence[Sequence[float]] = ()) -> Seed:
    """A fitted region's years, spread within their five-year class, as much-copied templates heap too.

    `oldest` has, by gender, the nation's shares of the last few classes. The fit counts those as one.
    """
    starts, last = range(0, MAX_AGE + 1, 5), None
    if len(oldest):
        starts = starts[: len(starts) - len(oldest[0]) + 1]
        last = np.array([_by_year(np.add(shares, 1e-9)) for shares in oldest])
    spread = spread_years(seed, copies.astype(float), starts, last)
    stays = np.zeros(len(seed), dtype=bool)
    stays[seed.household[_impossible(spread)]] = True
    return _with(
        seed, np.where(stays[seed.household], *(s.columns[AGE_YEARS] for s in (seed, spread)))
    )


def _by_year(shares: np.ndarray) -> np.ndarray:
    """The shares of five-year classes and then of MAX_AGE, as a curve over their years."""
    steps = np.arange(5 * len(shares) - 4)
    curve = np.exp(np.interp(steps, steps[::5] + 2, np.log(shares)))
    return np.asarray(curve * (shares / np.bincount(steps // 5, curve))[steps // 5])


def _impossible(seed: Seed) -> np.ndarray:
    years = seed.columns[AGE_YEARS]
    gaps = years[seed.starts][seed.household] - years
    return (seed.columns["RELATE_HEAD"] == CHILD) & (gaps < LEAST_GAP)


def with_possible_relations(seed: Seed) -> Seed:
    """A head who is a child gets the least age of heads. A partner who is a child becomes a
    relative, and so does a head's child who is nearly as old, being a stepchild or an in-law."""
    relation, years = seed.columns["RELATE_HEAD"].copy(), seed.columns[AGE_YEARS].copy()
    least = COLUMNS["RELATE_HEAD"].least_age(relation)
    years[seed.starts] = np.maximum(years, least)[seed.starts]
    seed = replace(seed, columns=seed.columns | {AGE_YEARS: years, "AGE": age_class(years)})
    relation[_impossible(seed) | (years < least)] = RELATIVE
    mended = {"RELATE_HEAD": relation, **roster_columns(relation, seed.sizes)}
    return replace(seed, columns=seed.columns | mended)


def _with(seed: Seed, years: np.ndarray) -> Seed:
    return replace(seed, columns=seed.columns | {AGE_YEARS: years})
