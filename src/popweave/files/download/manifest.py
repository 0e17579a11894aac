"""The download manifest: where each open input comes from, its checksum, and its terms."""

import re
from collections.abc import Collection, Mapping
from functools import cache
from typing import Annotated

from pydantic import BeforeValidator, StringConstraints

from popweave.core.errors import InputError, suggest
from popweave.core.files import shipped
from popweave.files.readers.documents import Section, read_yaml, validate

FOLDER = "downloads/"
_SELECTION = re.compile(r"(.+)/only-([\d-]+)\.zip")
_Address = Annotated[str, StringConstraints(pattern=r"^https?://")]


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


class Source(Section):
    url: _Address
    """Where the file, or the zip archive that holds it, is fetched from."""
    also: Annotated[tuple[_Address, ...], BeforeValidator(_listed)] = ()
    """Other addresses of the same bytes, for when `url` fails."""
    sha256: (
        Annotated[str, StringConstraints(pattern=r"^[0-9a-fA-F]{64}$", to_lower=True)] | None
    ) = None
    """The checksum of what `url` gives. Without it, only the length and the kind are checked."""
    member: str | None = None
    """The end of the file's name in the archive, if `url` gives one."""
    parts: tuple[Annotated[str, StringConstraints(pattern=r"^\w[\w.-]*$")], ...] = ()
    """Many small files in the folder `url`, to keep as one zip. `sha256` is of all, in this order."""
    part_sums: str = ""
    """The first digits of each part's SHA-256, between spaces, so that some can be fetched alone."""
    optional: bool = False
    """Whether the server may lack the file, which then becomes an empty one."""
    terms: str = ""
    """Credit and conditions of use."""

    @property
    def urls(self) -> list[str]:
        return [self.url, *self.also]


class _DataSet(Section):
    terms: str
    files: dict[str, Source]


class _Manifest(Section):
    data_sets: dict[str, _DataSet]


@cache
def shipped_sources() -> dict[str, Source]:
    path = shipped("config/downloads.yaml")
    return {
        name: source.model_copy(update={"terms": data_set.terms})
        for data_set in validate(_Manifest, read_yaml(path), path).data_sets.values()
        for name, source in data_set.files.items()
    }


def name_of_parts(name: str, numbers: Collection[str]) -> str:
    """The zip that has only these of the numbered parts of `name`, if it has all of them."""
    if not {f"{number}.csv" for number in numbers} <= set(shipped_sources()[name].parts):
        return name
    return f"{name.removesuffix('.zip')}/only-{'-'.join(sorted(numbers, key=int))}.zip"


def name_of_whole(name: str) -> str:
    return f"{named[1]}.zip" if (named := _SELECTION.fullmatch(name)) else name


def _selection(name: str) -> Source | None:
    """The parts without a number label the rows of the others, and so always come along."""
    named, whole = _SELECTION.fullmatch(name), shipped_sources().get(name_of_whole(name))
    if not named or not whole or not whole.part_sums:
        return None
    wanted = {f"{number}.csv" for number in named[2].split("-")}
    sums = dict(zip(whole.parts, whole.part_sums.split(), strict=True))
    sums = {part: sums[part] for part in sums if part in wanted or not part[0].isdigit()}
    chosen = {"parts": tuple(sums), "part_sums": " ".join(sums.values()), "sha256": None}
    return whole.model_copy(update=chosen)


def find_source(name: str, own: Mapping[str, Source]) -> Source:
    """The source of `downloads/<name>`: the config's `own`, the manifest's, or a GHSL product."""
    from popweave.files.download.ghsl import ghsl_source

    source = own.get(name) or shipped_sources().get(name) or ghsl_source(name) or _selection(name)
    if source is None:
        known = [*own, *shipped_sources()]
        raise InputError(FOLDER + name, f"is not in the download manifest{suggest(name, known)}")
    return source
