"""The config of the regions that a run's own regions inherit from."""

from typing import Annotated

from pydantic import Field

from popweave.config.inputs import Boundaries, File, OrJustFile
from popweave.config.place import Outline
from popweave.files.readers.documents import Section


class Parents(Section):
    totals: File
    """Their people, laid out like `totals`."""
    boundaries: Annotated[Boundaries, OrJustFile]
    """Their shapes."""
    outlines: dict[str, Outline] = Field(default_factory=dict)
    """Where those lie that the boundaries lack or misname, as under `place.outlines`."""
