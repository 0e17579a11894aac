"""Fetch one file, whole and verified, or leave nothing."""

import hashlib
import logging
import re
import shutil
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import requests
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt
from tqdm import tqdm

from popweave.core import limits
from popweave.core.errors import DownloadError, InputError
from popweave.core.files import PathLike, atomic, sha256, write_if_changed
from popweave.files.download.manifest import Source
from popweave.files.readers import archives

log = logging.getLogger(__name__)

ATTEMPTS = 5
_PAGE = re.compile(
    rb"(?is)(?:<!--.*?-->\s*|<\?xml.*?>\s*)*+<(?:!doctype html|html|head|body|script|meta)"
)
_LONGEST_WAIT, _TIMEOUT = 120.0, 60.0  # seconds


class _Passing(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


def fetch(
    name: str,
    source: Source,
    out: PathLike,
    mirror: PathLike | None = None,
    sleep: Callable[[float], None] = time.sleep,
) -> None:
    """Put the manifest's file `name` at `out`, from `mirror` if it is there.

    An optional file that the server lacks becomes an empty file.
    """
    if source.parts:
        return _fetch_parts(name, source, Path(out), mirror, sleep)
    if mirror and (mirrored := Path(mirror, name)).is_file():
        # The checksum of an archive says nothing about the member that a mirror holds.
        if source.sha256 and not source.member and sha256(mirrored) != source.sha256:
            raise DownloadError(
                f"{mirrored}: its SHA-256 is not {source.sha256}; replace or remove it"
            )
        with atomic(out) as partial:
            shutil.copyfile(mirrored, partial)
        return

    def pause(state: RetryCallState) -> float:
        failure = state.outcome and state.outcome.exception()
        asked = getattr(failure, "wait", 0.0)
        wait = min(max(2.0 ** (state.attempt_number - 1), asked), _LONGEST_WAIT)
        if state.attempt_number < ATTEMPTS:
            log.warning(f"{source.url}: {failure}; trying again in {wait:.0f} s")
        return float(wait)

    retry = retry_if_exception_type(_Passing)
    try:
        Retrying(sleep, stop_after_attempt(ATTEMPTS), pause, retry, reraise=True)(
            _attempt, source, Path(out)
        )
    except _Passing as failure:
        raise DownloadError(
            f"{source.url}: gave up after {ATTEMPTS} attempts: {failure}. Without a network, "
            f"put the file at <folder>/{name} and run with --config mirror=<folder>."
        ) from None


def _fetch_parts(
    name: str, source: Source, out: Path, mirror: PathLike | None, sleep: Callable[[float], None]
) -> None:
    """A mirror may hold the zip, or a folder of its name with the parts."""
    digest, folder = hashlib.sha256(), name.removesuffix(".zip")
    with atomic(out) as partial, tempfile.TemporaryDirectory() as scratch:
        packed = Path(mirror, name) if mirror and Path(mirror, name).is_file() else None
        with zipfile.ZipFile(partial, "w") as archive:
            for part in source.parts:
                file = Path(scratch, part)
                if packed:
                    archives.extract(packed, part, file)
                elif mirror and Path(mirror, folder, part).is_file():
                    file = Path(mirror, folder, part)
                else:
                    one = Source(url=f"{source.url.rstrip('/')}/{part}")
                    fetch(f"{folder}/{part}", one, file, sleep=sleep)
                digest.update(content := file.read_bytes())
                archive.writestr(zipfile.ZipInfo(part), content)
        if source.sha256 and digest.hexdigest() != source.sha256:
            origin = packed or f"{source.url}{f' or {Path(mirror, folder)}' if mirror else ''}"
            raise DownloadError(
                f"{origin}: the SHA-256 of its {len(source.parts)} files is "
                f"{digest.hexdigest()}, not {source.sha256}"
            )


@contextmanager
def _network() -> Iterator[None]:
    """The errors of requests are OSErrors, and would pass for the disk's."""
    try:
        yield
    except requests.exceptions.ChunkedEncodingError as error:
        raise _Passing(f"the connection ended before the file did ({error.args[0]})") from None
    except requests.RequestException as error:
        raise _Passing(str(error)) from None


def _attempt(source: Source, out: Path) -> None:
    with _network(), requests.get(source.url, stream=True, timeout=_TIMEOUT) as response:
        status = response.status_code
        if status == 404 and source.optional:
            write_if_changed(out, b"")
        elif status in (408, 429) or status >= 500:
            asked = response.headers.get("Retry-After", "")
            raise _Passing(f"the server answered {status}", float(asked) if asked.isdigit() else 0)
        elif status != 200:
            raise DownloadError(f"{source.url}: the server answered {status} {response.reason}")
        elif source.member is None:
            with atomic(out) as partial:
                _receive(response, source, partial)
        else:
            out.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=out.parent, prefix=".") as folder:
                archive = Path(folder, source.url.rpartition("/")[2] or "archive")
                _receive(response, source, archive)
                try:
                    archives.extract(archive, archives.only_member(archive, [source.member]), out)
                except InputError as error:
                    raise DownloadError(f"{source.url}: {error.cause}") from None


def _receive(response: requests.Response, source: Source, path: Path) -> None:
    """Store the body. One that ends before its stated length makes urllib3 raise."""
    size = int(response.headers.get("Content-Length") or 0)
    limits.ARCHIVE_BYTES.check(size, source.url)
    name = source.url.rpartition("/")[2]
    with (
        _network(),
        path.open("wb") as file,
        tqdm(desc=name, total=size or None, unit="B", unit_scale=True, mininterval=1) as bar,
    ):
        for piece in response.iter_content(1 << 18):
            bar.update(file.write(piece))
    with path.open("rb") as file:
        start = file.read(1 << 16).lstrip(b"\xef\xbb\xbf \t\r\n")
    # Some servers call every file text/html, so that alone proves nothing.
    markup = "html" in response.headers.get("Content-Type", "") and start.startswith(b"<")
    if not start or markup or _PAGE.match(start):
        raise _Passing("the server sent a web page or nothing, in place of the file")
    if source.sha256 and (found := sha256(path)) != source.sha256:
        raise _Passing(f"its SHA-256 is {found}, not {source.sha256}")
