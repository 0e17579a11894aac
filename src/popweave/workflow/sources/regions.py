"""The sources that say which regions there are, and who lives in each."""

import os
from typing import Any

from popweave.core.attributes import ATTRIBUTES
from popweave.core.errors import some
from popweave.workflow.sources.source import Checking, Input, Lines, Source

QUICK_BYTES = 20 * 2**20  # larger files are not read twice; their jobs are among the first


def count_regions(frame: Any) -> str:
    return f"{len(frame):,} regions in {some(sorted(set(frame['country']) - {''}), 4)}"


def _totals(entry: Input, checking: Checking) -> Lines:
    from popweave.world.regions.totals import read_totals

    checking.totals = totals = read_totals(entry.spec)
    urban, rural = totals["urban"].sum(), totals["rural"].sum()
    yield f"{count_regions(totals)}, with {urban:,.0f} urban and {rural:,.0f} rural people"


def _boundaries(entry: Input, checking: Checking) -> Lines:
    if checking.thorough or os.path.getsize(entry.spec.file) < QUICK_BYTES:
        from popweave.world.regions.boundaries import in_countries, read_boundaries

        shapes = read_boundaries(**entry.spec.model_dump())
        checking.shapes = shapes = in_countries(shapes, entry.spec.file)
        yield f"{count_regions(shapes)}, such as {some(shapes.index[:3])}"


def _parents(entry: Input, checking: Checking) -> Lines:
    from popweave.world.regions.totals import read_totals

    yield count_regions(read_totals(entry.spec.totals))


def describe_grid(entry: Input, checking: Checking) -> Lines:
    from popweave.grids import describe

    describe.check_grid(entry.spec)
    if checking.thorough:
        yield from describe.describe_grid(entry.spec)


def _counts(entry: Input, checking: Checking) -> Lines:
    from popweave.controls.scheme import JOINT
    from popweave.world.marginals.joint import cells
    from popweave.world.regions.names import read_crosswalk
    from popweave.world.regions.totals import by_region, census_counts, read_counts

    spec, regions = entry.spec, checking.regions
    names = [] if entry.key == "census" else entry.name.split(JOINT)
    labels = [
        JOINT.join(ATTRIBUTES[name].labels[code] for name, code in zip(names, cell, strict=True))
        for cell in cells(names)
    ]
    counts = read_counts(spec, names)[1]
    sums = zip(counts.sum().items(), labels, strict=True)
    yield some((f"{name} as {label or 'people'}: {n:,.0f}" for (name, n), label in sums), 20)
    if lacking := counts.index[counts.isna().any(axis=1)].tolist():
        yield f"a count is missing for {some(lacking, 4)}"
    if regions is None:
        read_crosswalk(spec.crosswalk)
        return
    if not names:
        yield f"for {census_counts(spec, regions, None).count():,} regions"
        return
    codes = by_region(spec, counts, regions, None).index
    unknown = codes.difference(regions.index)
    yield f"for {len(codes) - len(unknown):,} regions"
    if len(unknown):
        yield f"not among the regions: {some(unknown, 4)}"


def _development(files: list[str], year: int, regions: Any) -> Any:
    from popweave.world.regions.development import read_development

    return read_development(files, year)


SOURCES = [
    Source("totals", "Urban and rural people by region", describe=_totals),
    Source("boundaries", "The regions' shapes", describe=_boundaries),
    Source("parents", "The regions that a run's own inherit from", describe=_parents),
    Source("census[]", "People by region", describe=_counts),
    Source("marginals.*.*[]", "Published counts by region and category", describe=_counts),
    Source("grid", "People and settlement classes by cell", describe=describe_grid),
    Source("development", "Human development by region", read=_development),
]
