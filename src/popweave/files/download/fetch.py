"""A file of the manifest, from a mirror or from its addresses. It appears whole or not at all."""

import fcntl
import hashlib
import os
import shutil
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tqdm import tqdm

from popweave.core.errors import DownloadError, InputError, some
from popweave.core.files import PathLike, atomic, sha256, write_if_changed
from popweave.files.download.answers import refuse_lfs_pointer
from popweave.files.download.ghsl import is_open_sea
from popweave.files.download.manifest import Source, name_of_whole
from popweave.files.download.transfer import Absent, Client
from popweave.files.readers import archives


def fetch(
    name: str,
    source: Source,
    out: PathLike,
    mirror: PathLike | None = None,
    sleep: Callable[[float], None] = time.sleep,
) -> None:
    """Put the manifest's file `name` at `out`, from `mirror` if it is there.

    An optional file that the server lacks becomes an empty file, as does a tile of open sea.
    """
    out, client = Path(out), Client(sleep)
    mirrored = Path(mirror, name) if mirror and Path(mirror, name).is_file() else None
    with client.session, _alone_in(out.parent):
        if source.parts:
            _fetch_parts(name, source, out, mirror, client)
        elif mirrored:
            _copy(mirrored, name, source, out)
        elif is_open_sea(name, source):
            write_if_changed(out, b"")
        else:
            try:
                with _advice(name):
                    _download(source, out, client)
            except Absent:
                if not source.optional:
                    raise
                write_if_changed(out, b"")


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Two runs that want the same file must not both add to what has arrived of it."""
    folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some cluster file systems have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


@contextmanager
def _advice(name: str) -> Iterator[None]:
    try:
        yield
    except DownloadError as error:
        raise type(error)(
            f"{error}. A rerun goes on from what has arrived. Without a network, put the file "
            f"at <folder>/{name} and run with --config mirror=<folder>."
        ) from None


def _copy(mirrored: Path, name: str, source: Source, out: Path) -> None:
    refuse_lfs_pointer(mirrored, mirrored)
    if not (mirrored.stat().st_size or source.optional or is_open_sea(name, source)):
        raise DownloadError(f"{mirrored}: is empty; replace or remove it")
    # The checksum of an archive says nothing about the member that a mirror holds.
    if source.sha256 and not source.member and sha256(mirrored) != source.sha256:
        raise DownloadError(f"{mirrored}: its SHA-256 is not {source.sha256}; replace or remove it")
    with atomic(out) as partial:
        shutil.copyfile(mirrored, partial)


def _download(source: Source, out: Path, client: Client) -> None:
    if source.member is None:
        client.get(source.urls, out, source.sha256)
        return
    archive = out.with_name(f".{out.stem}.zip")
    client.get(source.urls, archive, source.sha256)
    try:
        archives.extract(archive, archives.only_member(archive, [source.member]), out)
    except InputError as error:
        raise DownloadError(f"{source.url}: {error.cause}") from None
    finally:
        archive.unlink()


def _fetch_parts(
    name: str, source: Source, out: Path, mirror: PathLike | None, client: Client
) -> None:
    """A mirror may hold the zip, or a folder of its name with the parts."""
    whole, address = name_of_whole(name), hashlib.sha256(source.url.encode()).hexdigest()
    folder, arrived = whole.removesuffix(".zip"), out.with_name(f".{out.name}.{address[:8]}.parts")
    files = {part: arrived / part for part in source.parts}
    sums = dict(zip(source.parts, source.part_sums.split(), strict=False))
    origin = f"{source.url}{f' or {Path(mirror, folder)}' if mirror else ''}"
    zips = [Path(mirror, name), Path(mirror, whole)] if mirror else []
    zips += [out.parent.with_suffix(".zip")] if whole != name else []  # of an earlier run
    if packed := next(filter(Path.is_file, zips), None):
        origin = str(packed)
        for part, file in files.items():
            archives.extract(packed, part, file)
    elif mirror:
        files |= {part: path for part in files if (path := Path(mirror, folder, part)).is_file()}
    wanted = [part for part, file in files.items() if not file.is_file()]
    done = len(files) - len(wanted)
    for part in tqdm(wanted, name, len(files), initial=done, unit=" files", disable=not wanted):
        with _advice(f"{folder}/{part}"):
            urls = [f"{url.rstrip('/')}/{part}" for url in source.urls]
            client.get(urls, files[part], sums.get(part), bar=False)
    digest = hashlib.sha256()
    with atomic(out) as partial, zipfile.ZipFile(partial, "w") as archive:
        changed = []
        for part, file in files.items():
            digest.update(content := file.read_bytes())
            archive.writestr(zipfile.ZipInfo(part), content)
            if not hashlib.sha256(content).hexdigest().startswith(sums.get(part, "")):
                changed.append(part)
        shutil.rmtree(arrived, ignore_errors=True)
        if changed:
            raise DownloadError(f"{origin}: the SHA-256 of {some(changed)} is not the pinned one")
        if source.sha256 and digest.hexdigest() != source.sha256:
            raise DownloadError(
                f"{origin}: the SHA-256 of its {len(files)} files is "
                f"{digest.hexdigest()}, not {source.sha256}"
            )
