"""The sources of money."""

from collections.abc import Callable
from typing import Any

from popweave.workflow.sources.source import Source


def _reader(name: str) -> Callable[[list[str], int, Any], Any]:
    def read(files: list[str], year: int, regions: Any) -> Any:
        from popweave.world.money import tables

        return getattr(tables, f"read_{name}")(files)

    return read


SOURCES = [
    Source(f"money.{name}", about, read=_reader(name), slow=True)
    for name, about in {
        "surveys": "National distributions of income or consumption",
        "means": "National mean dollars by year",
        "growth": "GDP per head by scenario and year",
        "inequality": "Gini coefficients by scenario and year",
    }.items()
]
