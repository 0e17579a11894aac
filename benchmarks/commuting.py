"""Fit the mixture of short and long commutes to one place, and score it on the other.

Usage: python benchmarks/commuting.py MIRROR

MIRROR holds `commuting/`: the flows of Hérault (INSEE 2020, from the R package TDLM) and of Leeds
(ONS 2011, from the R package od). Each zone gets its workers and its jobs, and `place` draws who
works where. The error is the total variation between the two distributions of distance.
"""

import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import rdata

from popweave.place import attendees, gravity
from popweave.place.geometry import geocentric

Mixture = tuple[float, float, float]
MIXTURES = list(product([1, 1.5, 2, 3], [7, 10, 13], [0.1, 0.2, 0.25, 0.3, 0.4]))
CLASSES_KM = [0, 2, 5, 10, 15, 20, 30, 50, np.inf]


def read(folder: Path, name: str):
    with warnings.catch_warnings(action="ignore"):  # of R classes that it does not know
        return rdata.read_rda(folder / f"{name}.rda")[name]


def herault(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Flows, and the zones' points in km. The source has distances only, which give the points."""
    squares = np.asarray(read(folder, "distance_mtp")) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return np.asarray(read(folder, "od_mtp")), vectors[:, -2:] * np.sqrt(values[-2:])


def leeds(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    zones, pairs = read(folder, "od_data_centroids"), read(folder, "od_data_df_medium")
    flows = pairs.pivot(index="geo_code1", columns="geo_code2", values="all")
    flows = flows.reindex(index=zones["geo_code"], columns=zones["geo_code"]).fillna(0)
    return flows.to_numpy(float), geocentric(np.stack(zones["geometry"])) / 1000


def error(model: np.ndarray, flows: np.ndarray, km: np.ndarray) -> float:
    ours, counted = (np.histogram(km, CLASSES_KM, weights=f)[0] / f.sum() for f in (model, flows))
    return np.abs(ours - counted).sum() / 2


def distances(points: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points[:, None] - points, axis=2)


def expected_error(flows: np.ndarray, points: np.ndarray, mixture: Mixture) -> float:
    """That of the expected flows, which are quick to compute for the fit."""
    short, long, share = mixture
    km, workers, jobs = distances(points), flows.sum(axis=1), flows.sum(axis=0)
    # Hérault's table leaves out those who work in their own zone, so the model must too.
    pulls = np.exp(-km / np.reshape([short, long], (2, 1, 1))) * ((km > 0) | bool(flows.trace()))
    size = jobs
    for _ in range(25):
        leaving = np.outer([share, 1 - share], workers) / (pulls @ size)
        size = jobs / np.einsum("kh,khw->w", leaving, pulls)
    return error(np.einsum("kh,khw,w->hw", leaving, pulls, size), flows, km)


def drawn_error(flows: np.ndarray, points: np.ndarray, mixture: Mixture) -> str:
    short, long, share = mixture
    zones, km, rng = np.arange(len(flows)), distances(points), np.random.default_rng(0)
    home = zones.repeat(flows.sum(axis=1).astype(int))
    open_to, kinds = [zones], np.zeros(len(home), dtype=int)
    if not flows.trace():
        open_to, kinds = [np.delete(zones, zone) for zone in zones], home
    kinds = kinds + len(open_to) * (rng.random(len(home)) < share)
    decays, jobs = np.repeat([long, short], len(open_to)), flows.sum(axis=0)
    work = gravity.assign(points[home], kinds, open_to * 2, points, jobs, decays, 100, rng)
    model = np.bincount(home * len(zones) + work, minlength=flows.size).reshape(flows.shape)
    ours, counted = (np.average(km, weights=f) for f in (model, flows))
    return f"error {error(model, flows, km):.3f}, mean {ours:.1f} km against {counted:.1f}"


def main() -> None:
    folder = Path(sys.argv[1], "commuting")
    places = {"Hérault": herault(folder), "Leeds": leeds(folder)}
    errors = {
        name: {mixture: expected_error(*place, mixture) for mixture in MIXTURES}
        for name, place in places.items()
    }
    in_use = (attendees.SHORT_DECAY_KM, attendees.LONG_DECAY_KM, attendees.SHORT_SHARE)
    best = min(MIXTURES, key=lambda mixture: max(tried[mixture] for tried in errors.values()))
    print(f"Short and long decay, and share of short. Fitted to both: {best}; in use: {in_use}")
    for fitted, scored in (places, list(places)[::-1]):
        mixture = min(MIXTURES, key=errors[fitted].get)
        print(f"{scored}\n  fitted to {fitted}, {mixture}: {drawn_error(*places[scored], mixture)}")
        print(f"  in use: {drawn_error(*places[scored], in_use)}")
        print(f"  one decay of 10 km: {drawn_error(*places[scored], (10, 10, 0))}")


if __name__ == "__main__":
    main()
