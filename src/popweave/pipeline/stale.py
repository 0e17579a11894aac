"""Keep what is out of date from passing for a result."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from popweave.core import layout
from popweave.core.files import PathLike


def keep_only(results: PathLike, regions: Mapping[str, str]) -> None:
    """Set aside the files of regions that this run no longer has, and bring back those it has.

    They are moved and not deleted, so that trying a subset does not cost a finished planet. A file
    keeps its age on the way, and is remade as usual if its recipe has changed since.
    """
    results = Path(results)
    aside = results / layout.SET_ASIDE
    for pattern in (layout.POPULATION, *layout.DERIVED):
        wanted = {
            layout.region_file("", pattern, country, code) for code, country in regions.items()
        }
        anything = pattern.format(country="*", region="*")
        for source, destination, if_wanted in ((results, aside, False), (aside, results, True)):
            for path in list(source.glob(anything)):
                name = path.relative_to(source)
                if (name in wanted) == if_wanted:
                    (destination / name).parent.mkdir(parents=True, exist_ok=True)
                    path.replace(destination / name)
                    with suppress(OSError):  # unless it still holds files
                        path.parent.rmdir()


def remove_derived(results: PathLike, country: str, region: str) -> None:
    """Remove what was made from a region's population, before that is rewritten."""
    for pattern in layout.DERIVED:
        layout.region_file(results, pattern, country, region).unlink(missing_ok=True)
    for name in layout.SUMMARIES:
        Path(results, name).unlink(missing_ok=True)
