"""Households into dwellings: the spatial allocation of Felsenstein, Samuels and Grinberger (2016)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_USUAL_AREA = 70.0  # square metres; densities are compared with each other, so it cancels out


@dataclass(frozen=True)
class Stock:
    """A zone's dwellings. `price` is per square metre; an unknown area or price is NaN."""

    building: np.ndarray
    area: np.ndarray
    price: np.ndarray


def complete_stock(
    listed: Stock,
    floor_space: np.ndarray,
    building_price: np.ndarray,
    households: int,
    min_floor_space: float,
    rng: np.random.Generator,
) -> Stock:
    """The listed dwellings, followed by as many synthetic ones as the households lack.

    An unknown area or price is the building's mean, or else the zone's.
    """
    usual_area = _means(listed.building, listed.area, np.full(len(floor_space), np.nan))
    usual_price = _means(listed.building, listed.price, building_price)
    measured = ~np.isnan(listed.area)
    typical = np.nan_to_num(usual_area, nan=_USUAL_AREA)
    area = np.where(measured, listed.area, typical[listed.building])
    taken = np.bincount(listed.building, area, len(floor_space)).astype(float)
    lacking = max(0, households - len(area))
    added = synthetic_buildings(taken, floor_space, typical, lacking, min_floor_space, rng)
    building = np.concatenate([listed.building, added])
    if measured.any():
        sizes = _draw_areas(listed.building[measured], listed.area[measured], added, rng)
        area = np.concatenate([area, sizes])
    else:
        area = floor_space[building] / np.bincount(building)[building]
    price = np.concatenate([listed.price, np.full(lacking, np.nan)])
    return Stock(building, area, np.where(np.isnan(price), usual_price[building], price))


def _means(building: np.ndarray, values: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """Per building, the mean of its known values, or else what is `stated`, or the zone's mean."""
    known = ~np.isnan(values)
    counts = np.bincount(building[known], minlength=len(stated))
    sums = np.bincount(building[known], values[known], len(stated))
    means = np.where(counts > 0, sums / np.maximum(counts, 1), stated)
    pool = np.concatenate([values[known], stated[(counts == 0) & ~np.isnan(stated)]])
    return np.where(np.isnan(means), pool.mean(), means) if len(pool) else means


def synthetic_buildings(
    taken: np.ndarray,
    floor_space: np.ndarray,
    area: np.ndarray,
    count: int,
    min_floor_space: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """A building for each new dwelling, by the paper's linear density rule.

    Density is the share of the floor space that dwellings have `taken`. A building's chance falls
    linearly from its highest, when it is empty, to 0 at the zone's density. Densities are brought
    up to date as dwellings are added, or a shed would get as many as a tower.
    """
    usable = np.flatnonzero(floor_space >= min(min_floor_space, floor_space.max()))
    taken, space, area = taken[usable], np.maximum(floor_space[usable], 1e-6), area[usable]
    added = [np.zeros(0, dtype=np.int64)]
    while count:
        density = taken.sum() / space.sum()
        chance = np.maximum(0, 1 - taken / space / density) if density else np.ones(len(space))
        chance = chance if chance.any() else space
        # Few enough at a time that no density moves much between updates.
        step = min(
            count, 1 + int(max(chance.sum() / chance.max() / 4, taken.sum() / area.mean() / 2000))
        )
        drawn = rng.choice(len(space), step, p=chance / chance.sum())
        np.add.at(taken, drawn, area[drawn])
        added.append(usable[drawn])
        count -= step
    return np.concatenate(added)


def _draw_areas(
    building: np.ndarray, area: np.ndarray, added: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The area of a known dwelling of the same building, or else of the zone."""
    order = np.argsort(building, kind="stable")
    first, last = (np.searchsorted(building[order], added, side) for side in ("left", "right"))
    none = first == last
    return area[order[rng.integers(np.where(none, 0, first), np.where(none, len(area), last))]]


def match(
    income: np.ndarray,
    size: np.ndarray,
    stock: Stock,
    weights: Sequence[float],
    rng: np.random.Generator,
) -> np.ndarray:
    """Each household's dwelling: the one of its own rank. Spare ones are left vacant at random.

    `weights` are those of income and price, of size and area, and of chance.
    """
    occupied = rng.permutation(len(stock.building))[: len(size)]

    def order(means: np.ndarray, room: np.ndarray) -> np.ndarray:
        score = np.dot(weights, [percentiles(means), percentiles(room), rng.random(len(size))])
        return np.lexsort((rng.random(len(size)), score))

    dwelling = np.empty(len(size), dtype=np.int64)
    dwelling[order(income, size)] = occupied[order(stock.price[occupied], stock.area[occupied])]
    return dwelling


def percentiles(values: np.ndarray) -> np.ndarray:
    """Ranks from 0 to 1. Ties share their middle, and the unknown get a half."""
    known = np.sort(values[~np.isnan(values)])
    below, upto = (np.searchsorted(known, values, side) for side in ("left", "right"))
    return np.where(np.isnan(values), 0.5, (below + upto) / (2 * max(len(known), 1)))
