"""The sources that say where households live, learn and work."""

from popweave.workflow.sources.regions import describe_grid
from popweave.workflow.sources.source import Checking, Input, Lines, Source


def _sites(entry: Input, checking: Checking) -> Lines:
    from popweave.place.describe import describe_sites

    if entry.spec.sites:
        yield from describe_sites(entry.spec)


def _roads(entry: Input, checking: Checking) -> Lines:
    from popweave.place.describe import describe_roads

    return describe_roads(entry.spec)


def _dwellings(entry: Input, checking: Checking) -> Lines:
    from popweave.place.describe import describe_dwellings

    return describe_dwellings(entry.spec)


SOURCES = [
    Source("place.grid", "People by cell, for placing homes", describe=describe_grid),
    # Sites are needed last of all, so their faults would cost the most.
    Source("place.schools", "Schools", describe=_sites),
    Source("place.workplaces", "Workplaces", describe=_sites),
    Source("place.roads", "Roads, along which homes lie", describe=_roads, slow=True),
    Source("place.dwellings", "Buildings and dwellings", describe=_dwellings, slow=True),
    Source("fetch", "For questions to the finished run"),
]
