"""Who goes to which school or workplace. It spans the run, as sites serve many regions."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from popweave.config.place import Schools, Workplaces
from popweave.core.attributes import SCHOOL
from popweave.core.csvfile import write_rows
from popweave.core.errors import InputError, some
from popweave.core.files import atomic
from popweave.place import gravity
from popweave.place.attendees import FARM, Attendees
from popweave.place.fabricated import fabricate_sites, site_types
from popweave.place.files import Batch
from popweave.place.geometry import geocentric
from popweave.place.market import GIVEN, UNLIMITED, Market, Spool
from popweave.place.offers import Offers
from popweave.place.placed import Placed
from popweave.place.sites import read_sites

_NOTES = {
    "fabricated": "Fabricated {sites}: {n:,}. They show the method, and say nothing of real ones.",
    "overfull": "Overfull {sites}: {n:,}, by {excess:,} {people} in all: {worst}.",
    "unlocated": "Drawn by capacity alone, for lack of coordinates: {n:,} of the {sites}.",
    "unused": "Empty, having no capacity or fitting nobody's grade or area: {n:,} of the {sites}.",
    "misfit": "Sent to {sites} meant for others, as none of their own fits: {n:,} of the {people}.",
    "unassigned": "Left without, as none of the {sites} fits: {n:,} of the {people}.",
    "far": "Travelling over {km:g} km: {n:,} of the {people}.",
}
_MOST_SHOWN = {"schools": 1_000, "workplaces": 150}  # more would hide the households on the map
_FABRICATED = "fabricated-"  # and a number, as the id of a made-up site
_ROWS = 50_000  # of sites, as Python objects at a time
_SITE_COLUMNS = [("lon", float), ("lat", float), ("capacity", np.int32), ("type", np.int8)]
_NO_SITES = pd.DataFrame(np.zeros(0, _SITE_COLUMNS))
_TEXT = pa.dictionary(pa.int32(), pa.string())


class Attendance:
    """The schools, or the workplaces, of a run whose regions are given by country.

    `sample` is the fraction of the population that was built; capacities shrink with it. Once the
    files are written, `shown` has the sites for the report's map, and `notes` what is doubtful.
    """

    def __init__(
        self,
        countries: Mapping[str, Sequence[Placed]],
        spec: Schools | Workplaces,
        sample: float,
        rng: np.random.Generator,
    ) -> None:
        self.countries, self.spec, self.rng = countries, spec, rng
        is_school = isinstance(spec, Schools)
        self.people, self.kind = ("pupils", "schools") if is_school else ("workers", "workplaces")
        self.attendees = Attendees.of(spec, next(iter(countries.values()))[0])
        self.types = site_types(spec, sample)
        self.given = read_sites(spec.sites, spec.graded, self.attendees.column == SCHOOL)
        if spec.fabricate and self.given["id"].str.startswith(_FABRICATED).any():
            cause = (
                f"has ids that start with {_FABRICATED!r}; rename them, or leave out `fabricate`"
            )
            raise InputError(some(table.file for table in spec.sites), cause)
        self.given["capacity"] *= sample
        self.given["assigned"] = 0
        reach = spec.max_km if spec.fabricate else None
        self.offers = Offers(self.given, reach, [] if is_school else [FARM])
        self.header = ["id", "name", "lon", "lat", "capacity", *["low", "high"] * spec.graded]
        self.header += ["fabricated", "assigned", "overfull"]
        if self.attendees.column or (spec.graded and spec.fabricate):
            self.header.append("level" if is_school else "sector")
        self.shown = pd.DataFrame()
        self._counts: Counter[str] = Counter()

    def write(self, sites_file: Path, persons_file: Path) -> None:
        fields = {"REGION": _TEXT, "HID": pa.int32(), "MEMBER": pa.int32()}
        fields |= {"GRADE": pa.int32()} if self.spec.graded else {}
        schema = pa.schema(fields | {"SITE": _TEXT, "KM": pa.float32(), "FABRICATED": pa.bool_()})
        with (
            atomic(persons_file) as partial,
            partial.open("wb") as file,
            pq.ParquetWriter(file, schema, compression="zstd") as writer,
        ):

            def write_persons(columns: dict[str, Any]) -> None:
                writer.write_table(pa.table(columns, schema=schema))

            write_rows(sites_file, self.header, self._site_rows(write_persons, sites_file.parent))

    @property
    def notes(self) -> list[str]:
        full = self.shown[self.shown["overfull"] > 0].itertuples()
        worst = some((f"{s.name} ({s.assigned:,} for {s.capacity:,})" for s in full), 3)
        words = {"sites": self.kind, "people": self.people, "worst": worst, "km": self.spec.max_km}
        return [
            note.format(n=self._counts[name], excess=self._counts["excess"], **words)
            for name, note in _NOTES.items()
            if self._counts[name]
        ]

    @property
    def hidden(self) -> int:
        """How many sites with coordinates are not among those `shown`."""
        return self._counts["located"] - int(self.shown["lon"].count())

    def _site_rows(
        self, write_persons: Callable[[dict[str, Any]], None], folder: Path
    ) -> Iterator[Sequence[Any]]:
        """Each country's made-up sites once its persons are written, and at last the user's."""
        for country in self.countries:
            fabricated = self._settle(country, write_persons, folder)
            for first in range(0, len(fabricated), _ROWS):
                yield from self._rows(self._named(fabricated[first : first + _ROWS]))
            self._counts["made up"] += len(fabricated)
        if not self._counts["persons"]:
            cause = f"selects no {self.people} in the population"
            raise InputError("config", cause, f"key place.{self.kind}")
        offered = np.concatenate([offer.sites for offer in self.offers.listed])
        self._counts["unused"] = len(self.given) - len(np.unique(offered))
        yield from self._rows(self.given.assign(capacity=np.ceil(self.given["capacity"])))

    def _settle(
        self, country: str, write_persons: Callable[[dict[str, Any]], None], folder: Path
    ) -> pd.DataFrame:
        """Give the persons of a country their sites. Returns the sites that were made up for it."""
        regions, given = self.countries[country], len(self.given)
        codes = [region.region for region in regions]
        parts = [_NO_SITES]
        with Spool(folder) as chunks:
            for persons in self.attendees.chunks(regions, self.rng):
                degrees = persons[["lon", "lat"]].to_numpy()
                homes = geocentric(degrees) / 1000
                offers = self.offers.of(persons, homes, country, codes)
                wanted = [
                    GIVEN if o.fabricated is None else o.fabricated for o in self.offers.listed
                ]
                types = np.array(wanted, dtype=np.int8)[offers]
                for number in np.unique(types[types != GIVEN]):
                    sites = fabricate_sites(degrees[types == number], self.types[number], self.rng)
                    parts.append(sites.assign(type=number))
                ids = persons.filter(["REGION", "HID", "MEMBER", "GRADE"]).items()
                chunks.add(
                    {str(n): c.to_numpy() for n, c in ids} | {"homes": homes, "offers": offers}
                )
            fabricated = pd.concat(parts, ignore_index=True)
            parts.clear()
            market = self._market(fabricated)
            for chunk, chosen in market.settle(chunks, folder, self.rng):
                write_persons(self._persons(chunk, chosen, market, codes))
        self.given["assigned"] += market.assigned[:given]
        return fabricated.assign(assigned=market.assigned[given:])

    def _market(self, fabricated: pd.DataFrame) -> Market:
        """A site of unknown capacity pulls like the median one, and turns nobody away."""
        capacity, limited = self.given["capacity"], np.array([t.limited for t in self.types])
        pull = capacity.fillna(capacity.median() if capacity.any() else 1)
        room = (np.ceil(capacity) - self.given["assigned"]).clip(lower=0).fillna(UNLIMITED)
        sizes, types = fabricated["capacity"].to_numpy(np.int64), fabricated["type"].to_numpy()
        points = geocentric(fabricated[["lon", "lat"]].to_numpy()) / 1000
        return Market(
            np.concatenate([self.offers.points, points], dtype=np.float32),
            np.concatenate([pull.to_numpy(), sizes], dtype=np.float32),
            np.concatenate([room.to_numpy(np.int64), np.where(limited[types], sizes, UNLIMITED)]),
            np.concatenate([np.full(len(pull), GIVEN, np.int8), types]),
            np.zeros(len(pull) + len(sizes), dtype=np.int32),
            self.offers.listed,
            self.spec.max_km,
        )

    def _persons(
        self, chunk: Batch, chosen: np.ndarray, market: Market, codes: Sequence[str]
    ) -> dict[str, Any]:
        found, given = chosen != gravity.NO_SITE, len(self.given)
        km = np.full(len(chosen), np.nan, dtype=np.float32)
        km[found] = np.linalg.norm(chunk["homes"][found] - market.points[chosen[found]], axis=1)
        used = np.flatnonzero(np.bincount(chosen[found]))
        real, made_up = used[used < given], used[used >= given] - given
        ids = pa.array([*self.given["id"].to_numpy()[real], *self._ids(made_up)], pa.string())
        positions = np.searchsorted(used, chosen).astype(np.int32)
        marked = np.append(self.given["fabricated"].to_numpy(bool), True)
        misfit = np.array([offer.misfit for offer in self.offers.listed])[chunk["offers"]]
        counted = {"misfit": misfit, "unassigned": ~found, "far": km > self.spec.max_km}
        self._counts.update({name: int(rows.sum()) for name, rows in counted.items()})
        self._counts["persons"] += len(chosen)
        return chunk | {
            "REGION": pa.DictionaryArray.from_arrays(chunk["REGION"], pa.array(codes, pa.string())),
            "SITE": pa.DictionaryArray.from_arrays(pa.array(positions, mask=~found), ids),
            "KM": pa.array(km, from_pandas=True),
            "FABRICATED": found & marked[np.minimum(chosen, given)],
        }

    def _ids(self, positions: np.ndarray) -> list[str]:
        """Of the made-up sites of the country in hand."""
        return [f"{_FABRICATED}{n}" for n in (positions + self._counts["made up"] + 1).tolist()]

    def _named(self, fabricated: pd.DataFrame) -> pd.DataFrame:
        ids, types = self._ids(fabricated.index.to_numpy()), fabricated["type"].to_numpy()
        names, limited = zip(*((t.name, t.limited) for t in self.types), strict=True)
        capacity = fabricated["capacity"].where(np.array(limited)[types], fabricated["assigned"])
        kind = np.array(names)[types]
        sites = fabricated.assign(id=ids, name=ids, capacity=capacity, level=kind, sector=kind)
        return sites[sites["capacity"] > 0].assign(fabricated=True)

    def _rows(self, sites: pd.DataFrame) -> Iterator[Sequence[Any]]:
        """The rows of the table of sites. On the way they are counted, and kept for the map."""
        if sites.empty:
            return iter(())
        capacity = sites["capacity"].astype("Int64")
        overfull = (sites["assigned"] - capacity).clip(lower=0).fillna(0).astype(int)
        sites = sites.assign(capacity=capacity, overfull=overfull).reindex(columns=self.header)
        located = int(sites["lon"].count())
        self._counts.update(
            fabricated=int(sites["fabricated"].sum()),
            overfull=int((overfull > 0).sum()),
            excess=int(overfull.sum()),
            located=located,
            unlocated=len(sites) - located,
        )
        shown = sites.assign(capacity=capacity.fillna(sites["assigned"]).astype(int))
        shown = pd.concat([self.shown, shown], ignore_index=True) if len(self.shown) else shown
        self.shown = shown.nlargest(_MOST_SHOWN[self.kind], ["overfull", "capacity"])
        return sites.astype(object).where(sites.notna(), None).itertuples(index=False)
