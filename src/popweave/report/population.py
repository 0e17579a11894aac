"""Who lives in a run, for the page: pyramids, headline shares, contacts and cross-tables."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa

from popweave.core.attributes import AGE_STARTS, DOLLARS, MAX_AGE, SCHOOL, WORK
from popweave.core.curve import LINES
from popweave.core.errors import InputError
from popweave.files.output.expand import BATCH_ROWS
from popweave.files.output.households import Households
from popweave.files.output.parquet import read_households
from popweave.files.output.summary import Region
from popweave.report.crosstabs import CrossTables, find_categories, packed
from popweave.results.ages import class_names, find_ages
from popweave.results.contacts import FIVE_YEARS
from popweave.results.folder import Results
from popweave.results.mixing.day import Day
from popweave.results.mixing.model import SETTINGS
from popweave.results.mixing.tally import Tally, count_pairs, tally

_MOST_REGIONS = 60  # a larger run has its tables by country only, which keeps the page small
_TOGETHER = 1000  # small zones that need no tables of their own are counted at once
_SAMPLED = 30  # regions in which the values of a seed's own columns are looked up
_FIRST_JOB = 2  # the code of WORK
Counts = dict[str, np.ndarray]  # all of them add up over regions


class _Counter:
    """Counts all that the page shows of a region, in one pass over its templates."""

    def __init__(self, results: Results) -> None:
        regions, book, self.declared = results.select(), results.code_book, results.declared
        has_own_columns = set(results.schema.names) - set(self.declared)
        sampled = regions[:: len(regions) // _SAMPLED + 1] if has_own_columns else regions[:1]
        samples = [next(read_households(region.households)).members for region in sampled]
        self.tables = CrossTables(find_categories(samples, book))
        self.ages = ages = find_ages(results.schema.names, book)
        self.starts = list(AGE_STARTS if ages and ages.classed else range(0, MAX_AGE + 1, 5))
        self.contact_starts = self.starts[: len(FIVE_YEARS)]  # the oldest are too few to split
        self.gendered, self.day = bool(book.get("GENDER")), None
        with suppress(InputError):  # a run without school and work has only housemates
            self.day = Day.of(results, ages) if ages else None

    def count(self, regions: Sequence[Region]) -> Counts:
        parts = (part for region in regions for part in read_households(region.households))
        counted, days = [], []
        for part in _joined(parts):
            years = self.ages.years(part.members) if self.ages else None
            counted.append(self._count_part(part, years))
            if self.day and years is not None:
                roles = self.day.roles(part, regions[0], years)
                days.append(tally(part, years, self.contact_starts, None, roles))
        found = {name: np.sum([part[name] for part in counted], axis=0) for name in counted[0]}
        if self.day:
            found["daily"] = self.day.totals(reduce(Tally.plus, days), self.contact_starts)
        return found

    def _count_part(self, part: Households, years: np.ndarray | None) -> Counts:
        keys, copies = self.tables.combinations(part.members), part.copies.repeat(part.sizes)
        found = {
            "persons": self.tables.count(keys, copies),
            "households": self.tables.count(keys[:, part.starts], part.copies * part.is_household),
        }
        found |= self._shares(part.members, years, copies)
        if years is None:
            return found
        classes = np.searchsorted(self.starts, years, side="right") - 1
        count = len(self.contact_starts)
        persons, pairs = count_pairs(classes.clip(max=count - 1), part.sizes, part.copies, count)
        found |= {"aged": persons[:-1], "pairs": pairs[:-1, :-1]}
        if self.gendered:
            gender = part.members["GENDER"].to_numpy().astype(int)
            known, width = (classes >= 0) & (gender >= 0), len(self.starts)
            cells = np.bincount((gender * width + classes)[known], copies[known], 2 * width)
            found["pyramid"] = cells.reshape(2, -1)
        return found

    def _shares(self, members: pa.Table, years: np.ndarray | None, copies: np.ndarray) -> Counts:
        """Each is a sum and the persons whom it is over, among those whose value is known."""

        def share(values: np.ndarray, among: np.ndarray) -> np.ndarray:
            return np.array([copies[among] @ values[among].astype(float), copies[among].sum()])

        column = {name: members[name].to_numpy() for name in self.declared}
        found = {}
        if "RURAL" in column:
            found["urban"] = share(column["RURAL"] == 0, column["RURAL"] >= 0)
        if DOLLARS in column:
            dollars, known = column[DOLLARS], ~np.isnan(column[DOLLARS])
            found["dollars"] = share(dollars, known)
            found |= {name: share(dollars < line, known) for name, line in LINES.items()}
        if SCHOOL in column and years is not None:
            children = (years >= 6) & (years < 15) & (column[SCHOOL] >= 0)
            found["school"] = share(column[SCHOOL] > 0, children)
        if WORK in column and years is not None:
            found["work"] = share(column[WORK] >= _FIRST_JOB, (years >= 15) & (column[WORK] >= 0))
        return {f"share {name}": terms for name, terms in found.items()}


def describe_population(results: Results) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The tables of the whole run, of each country and of each region; and each region's figures."""
    regions, counter = results.select(), _Counter(results)
    several = len({region.country for region in regions}) > 1
    singly = counter.gendered or counter.day or several or len(regions) <= _MOST_REGIONS
    step, figures = 1 if singly else _TOGETHER, []
    sums: dict[tuple[str, str], Counts] = {}
    for first in range(0, len(regions), step):
        counted = regions[first : first + step]
        found, scopes = counter.count(counted), [("run", "")]
        if several:
            scopes.append(("country", counted[0].country))
        if 1 < len(regions) <= _MOST_REGIONS:
            scopes.append(("region", counted[0].code))
        for scope in scopes:
            before = sums.get(scope, {})
            sums[scope] = {name: before.get(name, 0) + cells for name, cells in found.items()}
        figures += [_figures(found if singly else {})] * len(counted)
    about = {
        "attributes": counter.tables.listed(),
        "ageStarts": counter.starts,
        "ages": class_names(counter.starts),
        "contactAges": class_names(counter.contact_starts),
        "settings": SETTINGS,
        "scopes": [{"kind": kind, "code": code} | _scope(n) for (kind, code), n in sums.items()],
    }
    return about, figures


def _figures(counts: Counts) -> dict[str, Any]:
    """The pyramid, and each share that is over anybody."""
    pyramid = np.asarray(counts.get("pyramid", 0), dtype=np.int64)
    shares = {
        name.removeprefix("share "): round(float(terms[0] / terms[1]), 6)
        for name, terms in counts.items()
        if name.startswith("share ") and terms[1]
    }
    if "daily" in counts and counts["aged"].any():
        shares["contacts"] = round(float(counts["daily"].sum() / counts["aged"].sum()), 3)
    return {"pyramid": pyramid.tolist() if pyramid.any() else None, "shares": shares}


def _scope(counts: Counts) -> dict[str, Any]:
    scope = _figures(counts) | {level: packed(counts[level]) for level in ("persons", "households")}
    scope |= {name: counts[name].astype(int).tolist() for name in counts.keys() & {"aged", "pairs"}}
    if "daily" in counts:  # thousandths of a contact per person, which keeps the page small
        means = counts["daily"] / counts["aged"].clip(1)[:, None]
        scope["daily"] = np.rint(1000 * means).astype(int).tolist()
        totals = counts["daily"].sum(axis=(1, 2)) / max(counts["aged"].sum(), 1)
        scope["dailyMeans"] = totals.round(3).tolist()
    return scope


def _joined(parts: Iterable[Households]) -> Iterator[Households]:
    """Small parts as one, since counting one costs the same up to some thousands of rows."""
    waiting, rows = list[Households](), 0
    for part in parts:
        if rows > BATCH_ROWS // 8:
            yield _join(waiting)
            waiting, rows = [], 0
        waiting.append(part)
        rows += len(part.members)
    yield _join(waiting)


def _join(parts: list[Households]) -> Households:
    if len(parts) == 1:
        return parts[0]
    members = pa.concat_tables([part.members for part in parts], promote_options="permissive")
    sizes, copies, is_household = (
        np.concatenate([np.broadcast_to(getattr(part, name), part.sizes.shape) for part in parts])
        for name in ("sizes", "copies", "is_household")
    )
    return Households(members.combine_chunks(), sizes, copies, is_household)
