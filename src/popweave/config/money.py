"""The config's keys for money."""

from typing import Annotated

from pydantic import Field

from popweave.config.inputs import AnyCase, Files, Name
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
