"""The config's keys for money."""

from typing import Annotated

from pydantic import Field

from popweave.config.inputs import AnyCase, Crosswalk, File, Files, Name
from popweave.files.readers.documents import Section


class MoneyFiles(Section):
    surveys: Annotated[Files, Field(min_length=1)]
    """The World Bank's surveys, or `country, year, mean` with `gini` or `decile1` to `decile10`."""
    means: Files = Field(default_factory=list)
    """Tables of `country, year, mean`, whose changes lead from a survey to other past years."""
    growth: Files = Field(default_factory=list)
    """Tables of `country, [scenario,] year, gdp` per head, whose changes lead to later years."""
    inequality: Files = Field(default_factory=list)
    """The same with a column `gini`. Without them, inequality stays as last surveyed."""
    scenarios: dict[Annotated[Name, AnyCase], Annotated[Name, AnyCase]] = Field(
        default_factory=dict
    )
    """The rows of those two that a scenario takes: by default its own, and `ssp2` for `un`."""


class PovertyMap(Section):
    file: File
    """Polygons, or a table with a column `region`, with the share of people under a poverty line."""
    column: str | None = None
    """The column of shares, as fractions or in percent. By default `poverty`."""
    line: Annotated[float, Field(ge=0.5, le=200)] | None = None
    """In PPP dollars of 2021 a day. By default that at which the country has the map's rate."""
    year: int | None = None
    """The year that it shows. By default the config's `year`."""
    layer: str | None = None
    """The layer to read, if the file has several."""
    crosswalk: Crosswalk = None
    """For a table: region codes by label, where its names do not settle them."""
