"""Who lives in a run, for the page: pyramids, contact matrices and cross-tables."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from popweave.core.attributes import AGE_STARTS, MAX_AGE
from popweave.files.output.expand import BATCH_ROWS
from popweave.files.output.households import Households
from popweave.files.output.parquet import read_households, read_metadata
from popweave.files.output.summary import Region
from popweave.report.crosstabs import CrossTables, find_categories, packed
from popweave.results.ages import class_names, find_ages
from popweave.results.contacts import FIVE_YEARS
from popweave.results.mixing.tally import count_pairs

_MOST_REGIONS = 60  # a larger run has its tables by country only, which keeps the page small
_TOGETHER = 1000  # small zones that need no tables of their own are counted at once
_SAMPLED = 30  # regions in which the values of a seed's own columns are looked up


def describe_population(regions: Sequence[Region]) -> tuple[dict[str, Any], list[Any]]:
    """The tables of the whole run, of each country and of each region; and each region's pyramid."""
    book = read_metadata(regions[0].households)["code_book"]
    first = next(read_households(regions[0].households)).members
    sampled = regions[1 :: len(regions) // _SAMPLED + 1]
    sampled = sampled if set(first.column_names) - {*book, "AGE_YEARS"} else []
    samples = [first, *(next(read_households(own.households)).members for own in sampled)]
    tables = CrossTables(find_categories(samples, book))
    ages = find_ages(first.column_names, book)
    starts = list(AGE_STARTS if ages and ages.classed else range(0, MAX_AGE + 1, 5))
    joined = starts[: len(FIVE_YEARS)]  # the oldest are too few for housemates of their own
    gendered = bool(book.get("GENDER"))

    def count(part: Households) -> dict[str, np.ndarray]:
        keys, copies = tables.combinations(part.members), part.copies.repeat(part.sizes)
        found = {
            "persons": tables.count(keys, copies),
            "households": tables.count(keys[:, part.starts], part.copies),
        }
        if ages:
            classes = np.searchsorted(starts, ages.years(part.members), side="right") - 1
            persons, pairs = count_pairs(
                classes.clip(max=len(joined) - 1), part.sizes, part.copies, len(joined)
            )
            found |= {"aged": persons[:-1], "pairs": pairs[:-1, :-1]}
        if ages and gendered:
            gender = part.members["GENDER"].to_numpy().astype(int)
            known = (classes >= 0) & (gender >= 0)
            cells = np.bincount(
                (gender * len(starts) + classes)[known], copies[known], 2 * len(starts)
            )
            found["pyramid"] = cells.reshape(2, -1)
        return found

    several = len({own.country for own in regions}) > 1
    sums: dict[tuple[str, str], dict[str, np.ndarray]] = {}
    pyramids = []
    alone = gendered or several or len(regions) <= _MOST_REGIONS
    for first_zone in range(0, len(regions), step := 1 if alone else _TOGETHER):
        own, *others = regions[first_zone : first_zone + step]
        parts = (part for one in (own, *others) for part in read_households(one.households))
        counted = [count(part) for part in _joined(parts)]
        found = {name: np.sum([part[name] for part in counted], axis=0) for name in counted[0]}
        scopes = [("run", ""), *[("country", own.country)] * several]
        for scope in scopes + [("region", own.code)] * (1 < len(regions) <= _MOST_REGIONS):
            before = sums.get(scope, {})
            sums[scope] = {name: before.get(name, 0) + cells for name, cells in found.items()}
        pyramid = np.asarray(found.get("pyramid", 0), dtype=np.int64)
        pyramids += [pyramid.tolist() if pyramid.any() else None] * (1 + len(others))
    listed = [
        {"kind": kind, "code": code}
        | {
            name: packed(cells) if name in ("persons", "households") else cells.astype(int).tolist()
            for name, cells in found.items()
        }
        for (kind, code), found in sums.items()
    ]
    about = {"attributes": tables.listed(), "ageStarts": starts, "ages": class_names(starts)}
    return about | {"contactAges": class_names(joined), "scopes": listed}, pyramids


def _joined(parts: Iterable[Households]) -> Iterator[Households]:
    """Small parts as one, since counting one costs the same up to some thousands of rows."""

    def join(own: list[Households]) -> Households:
        members = pa.concat_tables([part.members for part in own], promote_options="permissive")
        sizes, copies = (np.concatenate([getattr(p, n) for p in own]) for n in ("sizes", "copies"))
        return Households(members.combine_chunks(), sizes, copies)

    waiting, rows = list[Households](), 0
    for part in parts:
        if rows > BATCH_ROWS // 8:
            yield join(waiting)
            waiting, rows = [], 0
        waiting.append(part)
        rows += len(part.members)
    yield join(waiting)
