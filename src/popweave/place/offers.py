"""Which of the user's sites are open to whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from popweave.place.geometry import geocentric


@dataclass(frozen=True)
class Offer:
    """What one kind of person chooses from: some of the user's `sites`, which are `misfit` if they
    are meant for others, or else the made-up ones of the type `fabricated`."""

    sites: np.ndarray
    decay: float
    misfit: bool = False
    fabricated: int | None = None


class Offers:
    """`listed` grows as chunks bring new kinds of person. `sites` is what `read_sites` gives.

    If `fabricates_beyond` is a distance, those with no site within it get made-up ones, and so
    do all of the types in `always_fabricated`.
    """

    def __init__(
        self, sites: pd.DataFrame, fabricates_beyond: float | None, always_fabricated: Sequence[int]
    ) -> None:
        self.sites, self.points = sites, geocentric(sites[["lon", "lat"]].to_numpy(float)) / 1000
        self.fabricates_beyond, self.always_fabricated = fabricates_beyond, always_fabricated
        self.listed: list[Offer] = []
        self._numbers: dict[tuple[object, ...], int] = {}

    def of(
        self, persons: pd.DataFrame, homes: np.ndarray, country: str, codes: Sequence[str]
    ) -> np.ndarray:
        """Each person's offer, as a position in `listed`. `codes` are those of their REGION."""
        areas = set(self.sites["area"])
        prefixes = [tuple(c[:end] for end in range(len(c) + 1) if c[:end] in areas) for c in codes]
        area, distinct = pd.factorize(pd.Series(prefixes))
        traits = persons.filter(regex="^(GRADE|serves|type|decay)")
        traits = traits.assign(area=area[persons["REGION"]])
        offers = np.empty(len(persons), dtype=np.int32)
        for values, rows in traits.groupby(list(traits.columns)).indices.items():
            kind = dict(zip(traits.columns, values, strict=True))
            kind |= {"area": distinct[kind["area"]], "country": country}
            if (key := tuple(kind.values())) not in self._numbers:
                self._add(key, self._given(kind))
            offers[rows] = number = self._numbers[key]
            if len(rows := rows[self._unserved(self.listed[number], kind["type"], homes[rows])]):
                if (key := (kind["type"], kind["decay"])) not in self._numbers:
                    self._add(key, Offer(np.zeros(0, int), kind["decay"], False, kind["type"]))
                offers[rows] = self._numbers[key]
        return offers

    def _add(self, key: tuple[object, ...], offer: Offer) -> None:
        self._numbers[key] = len(self.listed)
        self.listed.append(offer)

    def _given(self, kind: dict[str, Any]) -> Offer:
        sites = self.sites
        fits = sites["area"].isin(kind["area"]) & sites["country"].isin(["", kind["country"]])
        fits &= sites["capacity"].fillna(1) > 0
        if "GRADE" in kind and len(sites):
            taught = (sites["low"] <= kind["GRADE"]) & (sites["high"] >= kind["GRADE"])
            fits &= taught.to_numpy(bool, na_value=False)
        if "levels" in sites:
            fits &= sites["levels"].to_numpy() & (1 << int(kind["type"])) > 0
        serves = np.array([value for name, value in kind.items() if name.startswith("serves")])
        meant = fits & serves[sites["table"].to_numpy(int)].astype(bool)
        offered = np.flatnonzero(meant if meant.any() else fits)
        return Offer(offered, kind["decay"], bool(fits.any() and not meant.any()))

    def _unserved(self, offer: Offer, site_type: int, homes: np.ndarray) -> np.ndarray:
        """Who is to get a made-up site. Without coordinates, a site or a home is within reach."""
        points = self.points[offer.sites]
        if self.fabricates_beyond is None:
            return np.zeros(len(homes), dtype=bool)
        if not len(points) or site_type in self.always_fabricated:
            return np.ones(len(homes), dtype=bool)
        unserved, located = np.zeros(len(homes), dtype=bool), ~np.isnan(homes[:, 0])
        if not np.isnan(points).any():
            reach = self.fabricates_beyond
            km = KDTree(points).query(homes[located], distance_upper_bound=reach)[0]
            unserved[located] = np.isinf(km)
        return unserved
