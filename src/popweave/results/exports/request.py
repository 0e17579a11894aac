"""What an export was asked for, as each model's writer gets it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from popweave.files.output.summary import Region
from popweave.results.activities import Who
from popweave.results.folder import Results
from popweave.results.mixing.day import PerDay
from popweave.results.zones.zones import Zones


@dataclass(frozen=True)
class Request:
    """The arguments of `export`, with the run and the zones opened."""

    results: Results
    regions: list[Region]
    out: Path
    labels: bool
    rename: Mapping[str, str]
    crs: str | None
    zones: Zones | None
    who: Who
    per_day: PerDay
    seed: int

    @property
    def age_column(self) -> str | None:
        """The user's own column of years, if there is one."""
        renamed = (name for name, written in self.rename.items() if written == "age")
        has_age = "age" in self.results.schema.names and "age" not in self.rename
        return next(renamed, "age" if has_age else None)
