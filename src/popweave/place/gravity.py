"""Persons to sites by capacity and distance (algorithms 3 and 4 of SPEW's supplement).

A site's pull is its capacity times exp(-distance / decay). No matrix of persons by sites is made:
both are gathered in tiles, a tile is drawn by an upper bound of its pull, and a site in it is
accepted with the ratio of its true pull to that bound. The draws follow the law exactly, but for
sites that are over `REACH` decays further than the nearest, which are left out.

Nothing is searched for. Each choice has a whole number of tickets in a table, rounded up from its
weight, and the step that accepts or rejects takes the rounding back.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

NO_SITE = -1
REACH = 12
_BLOCK = 8  # tiles along each side of the homes that share one list of candidates
_RUN = 1 << 15  # persons at a time, so that their arrays stay in the processor's cache
_TICKETS = 6  # per choice on average; more waste fewer draws, and take longer to lay out


def assign(
    homes: np.ndarray,
    kinds: np.ndarray,
    open_to: Sequence[np.ndarray],
    sites: np.ndarray,
    capacity: np.ndarray,
    decay: float | np.ndarray,
    furthest: float,
    rng: np.random.Generator,
    first: np.ndarray | None = None,
    room: np.ndarray | None = None,
) -> np.ndarray:
    """A site for each person, among those that are `open_to` their kind, or else NO_SITE.

    `homes` and `sites` are rows of coordinates in the unit of `decay`, NaN where unknown. `decay`
    may be by kind. A full site turns people away at random, and they draw again among those with
    room. Whoever finds no room within `furthest` keeps the site they drew first, and overfills it.

    `first` gives that first draw, if it is made. `room` is by default the whole `capacity`.
    """
    if first is None:
        first = draw_by_kind(homes, kinds, open_to, sites, capacity, decay, rng)
    most = np.ceil(capacity).astype(np.int64)
    chosen, room = first.copy(), most if room is None else room
    waiting = np.flatnonzero(first != NO_SITE)
    while len(waiting):
        applied = np.bincount(wanted := chosen[waiting], minlength=len(room))
        full = applied > room
        waiting = rng.permutation(waiting[full[wanted]])
        waiting = waiting[_order(chosen[waiting])]
        # Each full site's applicants now stand together in random order, and the first get in.
        edges = np.cumsum(applied[full]) - applied[full] + room[full]
        waiting = waiting[np.arange(len(waiting)) >= np.repeat(edges, applied[full])]
        room = np.maximum(room - applied, 0)
        pull = np.minimum(room, most)
        again = draw_by_kind(
            homes[waiting], kinds[waiting], open_to, sites, pull, decay, rng, furthest
        )
        chosen[waiting] = np.where(again == NO_SITE, first[waiting], again)
        waiting = waiting[again != NO_SITE]
    return chosen


def draw_by_kind(
    homes: np.ndarray,
    kinds: np.ndarray,
    open_to: Sequence[np.ndarray],
    sites: np.ndarray,
    weights: np.ndarray,
    decay: float | np.ndarray,
    rng: np.random.Generator,
    furthest: float = np.inf,
) -> np.ndarray:
    """One independent draw per person among the sites of their kind, or else NO_SITE."""
    drawn, decays = np.full(len(homes), NO_SITE), np.broadcast_to(decay, len(open_to))
    alike = len(kinds) and kinds.min() == kinds.max()  # a slice spares copies of all the homes
    for persons in [slice(None)] if alike else _groups(kinds):
        offered = open_to[kind := kinds[persons][0]]
        if len(offered := offered[weights[offered] > 0]):
            choices = draw(homes[persons], sites[offered], weights[offered], decays[kind], rng)
            drawn[persons] = offered.take(choices)
    if furthest == np.inf:
        return drawn
    # Whoever drew too far, and has room within reach, takes the nearest that has some.
    far = np.flatnonzero(drawn != NO_SITE)
    far = far[np.linalg.norm(homes[far] - sites[drawn[far]], axis=1) > furthest]
    for persons in (far[group] for group in _groups(kinds[far])):
        offered = open_to[kinds[persons[0]]]
        offered = offered[(weights[offered] > 0) & ~np.isnan(sites[offered, 0])]
        nearest = KDTree(sites[offered]).query(homes[persons], distance_upper_bound=furthest)[1]
        drawn[persons] = np.append(offered, NO_SITE)[nearest]
    return drawn


def draw(
    homes: np.ndarray,
    sites: np.ndarray,
    weights: np.ndarray,
    decay: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """One independent draw per home. Without coordinates on either side, only the weight counts."""
    located, near = ~np.isnan(sites[:, 0]), ~np.isnan(homes[:, 0])
    if not (located.all() and near.all()):
        drawn = rng.choice(len(sites), len(homes), p=weights / weights.sum())
        if (near := near & located[drawn]).any():
            own = np.flatnonzero(located)
            drawn[near] = own[draw(homes[near], sites[own], weights[own], decay, rng)]
        return drawn
    if not len(homes):
        return np.zeros(0, dtype=np.int64)
    tiles = _SiteTiles(sites, weights, decay, 1)
    # Halving the tiles saves a third of the trials, and makes 16 times as many pairs of tiles.
    pairs = len(tiles.starts) * min(len(tiles.starts), 1000)
    if (split := 2 if len(homes) > 16 * pairs else 1) > 1:
        tiles = _SiteTiles(sites, weights, decay, split)
    return tiles.draw(_Tiles(homes, decay, split), rng)


class _Tiles:
    """Points in cubes, `split` of which make a decay. That is the unit of all distances here.

    `axes` has a row of coordinates per dimension, sorted by block and by tile within it. `low` and
    `high` have the corners of the box around each tile's points in the same way.
    """

    def __init__(self, points: np.ndarray, decay: float, split: int) -> None:
        # Single precision is good to a metre in 10,000 km, and halves what memory must move.
        axes = np.empty(points.shape[::-1], np.float32)
        block, within = np.zeros(len(points), np.int64), np.zeros(len(points), np.uint16)
        for axis, given in zip(axes, points.T, strict=True):
            np.divide(given, decay, out=axis, casting="same_kind")
            step = ((axis - axis.min()) * split).astype(np.int32)
            coarse = step // _BLOCK
            block *= coarse.max() + 1
            block += coarse
            within = within * _BLOCK + (step - coarse * _BLOCK).astype(np.uint16)
        tile = block * _BLOCK ** len(axes) + within
        self.order = _order(tile)
        self.axes = axes.take(self.order, axis=1)
        self.starts = _starts(tile[self.order])
        self.counts = np.diff(self.starts, append=len(points))
        self.blocks = block[self.order[self.starts]]
        self.low = np.minimum.reduceat(self.axes, self.starts, axis=1)
        self.high = np.maximum.reduceat(self.axes, self.starts, axis=1)
        self.centres = (self.low + self.high).T / 2
        self.radius = float(np.linalg.norm(self.high - self.low, axis=0).max()) / 2


class _Tickets:
    """Groups of choices, from which to draw one with a single look-up.

    A draw that is kept with the chance `worth` follows the weights. `total` is a group's weight
    before that, so with the rounding up.
    """

    def __init__(self, weights: np.ndarray, counts: np.ndarray) -> None:
        starts = np.cumsum(counts) - counts
        unit = np.add.reduceat(weights, starts) / (counts * _TICKETS)
        exact = weights / np.repeat(unit, counts)
        tickets = np.ceil(exact).astype(np.int64)
        self.worth = (exact / np.maximum(tickets, 1)).astype(np.float32)
        self._choices = np.repeat(np.arange(len(weights)), tickets)
        sizes = np.add.reduceat(tickets, starts)
        self._firsts, self._sizes = np.cumsum(sizes) - sizes, sizes.astype(float)
        self.total = sizes * unit

    def draw(self, groups: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        tickets = (rng.random(len(groups)) * self._sizes.take(groups)).astype(np.int64)
        return self._choices.take(tickets + self._firsts.take(groups))


class _SiteTiles(_Tiles):
    def __init__(self, sites: np.ndarray, weights: np.ndarray, decay: float, split: int) -> None:
        super().__init__(sites, decay, split)
        self.tickets = _Tickets(weights[self.order].astype(float), self.counts)
        self.tree = KDTree(self.centres)

    def draw(self, homes: _Tiles, rng: np.random.Generator) -> np.ndarray:
        """A site for each home, both in the order in which they were given."""
        drawn = np.empty(len(homes.order), dtype=np.int64)
        for own in np.split(np.arange(len(homes.starts)), _starts(homes.blocks)[1:]):
            near, least = self._candidates(homes, own)
            pull = self.tickets.total[near] * np.exp(least.min(axis=1)[:, None] - least)
            pairs = _Tickets(pull.ravel(), np.full(len(own), len(near)))
            tile, least = np.tile(near, len(own)), least.ravel()
            first, rows = homes.starts[own[0]], np.repeat(np.arange(len(own)), homes.counts[own])
            # Those who were rejected go on with the next run, so that no run is short.
            todo, begun = np.zeros(0, dtype=np.int64), 0
            while len(todo) or begun < len(rows):
                fresh = np.arange(begun, begun := min(len(rows), begun + _RUN - len(todo)))
                todo = np.concatenate([todo, fresh])
                pair, persons = pairs.draw(rows.take(todo), rng), todo + first
                drawn[persons] = site = self.tickets.draw(tile.take(pair), rng)
                squares = sum(
                    (here.take(persons) - there.take(site)) ** 2
                    for here, there in zip(homes.axes, self.axes, strict=True)
                )
                chance = np.exp(least.take(pair) - np.sqrt(squares))
                chance *= pairs.worth.take(pair) * self.tickets.worth.take(site)
                todo = todo.take(np.flatnonzero(rng.random(len(todo), np.float32) >= chance))
        given = np.empty_like(drawn)
        given[homes.order] = self.order.take(drawn)
        return given

    def _candidates(self, homes: _Tiles, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The tiles within reach of these tiles of homes, and the least distance of each pair."""
        centres = homes.centres[own]
        middle = centres.mean(axis=0)
        reach = self.tree.query(centres)[0].max() + REACH + 2 * (homes.radius + self.radius)
        reach += np.linalg.norm(centres - middle, axis=1).max()
        near = np.array(self.tree.query_ball_point(middle, reach, return_sorted=True))
        before = self.low[:, None, near] - homes.high[:, own, None]
        behind = homes.low[:, own, None] - self.high[:, None, near]
        return near, np.sqrt((np.maximum(np.maximum(before, behind), 0) ** 2).sum(axis=0))


def _order(labels: np.ndarray) -> np.ndarray:
    """A stable argsort. Sorting each label with its position packed below it is much faster."""
    bits = len(labels).bit_length()
    if int(labels.max(initial=0)).bit_length() + bits > 62:
        return np.argsort(labels, kind="stable")
    packed = np.left_shift(labels, bits, dtype=np.int64)
    packed |= np.arange(len(labels))
    packed.sort()
    packed &= (1 << bits) - 1
    return packed


def _starts(labels: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1]]))


def _groups(labels: np.ndarray) -> Iterator[np.ndarray]:
    if len(order := _order(labels)):
        yield from np.split(order, _starts(labels[order])[1:])
