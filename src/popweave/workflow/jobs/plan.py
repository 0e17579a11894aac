"""The plan of a run, whether of regions or of zones, and the batches in which they are built."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from popweave.core import layout, store
from popweave.core.files import PathLike, file_name, write_if_changed
from popweave.core.ledger import Ledger, entries, outdated, set_aside, unaccounted
from popweave.files.output.summary import Region


@dataclass(frozen=True)
class Batch:
    """The regions of one job: a country's, or some zones. `megabytes` is what fitting them holds."""

    country: str
    regions: list[str]
    persons: int
    megabytes: float


@dataclass(frozen=True)
class Plan:
    """`routes` has each country's family, source and seed. `missing` says what cannot be built."""

    batches: dict[str, Batch]
    routes: dict[str, dict[str, Any]] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    period: dict[str, Any] = field(default_factory=dict)  # a Period, and `not_projected`
    sorting: dict[str, dict[str, Any]] = field(default_factory=dict)  # see `plan_money`

    @property
    def regions(self) -> dict[str, str]:
        """The country of each."""
        return dict(sorted((code, b.country) for b in self.batches.values() for code in b.regions))


@dataclass(frozen=True)
class Listing:
    """What a stage made of a batch: by region, the digest of its file."""

    country: str
    digests: dict[str, str]


def publish_plan(ledger: Ledger, plan: Plan, files: Mapping[str, bytes]) -> None:
    """Write the plan and its recipes and seeds, and set aside what was made from other recipes.

    A file is rewritten only if it differs, so that only the batches that a change moves run again.
    """
    results = ledger.results
    wanted = {results / name: content for name, content in files.items()}
    wanted[results / layout.PLAN] = store.dumps(plan)
    for path in set((results / layout.PLAN).parent.glob("*/*")) - set(wanted):
        path.unlink()
    for path, content in wanted.items():
        write_if_changed(path, content)
    ledger.add(wanted)
    known = list(entries(results).values())
    stale = set(map(id, outdated(known)))
    set_aside(results, unaccounted(results, (entry for entry in known if id(entry) not in stale)))


def recipe_name(batch: str) -> str:
    return layout.RECIPE.format(batch=file_name(batch))


def for_each_region(
    ledger: Ledger,
    listing: PathLike,
    patterns: Sequence[str],
    write: Callable[[Region], object],
    out: PathLike,
    key: Any = None,
) -> None:
    """Have `write` make the files `patterns` of each region of a listing, and list them in `out`.

    A region is passed over if its files were made from the same file and the same `key` before.
    """
    given, digests = read_listing(listing), {}
    for code, digest in given.digests.items():
        region = Region(ledger.results, given.country, code)
        paths = [region.file(pattern) for pattern in patterns]
        ledger.make(paths, [digest, key], lambda region=region: write(region))  # type: ignore[misc]
        digests[code] = ledger.digest(paths[0]) + digest[:16]
    write_listing(out, Listing(given.country, digests))


def read_listing(path: PathLike) -> Listing:
    return Listing(**json.loads(Path(path).read_bytes()))


def write_listing(path: PathLike, listing: Listing) -> None:
    write_if_changed(path, json.dumps(vars(listing)))
