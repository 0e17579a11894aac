"""Ranking and cutting: how a column gets its target shares without a draw for each person.

Templates, or their members, are ordered by a score, and the order is cut where the shares say. A
draw for each person would leave no two copies of a template equal, and the compact file as long as
the population. Here a template is split only where a cut falls in it, or where it is too heavy.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popweave.core.attributes import UNAVAILABLE, Level
from popweave.core.seed import Seed

HEAVIEST = 0.005  # the largest share of a region's persons that one draw of chance decides


@dataclass(frozen=True)
class Cut:
    """The same people as `counts` copies of `seed`, in which some templates are now several.

    The other arrays have an entry for each unit of the new seed, which is a template or a member.
    `ranks` is the share of its group's persons that lies below its middle, and `source` is the
    position that it had before, so `array[source]` carries an array over.
    """

    seed: Seed
    counts: np.ndarray
    classes: np.ndarray
    ranks: np.ndarray
    source: np.ndarray


def cut_weights(
    order: np.ndarray, weights: np.ndarray, shares: np.ndarray, least: ArrayLike = 0.0
) -> np.ndarray:
    """Classes from 0 that have these `shares` of the weights, and each about `least` in any case.

    This is for a seed before its fit, whose weights are only a start: nothing is split, and a unit
    goes to the class in which its middle lies.
    """
    wanted = np.maximum(shares, np.multiply(least, shares.sum()))
    middle = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    classes = np.empty(len(order), dtype=np.int8)
    classes[order] = np.searchsorted(np.cumsum(wanted)[:-1], middle * wanted.sum(), side="right")
    return classes


def rank_and_cut(
    seed: Seed,
    counts: np.ndarray,
    level: Level,
    score: np.ndarray,
    shares: ArrayLike,
    rng: np.random.Generator,
    groups: np.ndarray | None = None,
    chance: float = 1.0,
    heaviest: float = HEAVIEST,
) -> Cut:
    """Classes from 0, for the lowest scores, that hold these `shares` of the persons.

    `score` and `groups` have an entry per template, or at the `level` of persons, per member.
    With `groups`, which count from 0, `shares` has a row for each. A unit of group -1, or of a
    group whose shares are all 0, gets the class -1. Normal noise with the standard deviation
    `chance` is added to the score. A cut is missed by at most half a household, or half a person.
    """
    shares = np.atleast_2d(np.asarray(shares, dtype=float))
    groups = np.zeros(len(score), dtype=int) if groups is None else groups
    template, copies = _lighten(seed.sizes, counts, heaviest)
    source, owner = _units(seed, template, level)
    group = groups[source]
    ranked = np.flatnonzero((group >= 0) & (shares.sum(axis=1) > 0)[group])
    noisy = score[source[ranked]] + chance * rng.standard_normal(len(ranked))
    ranked = ranked[_order(noisy, group[ranked])]

    # All ranked persons stand in one line, group after group, and each unit holds a stretch of it.
    per_copy = seed.sizes[source] if level == "household" else np.ones(len(source), dtype=int)
    persons = (copies[owner] * per_copy)[ranked]
    starts = np.cumsum(persons) - persons
    group_size = np.bincount(group[ranked], persons, len(shares))
    group_start, edges = _edges(group_size, shares)

    inner = edges[group_size > 0].ravel()
    at = np.searchsorted(starts, inner, side="right") - 1
    copies_below = np.rint((inner - starts[at]) / per_copy[ranked[at]]).astype(int)
    piece, skipped, copies = _split(copies, owner[ranked[at]], copies_below)

    start = np.full(len(source), np.nan)
    start[ranked] = starts
    unit, owner = _units(Seed({}, seed.sizes[template], np.empty(0)), piece, level)
    middle = start[unit] + (skipped + copies / 2)[owner] * per_copy[unit]
    group = group[unit]
    classes = np.searchsorted(edges.ravel(), middle, side="right") - group * edges.shape[1]
    classes = np.where(np.isnan(middle), UNAVAILABLE, classes.clip(0, edges.shape[1]))
    ranks = (middle - group_start[group]) / np.maximum(group_size[group], 1)
    return Cut(seed.take(template[piece]), copies, classes.astype(np.int8), ranks, source[unit])


def cut_members(
    score: np.ndarray,
    copies: np.ndarray,
    shares: np.ndarray,
    groups: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """The classes of `rank_and_cut` for members with so many `copies`, with no template split.

    This is for many cuts in a row, of templates that are `lightened`. A member in whom a cut falls
    goes to one side, and what that misses is made up in the groups that follow. So the sum over
    neighbouring groups is missed by no more than a single group is.
    """
    if not len(score):
        return np.zeros(0, dtype=np.int8)
    order = _order(score + rng.standard_normal(len(score), np.float32), groups)
    persons = copies.take(order)
    ends, group_size = np.cumsum(persons), np.bincount(groups, copies, len(shares))
    group_start, edges = _edges(group_size, shares)
    stops = np.searchsorted(ends, np.column_stack([edges, group_start + group_size]), side="right")
    straddling = stops[:, :-1].clip(max=len(ends) - 1)
    inside = edges - (ends[straddling] - persons[straddling])
    for cut in range(edges.shape[1]):
        owed, sizes = 0.0, persons[straddling[:, cut]].tolist()
        for group, (below, size) in enumerate(zip(inside[:, cut].tolist(), sizes, strict=True)):
            if 0 < below < size and (owed := owed + below) > size / 2:
                owed -= size
                stops[group, cut] += 1
    lengths = np.diff(np.maximum.accumulate(stops.ravel()), prepend=0)
    classes = np.empty(len(order), dtype=np.int8)
    classes[order] = np.tile(np.arange(shares.shape[1], dtype=np.int8), len(shares)).repeat(lengths)
    return classes


def lightened(seed: Seed, counts: np.ndarray) -> tuple[Seed, np.ndarray]:
    """The templates that are used, with the heavy ones in even parts."""
    template, copies = _lighten(seed.sizes, counts, HEAVIEST)
    return seed.take(template[copies > 0]), copies[copies > 0]


def _order(score: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """By group, and in each by score. One sort of packed numbers is faster than two argsorts."""
    if not len(score):
        return np.zeros(0, dtype=np.int64)
    position_bits, low = len(score).bit_length(), score.min()
    packed = ((score - low) * (2**23 / max(score.max() - low, 1e-9))).astype(np.int64)
    packed |= np.left_shift(groups, 24, dtype=np.int64)
    packed <<= position_bits
    packed |= np.arange(len(score))
    packed.sort()
    packed &= (1 << position_bits) - 1
    return packed


def _edges(group_size: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With all persons in one line, group after group: where each group starts, and its cuts."""
    group_start, running = np.cumsum(group_size) - group_size, shares.cumsum(axis=1)
    below = running[:, :-1] / np.maximum(running[:, -1:], 1e-300)
    return group_start, group_start[:, None] + below * group_size[:, None]


def _units(seed: Seed, templates: np.ndarray, level: Level) -> tuple[np.ndarray, np.ndarray]:
    """The units of these templates, as positions in the seed and in `templates`."""
    positions = np.arange(len(templates))
    if level == "household":
        return templates, positions
    return seed.rows(templates), positions.repeat(seed.sizes[templates])


def _lighten(
    sizes: np.ndarray, counts: np.ndarray, heaviest: float
) -> tuple[np.ndarray, np.ndarray]:
    """Heavy templates in even parts: the template of each part, and its copies."""
    persons = sizes * counts
    parts = np.ceil(persons / (heaviest * max(persons.sum(), 1))).astype(int)
    parts = np.maximum(np.minimum(parts, counts), 1)
    template = np.arange(len(sizes)).repeat(parts)
    number = np.arange(len(template)) - (np.cumsum(parts) - parts)[template]
    return template, (counts[template] + number) // parts[template]


def _split(
    copies: np.ndarray, templates: np.ndarray, after: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split `templates` after so many copies each.

    Returns each piece's template, the copies of that template before it, and its own copies.
    """
    inside = (after > 0) & (after < copies[templates])
    templates, after = np.unique(np.array([templates[inside], after[inside]]), axis=1)
    piece = np.insert(np.arange(len(copies)), templates + 1, templates)
    skipped = np.insert(np.zeros(len(copies), dtype=int), templates + 1, after)
    last = np.diff(piece, append=-1) != 0
    return piece, skipped, np.where(last, copies[piece], np.roll(skipped, -1)) - skipped
