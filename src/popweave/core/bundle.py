"""A zip of named members with a JSON `index`. Equal members give equal bytes, as none has a date."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np

from popweave.core.errors import InputError
from popweave.core.files import PathLike

INDEX = "index"
_VECTOR = re.compile(rb"{'descr': '(.[if]\d)', 'fortran_order': False, 'shape': \(\d+,\), } *\n")


def write_bundle(file: PathLike | IO[bytes], members: Iterable[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members:
            archive.writestr(zipfile.ZipInfo(name), content)


@contextmanager
def open_bundle(path: PathLike) -> Iterator[Callable[[str], bytes]]:
    """Gives the bytes of a member by its name. Only that member is read."""

    @contextmanager
    def damage_named() -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, KeyError, EOFError) as error:
            cause = f"is damaged, and a rerun will make it again ({error})"
            raise InputError(path, cause) from None

    def read(name: str) -> bytes:
        with damage_named():
            return archive.read(name)

    with damage_named():
        archive = zipfile.ZipFile(path)
    with archive:
        yield read


def array_bytes(array: np.ndarray) -> bytes:
    np.save(content := io.BytesIO(), array, allow_pickle=False)
    return content.getvalue()


def read_only_array(content: bytes) -> np.ndarray:
    """As `np.load`, which takes three times as long over a vector."""
    if found := _VECTOR.search(content, 0, 256):
        return np.frombuffer(content, found[1].decode(), offset=found.end())
    return np.asarray(np.load(io.BytesIO(content)))
