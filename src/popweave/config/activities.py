"""The config's keys for school and work."""

from typing import Self

from pydantic import Field, model_validator

from popweave.config.inputs import Files
from popweave.files.readers.documents import Section


class ActivityFiles(Section):
    school: Files = Field(default_factory=list)
    """UNESCO's files, or tables of `country, [year,] [sex,] age` or `level`, and `attending`."""
    work: Files = Field(default_factory=list)
    """The ILO's files, or such tables with `employed, unemployed, farming, industry, employees`."""

    @model_validator(mode="after")
    def _has_a_table(self) -> Self:
        if not (self.school or self.work):
            raise ValueError("needs `school` or `work`; `null` turns it off")
        return self
