"""Persons to sites by capacity and distance (algorithms 3 and 4 of SPEW's supplement).

A site's pull is its capacity times exp(-distance / decay). No matrix of persons by sites is made:
both are gathered in tiles, a tile is drawn by an upper bound of its pull, and a site in it is
accepted with the ratio of its true pull to that bound. The draws follow the law exactly, but for
sites that are over `_REACH` decays further than the nearest, which are left out.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

NO_SITE = -1
_REACH = 12
_BLOCK = 8  # tiles along each side of the homes that share one list of candidates
_RUN = 1 << 20  # persons at a time


def assign(
    homes: np.ndarray,
    kinds: np.ndarray,
    open_to: Sequence[np.ndarray],
    sites: np.ndarray,
    capacity: np.ndarray,
    decay: float,
    furthest: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """A site for each person, among those that are `open_to` their kind, or else NO_SITE.

    `homes` and `sites` are rows of coordinates in the unit of `decay`, NaN where unknown. A full site
    turns people away at random, and they draw again among those with room. Whoever finds no room
    within `furthest` keeps the site they drew first, and overfills it.
    """
    first = _draw_all(homes, kinds, open_to, sites, capacity, decay, rng)
    chosen, room = first.copy(), np.ceil(capacity).astype(np.int64)
    waiting = np.flatnonzero(first != NO_SITE)
    while len(waiting):
        waiting = rng.permutation(waiting)
        waiting = waiting[np.argsort(chosen[waiting], kind="stable")]
        wanted = chosen[waiting]
        admitted = np.arange(len(wanted)) - np.searchsorted(wanted, wanted) < room[wanted]
        room -= np.bincount(wanted[admitted], minlength=len(room))
        waiting = waiting[~admitted]
        again = _draw_all(
            homes[waiting], kinds[waiting], open_to, sites, room, decay, rng, furthest
        )
        chosen[waiting] = np.where(again == NO_SITE, first[waiting], again)
        waiting = waiting[again != NO_SITE]
    return chosen


def _draw_all(
    homes: np.ndarray,
    kinds: np.ndarray,
    open_to: Sequence[np.ndarray],
    sites: np.ndarray,
    weights: np.ndarray,
    decay: float,
    rng: np.random.Generator,
    furthest: float = np.inf,
) -> np.ndarray:
    drawn = np.full(len(homes), NO_SITE)
    for persons in _groups(kinds):
        own = open_to[kinds[persons[0]]]
        if len(own := own[weights[own] > 0]):
            drawn[persons] = own[draw(homes[persons], sites[own], weights[own], decay, rng)]
    if furthest == np.inf:
        return drawn
    # Whoever drew too far, and has room within reach, takes the nearest that has some.
    far = np.flatnonzero(drawn != NO_SITE)
    far = far[np.linalg.norm(homes[far] - sites[drawn[far]], axis=1) > furthest]
    for persons in (far[group] for group in _groups(kinds[far])):
        own = open_to[kinds[persons[0]]]
        own = own[(weights[own] > 0) & ~np.isnan(sites[own, 0])]
        nearest = KDTree(sites[own]).query(homes[persons], distance_upper_bound=furthest)[1]
        drawn[persons] = np.append(own, NO_SITE)[nearest]
    return drawn


def draw(
    homes: np.ndarray,
    sites: np.ndarray,
    weights: np.ndarray,
    decay: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """One independent draw per home. Without coordinates on either side, only the weight counts."""
    drawn = rng.choice(len(sites), len(homes), p=weights / weights.sum())
    located = np.flatnonzero(~np.isnan(sites[:, 0]))
    near = np.flatnonzero(~np.isnan(sites[drawn, 0]) & ~np.isnan(homes[:, 0]))
    if len(near):
        tiles = _SiteTiles(sites[located] / decay, weights[located])
        for block in _groups(_tile(homes[near] / decay / _BLOCK)):
            for persons in np.array_split(near[block], 1 + len(block) // _RUN):
                drawn[persons] = located[tiles.draw(homes[persons] / decay, rng)]
    return drawn


class _SiteTiles:
    """Sites in tiles. All distances are in decays."""

    def __init__(self, sites: np.ndarray, weights: np.ndarray) -> None:
        tile, self.centres, self.radii = _gather(sites)
        self.sites, self.order = sites, np.argsort(tile, kind="stable")
        self.ends = np.cumsum(weights[self.order], dtype=float)
        self.weights = np.bincount(tile, weights)
        self.last = np.cumsum(np.bincount(tile)) - 1
        self.tree = KDTree(self.centres)

    def draw(self, homes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        tile, centres, radii = _gather(homes)
        middle = centres.mean(axis=0)
        reach = self.tree.query(centres)[0].max() + _REACH + 2 * (radii.max() + self.radii.max())
        reach += np.linalg.norm(centres - middle, axis=1).max()
        near = np.array(self.tree.query_ball_point(middle, reach, return_sorted=True))
        least = np.maximum(
            0, cdist(centres, self.centres[near]) - radii[:, None] - self.radii[near]
        )
        pull = np.cumsum(self.weights[near] * np.exp(least.min(axis=1)[:, None] - least), axis=1)
        ladder = (pull / pull[:, -1:] + np.arange(len(centres))[:, None]).ravel()
        drawn, todo = np.empty(len(homes), dtype=np.int64), np.argsort(tile, kind="stable")
        while len(todo):
            row, (across, within, trial) = tile[todo], rng.random((3, len(todo)))
            column = np.searchsorted(ladder, row + across, "right") - row * len(near)
            column = np.minimum(column, len(near) - 1)
            last, weight = self.last[near[column]], self.weights[near[column]]
            slot = np.searchsorted(self.ends, self.ends[last] - weight * within)
            drawn[todo] = self.order[slot]
            distance = np.linalg.norm(homes[todo] - self.sites[drawn[todo]], axis=1)
            todo = todo[trial > np.exp(least[row, column] - distance)]
        return drawn


def _tile(points: np.ndarray) -> np.ndarray:
    corners = np.floor(points - points.min(axis=0)).astype(np.int64)
    return np.ravel_multi_index(tuple(corners.T), corners.max(axis=0) + 1)


def _gather(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each point's tile, and the tiles' centres and radii."""
    tile = np.unique(_tile(points), return_inverse=True)[1]
    centres = np.column_stack([np.bincount(tile, axis) / np.bincount(tile) for axis in points.T])
    radii = np.zeros(len(centres))
    np.maximum.at(radii, tile, np.linalg.norm(points - centres[tile], axis=1))
    return tile, centres, radii


def _groups(labels: np.ndarray) -> Iterator[np.ndarray]:
    if len(order := np.argsort(labels, kind="stable")):
        yield from np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
