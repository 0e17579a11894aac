"""The persons of one country choose their sites, chunk by chunk, with only the sites in memory.

Sites serve several regions, so a chunk must not take the places that later ones need. All chunks
therefore make their first choice before any is settled, and each gets the share of a site's places
that it has of its applicants. Between these passes the chunks wait in temporary files.
"""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from popweave.place import gravity
from popweave.place.files import Batch
from popweave.place.offers import Offer

UNLIMITED = 1 << 40
GIVEN = -1  # the type of the user's sites
_Problem = tuple[np.ndarray, np.ndarray, list[np.ndarray], np.ndarray, np.ndarray, np.ndarray]


class Spool(AbstractContextManager["Spool"]):
    """Chunks in a file without a name, which even a killed job does not leave behind."""

    def __init__(self, folder: Path) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._names: list[list[str]] = []

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return len(self._names)

    def add(self, chunk: Batch) -> None:
        self._names.append(list(chunk))
        for column in chunk.values():
            np.save(self._file, column)

    def __iter__(self) -> Iterator[Batch]:
        self._file.seek(0)
        for names in self._names:
            yield {name: np.load(self._file) for name in names}


@dataclass(frozen=True)
class Market:
    """Sites, the user's first. `points` are in km, `pull` is the size by which a site attracts, and
    `room` the places it has left. `settle` takes from `room`, and adds to `assigned`."""

    points: np.ndarray
    pull: np.ndarray
    room: np.ndarray
    types: np.ndarray
    assigned: np.ndarray
    offers: Sequence[Offer]
    max_km: float

    def settle(
        self, chunks: Spool, folder: Path, rng: np.random.Generator
    ) -> Iterator[tuple[Batch, np.ndarray]]:
        """Each chunk, which has `homes` and `offers`, with its persons' sites or NO_SITE."""
        waiting = np.zeros(len(self.pull), dtype=np.int32)
        with Spool(folder) as choices:
            for chunk in chunks:
                near, problem = self._around(chunk)
                first = gravity.draw_by_kind(*problem, rng)
                waiting[near] += _count(first, len(near))
                choices.add({"first": first})
            for chunk, choice in zip(chunks, choices, strict=True):
                near, problem = self._around(chunk)
                chosen, room = choice["first"], self.room[near]
                applying = _count(chosen, len(near))
                share = np.where(waiting[near] > 0, applying / np.maximum(waiting[near], 1), 1)
                quota = (room * share + rng.random(len(near))).astype(np.int64)
                waiting[near] -= applying
                # Whoever finds no room within the quotas takes any that is left.
                for places in (
                    np.where(room > UNLIMITED // 2, room, np.minimum(quota, room)),
                    room,
                ):
                    chosen = gravity.assign(*problem, self.max_km, rng, chosen, places)
                taken = _count(chosen, len(near))
                self.assigned[near] += taken
                self.room[near] = np.maximum(room - taken, 0)
                yield chunk, np.append(near, gravity.NO_SITE)[chosen]

    def _around(self, chunk: Batch) -> tuple[np.ndarray, _Problem]:
        """The user's sites and the made-up ones within reach, and `gravity`'s arguments for them."""
        homes, decays = chunk["homes"], np.array([offer.decay for offer in self.offers])
        reach = max(self.max_km, gravity.REACH * decays.max())
        low, high = np.fmin.reduce(homes) - reach, np.fmax.reduce(homes) + reach
        outside = ((self.points < low) | (self.points > high)).any(axis=1)
        near = np.flatnonzero((self.types == GIVEN) | ~outside)
        open_to = [
            offer.sites
            if offer.fabricated is None
            else np.flatnonzero(self.types[near] == offer.fabricated)
            for offer in self.offers
        ]
        return near, (homes, chunk["offers"], open_to, self.points[near], self.pull[near], decays)


def _count(chosen: np.ndarray, sites: int) -> np.ndarray:
    return np.bincount(chosen[chosen != gravity.NO_SITE], minlength=sites).astype(np.int32)
