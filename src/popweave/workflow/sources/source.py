"""What a source is, and how its entries are found in a config.

Readers import their libraries when they are called, so a run pays only for the sources it has.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from popweave.config.inputs import GridFiles
from popweave.config.load import grids_in_use, input_files
from popweave.config.schema import Config
from popweave.core.errors import some

Lines = Iterator[str]
_COUNTED = {"country": "countries", "code": "regions", "region": "regions"}


@dataclass(frozen=True)
class Source:
    """One kind of input."""

    key: str
    """Its config key. `*` stands for any name, and a final `[]` for each item of a list."""
    about: str
    """What it gives the run, for provenance.json and the report."""
    read: "Callable[[Any, int, Any], Any] | None" = None
    """The reader of a plain table. It takes the key's value, the base year and the regions."""
    describe: "Callable[[Input, Checking], Lines] | None" = None
    """Reads any other input, and says what it holds. By default a summary of what `read` gives."""
    slow: bool = False
    """Only `popweave check` reads it ahead of its job."""
    used: "Callable[[Input, Config], bool] | None" = None
    """Whether the run uses an entry. By default it does if the entry names a file."""

    def entries(self, config: Config) -> "Iterator[Input]":
        for key, value in _values(config, self.key.removesuffix("[]").split(".")):
            specs = (value or ()) if self.key.endswith("[]") else [value]
            if isinstance(value, GridFiles):
                specs = [grid for at, grid in grids_in_use(config) if at == self.key]
            for spec in specs:
                entry = Input(self, ".".join(key), spec)
                if entry.files and (self.used is None or self.used(entry, config)):
                    yield entry


@dataclass(frozen=True)
class Input:
    """A source as one config gives it. `spec` is the value at `key`."""

    source: Source
    key: str
    spec: Any

    @property
    def name(self) -> str:
        """The last part of the key, such as a survey's name."""
        return self.key.split(".", self.source.key.count("."))[-1]

    @cached_property
    def files(self) -> list[str]:
        listed = self.spec if isinstance(self.spec, list) else [self.spec]
        paths = [path for path in listed if isinstance(path, str)]
        return list(dict.fromkeys(paths or (path for _, path in input_files(self.spec))))

    def lines(self, checking: "Checking") -> Lines:
        """Read it as its job would, and say what it was understood to be."""
        if self.source.describe:
            yield from self.source.describe(self, checking)
        elif self.source.read:
            year = checking.config.period.base_year
            yield summary(self.source.read(self.spec, year, checking.regions))


@dataclass
class Checking:
    """One pass over a config's inputs. If it is `thorough`, they are held against the regions."""

    config: Config
    thorough: bool
    # What the readers have found so far.
    totals: Any = None
    shapes: Any = None
    surveys: dict[str, Any] = field(default_factory=dict)
    surveyed: list[Any] = field(default_factory=list)  # the regions of surveys with `own_regions`
    zones: Any = None
    seed: Any = None

    @cached_property
    def regions(self) -> Any:
        """The table of regions, or None if it is not known. Their own sources are read first.

        The grid is not summed, so regions that have only a shape have no number of people.
        """
        config, base = self.config, self.totals
        own_regions = sum(survey.own_regions for survey in config.surveys.values())
        if base is None and self.shapes is not None and config.grid and not config.totals:
            base = self.shapes[["country"]].assign(urban=math.nan, rural=math.nan)
        unread = base is None and (config.totals or config.grid or not own_regions)
        if unread or len(self.surveyed) < own_regions or not self.thorough:
            return None
        from popweave.world.regions.development import read_development
        from popweave.world.regions.table import join_regions, list_nations

        regions = join_regions(base, None, self.shapes, read_development([], 0), self.surveyed)
        if config.grid and self.shapes is not None:
            regions["built"] |= regions.index.isin(self.shapes.index)
        return regions.assign(nation=list_nations(regions, config.projection.apart))


def _values(section: Any, parts: list[str]) -> Iterator[tuple[list[str], Any]]:
    """The keys that match `parts` below a section of the config, and their values."""
    if not parts:
        yield [], section
    elif section:
        children = section if parts[0] == "*" else {parts[0]: getattr(section, parts[0])}
        for name, child in children.items():
            yield from (([name, *key], value) for key, value in _values(child, parts[1:]))


def summary(frame: Any) -> str:
    """A DataFrame in one line: its countries, regions and years, and its other columns."""
    frame = frame.dropna(axis=1, how="all").reset_index(drop=not any(frame.index.names))
    facts = [
        f"{frame[name].nunique():,} {word}" for name, word in _COUNTED.items() if name in frame
    ]
    if "year" in frame and len(frame):
        facts.append(f"the years {frame['year'].min():.0f} to {frame['year'].max():.0f}")
        if cells := [name for name in frame if isinstance(name, int)]:
            first = frame[frame["year"] == frame["year"].min()]
            facts.append(f"{first[cells].sum(axis=None):,.0f} persons in the first year")
    line = ", ".join(facts or [f"{len(frame):,} rows"])
    others = [name for name in frame if isinstance(name, str) and name not in (*_COUNTED, "year")]
    return f"{line}; with {some(others)}" if others else line
