"""One member out of a zip archive. Its stored path is never used as a destination."""

import shutil
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from popweave.core import limits
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike, atomic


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
    found = members(archive, endings)
    if len(found) > 1:
        raise InputError(archive, f"holds several files ({some(found)}); unpack it and name one")
    return found[0]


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
