"""The config's description of the anchors' sources."""

from pydantic import Field

from popweave.config.inputs import Files
from popweave.files.readers.documents import Section


class AnchorFiles(Section):
    population: Files
    """Persons by five-year age and sex: the UN's, or `country, [year,] age, sex, count`."""
    education: Files = Field(default_factory=list)
    """The Wittgenstein Centre's files, or a table like `population` with a column `education`."""
    households: Files = Field(default_factory=list)
    """CoResidence's table, the UN's, or `country, year` and any of `size, female_head, old_head`."""
    regions: Files = Field(default_factory=list)
    """Indicators of regions, as in GDL's Area Database. They inform the imputation."""
