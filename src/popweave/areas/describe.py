"""What popweave understands of a run's zones, seed and tables."""

from collections.abc import Iterator, Sequence

from popweave.areas.prepare import Prepared
from popweave.controls.sources import spelt_as
from popweave.core.controls import PLURAL, in_group_quarters
from popweave.core.errors import InputError, some, suggest


def describe_areas(prepared: Prepared, chosen: Sequence[str] = ()) -> Iterator[str]:
    zones = {
        z: c for task in prepared.tasks for z, c in zip(task.zones, task.controls, strict=True)
    }
    yield f"{len(zones):,} zones, such as {some(list(zones)[:3])}"
    for level, words in PLURAL.items():
        if totals := [own.totals[level] for own in zones.values() if level in own.totals]:
            yield f"{sum(totals):,} {words} in {len(totals):,} of them"
    if templates := getattr(prepared.method, "templates", None):
        lodged = int(in_group_quarters(templates.coded).sum())
        homes, persons = len(templates.coded) - lodged, templates.coded.sizes.sum() - lodged
        seed = f"a seed of {homes:,} households with {persons:,} persons"
        yield seed + f", and {lodged:,} in group quarters" * bool(lodged)
    for table in prepared.tables:
        scheme, counts = table.scheme, table.counts
        about = f"{scheme.name}, {PLURAL[scheme.level]} by {scheme.area} ({len(counts):,} rows)"
        if table.mean and not table.shares:
            yield f"{about}: means from {counts.min(axis=None):,.6g} to {counts.max(axis=None):,.6g}"
        elif table.spec.sum or not scheme.attributes:
            yield f"{about}: {counts.sum().sum():,.0f}"
        elif not table.mean:
            sums = counts.sum() / (counts.sum().sum() or 1) if table.shares else counts.sum()
            form = ".1%" if table.shares else ",.0f"
            cells = (f"{label}: {n:{form}}" for label, n in zip(scheme.labels, sums, strict=True))
            yield f"{about}: {some(cells, 24)}" + f"; in all {sums.sum():,.0f}" * (not table.shares)
    for code in chosen:
        if len(spelt_as(code, zones)) != 1:
            raise InputError("config", f"{code!r} is no zone{suggest(code, zones)}", "key regions")
