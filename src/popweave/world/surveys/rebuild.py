"""Step 1c: template households from joint distributions, to stand for a survey or to enrich one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from popweave.core.attributes import (
    CHILD,
    HEAD,
    NON_RELATIVE,
    PARTNER,
    RELATIVE,
    SURVEYED,
    UNAVAILABLE,
)
from popweave.core.randomness import generator
from popweave.core.seed import Seed, pool
from popweave.world.surveys.ages import draw_years
from popweave.world.surveys.tables import (
    CODES,
    LAYOUTS,
    OF_HEAD,
    WITH_PARTNER,
    Layout,
    Tally,
    tabulate,
)
from popweave.world.surveys.zeros import complete

AMPLE = 15_000  # households, of which thinning keeps the rarer ones
_LEAST_ADDED = 2_000
_SPREAD = 0.4  # a kind of household gets templates in proportion to this power of its share
# Enriching also serves regions unlike the surveyed country, such as a poor one with finished roofs.
# So this part of the added households draws its setting, head and dwelling regardless of the rest.
_LOOSE = 0.35

Columns = dict[str, np.ndarray]


def rebuild(tallies: Mapping[str, Tally], households: int = AMPLE) -> Seed:
    """A seed of about this many households, whose weights add up to 1."""
    shares = _shares(LAYOUTS["kind"], tallies["kind"]).ravel()
    return _draw_households(tallies, shares, _allot(shares, 0 * shares, households)).distinct()


def enrich(sample: Seed, share: float) -> Seed:
    """The sample and households drawn from its filled tables, which get `share` of the weight.

    Each kind (type and size class) keeps its weight, and a rare one rests mostly on added households.
    In a large sample they go to the rare kinds only, and weigh no more than the surveyed ones.
    """
    tallies = tabulate(sample)
    shares = _shares(LAYOUTS["kind"], tallies["kind"])
    heads = [sample.columns[name][sample.starts] - 1 for name in LAYOUTS["kind"].axes]
    kind, shares = np.ravel_multi_index(heads, shares.shape), shares.ravel()
    surveyed = np.bincount(kind, minlength=len(shares))
    spare = (surveyed * max(0, 1 - AMPLE / len(sample))).astype(np.int64)
    counts = _allot(shares, spare, max(_LEAST_ADDED, min(len(sample), AMPLE - len(sample))))
    share = min(share, counts.sum() / (counts.sum() + len(sample)))

    # An added household weighs `ratio` times a surveyed one of its kind, the same in all kinds.
    ratios = np.geomspace(1e-6, 1e6, 2000)[:, None]
    parts = ratios * counts / np.maximum(ratios * counts + surveyed, 1e-12)
    part = parts[np.abs(parts @ shares - share).argmin()]
    added = _draw_households(tallies, shares * part, counts, _LOOSE)
    kept = replace(sample, weights=sample.weights * (1 - part[kind]))
    total = sample.weights.sum()
    return pool([kept, added], [total * (1 - share), total * share]).distinct()


def _allot(shares: np.ndarray, present: np.ndarray, households: int) -> np.ndarray:
    """How many households to add to each kind, so that the rare ones get many too."""
    claim = np.where(shares > 0, np.maximum(shares, 1e-3), 0) ** _SPREAD
    levels = np.geomspace(1, 100 * households, 4000)[:, None]
    counts = np.maximum(np.ceil(levels * claim) - present, 0).astype(np.int64)
    return counts[np.searchsorted(counts.sum(axis=1), households)]


def _draw_households(
    tallies: Mapping[str, Tally], shares: np.ndarray, counts: np.ndarray, loose: float = 0
) -> Seed:
    """`counts` households of each kind, which together have its share of the weight."""
    kind = np.repeat(np.arange(len(counts)), counts)
    weights = shares[kind] / counts[kind]
    types, classes = np.divmod(kind, len(CODES["HHSIZE_CAT"]))
    homes = {"HHTYPE": types + 1, "HHSIZE_CAT": classes + 1, "RELATE_HEAD": 0 * kind + HEAD}
    for name in ("household", "head", "dwelling", "farm"):
        _draw(name, tallies, homes, weights, loose)
        weights *= shares[kind] / np.bincount(kind, weights)[kind]
    for name in ("size", "children"):
        _draw(name, tallies, homes, weights)
    partners = np.isin(homes["HHTYPE"], WITH_PARTNER)
    homes["OTHERS"] = homes["SIZE"] - 1 - partners - homes["CHILDREN"]
    _draw("others", tallies, homes, weights)

    roster = {
        HEAD: 0 * kind + 1,
        PARTNER: partners,
        CHILD: homes["CHILDREN"],
        RELATIVE: homes["OTHERS"] - homes["NON_RELATIVES"],
        NON_RELATIVE: homes["NON_RELATIVES"],
    }
    sizes = homes["SIZE"]
    of = np.repeat(np.arange(len(kind)), sizes)
    persons = {name: column[of] for name, column in homes.items()}
    relation = np.repeat(np.tile(list(roster), len(kind)), np.column_stack([*roster.values()]).flat)
    persons |= {"RELATE_HEAD": relation} | {own: persons[n].copy() for n, own in OF_HEAD.items()}
    _draw("partner", tallies, persons, weights[of])
    parents = np.where(relation <= PARTNER, persons["AGE"], CODES["AGE"][-1])
    persons["PARENT_AGE"] = np.minimum.reduceat(parents, np.cumsum(sizes) - sizes)[of]
    for name in ("child", "other", "partner_educ", "member_educ"):
        _draw(name, tallies, persons, weights[of])
    order = np.lexsort((-persons["AGE"], np.minimum(relation, CHILD), of))
    columns = {name: persons[name][order].astype(np.int8) for name in SURVEYED}
    return draw_years(Seed(columns, sizes, weights))


def _draw(
    name: str, tallies: Mapping[str, Tally], columns: Columns, weights: np.ndarray, loose: float = 0
) -> None:
    """Add the table's drawn attributes to the columns, for the rows that it is about.

    If `loose`, rare outcomes are drawn more often, and their `weights` lowered to make up for it.
    """
    layout = LAYOUTS[name]
    rows = np.flatnonzero(np.isin(columns["RELATE_HEAD"], layout.of))
    lacking = _unavailable(tallies)
    codes = {axis: [UNAVAILABLE] if axis in lacking else CODES[axis] for axis in layout.axes}
    shares = _shares(layout, tallies[name], codes)
    shape = shares.shape[len(layout.given) :]
    given = np.ravel_multi_index(
        [columns[axis][rows] - codes[axis][0] for axis in layout.given],
        shares.shape[: len(layout.given)],
    )
    shares = shares.reshape(-1, np.prod(shape))
    wanted = (1 - loose) * _by_row(shares) + loose * _by_row(np.cbrt(shares.sum(0)) * (shares > 0))
    chances = _by_row(wanted ** (1 - loose))
    steps = chances.cumsum(axis=1)[given]
    points = _spread(given, weights[rows], generator(0, "rebuild", name)) * steps[:, -1]
    cell = (steps <= points[:, None]).sum(axis=1)
    weights[rows] *= wanted[given, cell] / chances[given, cell]
    drawn = np.unravel_index(cell, shape)
    for axis, positions in zip(layout.drawn, drawn, strict=True):
        columns.setdefault(axis, np.zeros(len(weights), dtype=np.int64))
        columns[axis][rows] = positions + codes[axis][0]


def _spread(group: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Uniform numbers that cover 0 to 1 evenly by weight in each group: systematic sampling."""
    order = np.lexsort((rng.random(len(group)), group))
    totals = np.bincount(group, weights)
    points = np.empty(len(group))
    share = (weights / totals[group])[order]
    points[order] = np.cumsum(share) - share / 2
    return (points + rng.random(len(totals))[group]) % 1


def _unavailable(tallies: Mapping[str, Tally]) -> set[str]:
    heads = [tallies[name].cells for name in ("head", "dwelling", "farm")]
    lacking = {axis for cells in heads for axis in cells if (cells[axis] == UNAVAILABLE).any()}
    return {str(axis) for axis in lacking} | {own for n, own in OF_HEAD.items() if n in lacking}


def _shares(layout: Layout, tally: Tally, codes: Mapping[str, list[int]] = CODES) -> np.ndarray:
    """The table as an array with an axis per attribute, its zeros filled."""
    table = np.zeros([len(codes[axis]) for axis in layout.axes])
    cells = tuple(tally.cells[axis].to_numpy(np.int64) - codes[axis][0] for axis in layout.axes)
    np.add.at(table, cells, tally.cells["weight"].to_numpy(float))
    grid = np.ix_(*(codes[axis] for axis in layout.axes))
    return complete(table, layout.prior(dict(zip(layout.axes, grid, strict=True))), tally.records)


def _by_row(table: np.ndarray) -> np.ndarray:
    return table / np.maximum(table.sum(axis=1, keepdims=True), np.finfo(float).tiny)
