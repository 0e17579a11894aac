"""What the jobs that build a batch share, and the jobs that sum up all batches."""

import json
import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from popweave import __version__
from popweave.core import layout, store
from popweave.core.csvfile import write_rows
from popweave.core.errors import IncompleteRunError
from popweave.core.files import PathLike, write_if_changed
from popweave.core.job import stage
from popweave.core.ledger import Ledger
from popweave.files.output.households import Households
from popweave.files.output.parquet import read_metadata, write_compact
from popweave.files.output.summary import CONTROL_COLUMNS, Region, control_rows, write_regions
from popweave.fit.task import Built
from popweave.workflow.jobs.plan import Listing, Plan, write_listing

log = logging.getLogger(__name__)
# Regions that are built together, the data that decide them, and the call that builds them.
Work = tuple[Sequence[str], Any, Callable[[], Iterator[Built]]]


def write_batch(
    ledger: Ledger,
    country: str,
    work: Sequence[Work],
    provenance: Mapping[str, Any],
    attributes: Sequence[PathLike],
    out: PathLike,
) -> None:
    """Write the compact file of each region whose data have changed, and list them all in `out`."""
    digests: dict[str, str] = {}
    shared = [provenance, [ledger.entry.read[str(path)][0] for path in attributes]]
    if attributes:
        from popweave.derive.attributes.draw import Regression, extend_file

        models = store.load(attributes[0], list[Regression])
    for codes, data, build in work:
        paths = {c: Region(ledger.results, country, c).file(layout.COMPACT) for c in codes}
        key = [shared, store.digest(data)]
        for built in () if ledger.reuse(list(paths.values()), key) else build():
            if path := paths.get(built.zone):  # else it only shares a control with a chosen zone
                built.description["summary"]["country"] = country
                about = {"code_book": {}, **built.description}
                about["provenance"] = {"version": __version__, **provenance}
                with stage("write"):
                    write_compact(
                        path, built.zone, [Households.of(built.seed, built.counts)], about
                    )
                if attributes:
                    extend_file(path, models, provenance["seed"])
                ledger.add([path], key)
                log.info(json.dumps(about["summary"]))
        digests |= {code: ledger.digest(path) for code, path in paths.items()}
    write_listing(out, Listing(country, digests))


def summarise_regions(
    results: PathLike,
    plan: PathLike,
    out: PathLike,
    controls: Sequence[PathLike] = (),
    poverty: Sequence[PathLike] = (),
) -> None:
    """`controls` and `poverty` are empty in a run that has no such file."""
    described = [
        read_metadata(layout.region_file(results, layout.COMPACT, country, code))
        for code, country in store.load(plan, Plan).regions.items()
    ]
    summaries = [metadata["summary"] for metadata in described]
    if controls:
        write_rows(controls[0], CONTROL_COLUMNS, control_rows(described))
    if poverty:
        named = ("region", "country", "persons")
        rows = [{n: about["summary"][n] for n in named} | about["money"] for about in described]
        write_regions(poverty[0], rows)
    write_regions(out, summaries)
    statuses = ", ".join(
        f"{n:,} {s}" for s, n in Counter(row["status"] for row in summaries).items()
    )
    persons, households = (
        sum(row[name] for row in summaries) for name in ("persons", "households")
    )
    log.warning(f"{persons:,} persons in {households:,} households; regions: {statuses}; see {out}")


def check_complete(plan: PathLike, out: PathLike) -> None:
    if missing := store.load(plan, Plan).missing:
        raise IncompleteRunError("\n- ".join(["the run is not complete:", *missing]))
    write_if_changed(out, "")
