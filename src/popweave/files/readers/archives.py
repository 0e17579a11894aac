"""Packed files, however nested. A member's stored path is never used as a destination."""

import bz2
import gzip
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from popweave.core import limits
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike, atomic

_DEEPEST = 3  # archives in archives
_ABOUT = ("readme", "codebook", "metadata", "licen", "notes")  # what is delivered beside the data
_STREAMS: dict[bytes, Any] = {b"\x1f\x8b\x08": gzip.open, b"BZh": bz2.open, b"\xfd7z": lzma.open}


def members(archive: PathLike, endings: Sequence[str]) -> list[str]:
    """The members whose name ends in the first of `endings` that any has, in any letter case."""
    try:
        with zipfile.ZipFile(archive) as opened:
            names = [n for n in opened.namelist() if not PurePosixPath(n).name.startswith("._")]
    except zipfile.BadZipFile:
        raise InputError(archive, "is not a whole zip archive") from None
    for ending in endings:
        if found := [name for name in names if name.lower().endswith(ending.lower())]:
            return found
    raise InputError(archive, f"holds no {' or '.join(endings)} file, only: {some(names)}")


def only_member(archive: PathLike, endings: Sequence[str]) -> str:
    names = [name for name in members(archive, [""]) if not name.endswith("/")]
    data = [n for n in names if not any(word in PurePosixPath(n).name.lower() for word in _ABOUT)]
    ending = (e.lower() for e in endings)
    found = next(filter(None, ([n for n in data if n.lower().endswith(e)] for e in ending)), None)
    found = found or members(archive, endings)
    if len(found) > 1:
        raise InputError(archive, f"holds several files ({some(found)}); unpack it and name one")
    return found[0]


def is_archive(path: PathLike) -> bool:
    """A zip that is not a format of its own, as a workbook is."""
    with open(path, "rb") as file:
        if file.read(4) != b"PK\x03\x04":
            return False
    return not (zipfile.is_zipfile(path) and zipfile.Path(path, "xl/workbook.xml").exists())


def pieces(path: PathLike, limit: limits.Limit, source: object) -> Iterator[bytes]:
    """A file's content, without its gzip, bzip2 or xz."""
    size = 0
    try:
        with (_opener(path) or open)(path, "rb") as file:
            while piece := file.read(1 << 22):
                limit.check(size := size + len(piece), source)
                yield piece
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(source, f"is not a readable compressed file ({error})") from None


def _opener(path: PathLike) -> Any:
    with open(path, "rb") as file:
        return _STREAMS.get(file.read(3))


@contextmanager
def decompressed(path: Path, limit: limits.Limit, source: object) -> Iterator[Path]:
    """`a.dta.gz` as `a.dta`; any other file as it is."""
    if not _opener(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, path.stem).open("wb") as file:
            file.writelines(pieces(path, limit, source))
        yield Path(folder, path.stem)


@contextmanager
def unpacked(path: PathLike, endings: Sequence[str], *last: str, depth: int = 0) -> Iterator[Path]:
    """The one member with such an ending, on disk; or if this is no archive, itself.

    The `last` endings count only if there is no archive inside.
    """
    if not Path(path).is_file() or not is_archive(path):
        yield Path(path)
        return
    if depth > _DEEPEST:
        raise InputError(path, "lies in too many archives; unpack it")
    member = PurePosixPath(only_member(path, [*endings, ".zip", *last]))
    with tempfile.TemporaryDirectory() as folder:
        extract(path, str(member), Path(folder, member.name))
        try:
            with unpacked(Path(folder, member.name), endings, *last, depth=depth + 1) as inner:
                yield inner
        except InputError as error:  # the user knows nothing of the temporary folder
            source = error.source.replace(folder, str(path))
            raise InputError(source, error.cause, error.place) from None


def gdal_path(path: PathLike, endings: Sequence[str]) -> str:
    """The name by which GDAL reads that member without unpacking it."""
    if not Path(path).is_file() or not is_archive(path):
        return str(path)
    member = only_member(path, [*endings, ".zip"])
    # GDAL finds the end of an archive's name by its `.zip`, or else by braces.
    outer = f"{Path(path).absolute()}" if str(path).endswith(".zip") else f"{{{path}}}"
    if not member.lower().endswith(".zip"):
        return f"/vsizip/{outer}/{member}"
    with zipfile.ZipFile(path) as opened, opened.open(member) as inner:
        try:
            innermost = only_member(inner, endings)  # type: ignore[arg-type]
        except InputError as error:
            raise InputError(path, error.cause, member) from None
    return f"/vsizip/{{/vsizip/{outer}/{member}}}/{innermost}"


def extract(archive: PathLike, member: str, destination: PathLike) -> Path:
    try:
        with zipfile.ZipFile(archive) as opened:
            # zipfile stops at the declared size, so a false one cannot get past the limit.
            limits.ARCHIVE_BYTES.check(opened.getinfo(member).file_size, archive, member)
            with atomic(destination) as partial, opened.open(member) as packed:  # noqa: SIM117
                with partial.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked, 1 << 20)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(archive, f"cannot be unpacked: {error}", member) from None
    return Path(destination)
