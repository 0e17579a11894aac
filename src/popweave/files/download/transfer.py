"""One file over HTTP: resumed where it was cut, from a second address, and past rate limits."""

import gzip
import json
import logging
import re
import shutil
import time
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from pathlib import Path

import requests
import urllib3
from tqdm import tqdm

from popweave.core import limits
from popweave.core.errors import DownloadError
from popweave.core.files import atomic, sha256
from popweave.files.download.answers import refuse_lfs_pointer, why_no_file

log = logging.getLogger(__name__)

ATTEMPTS = 5  # at one address, in a row, that bring nothing
PATIENCE = 3900.0  # seconds to wait for a rate limit to end; GitHub counts by the hour
_LONGEST_PAUSE, _TIMEOUT = 300.0, 60.0  # seconds


class Absent(DownloadError):
    """The server has no such file."""


class _Passing(Exception):
    """A failure that another attempt may not meet. `wait` is what the server asks for, in seconds."""

    def __init__(self, cause: str, wait: float = 0.0, limited: bool = False) -> None:
        super().__init__(cause)
        self.wait, self.limited = wait, limited


@dataclass
class _Address:
    """How one address has answered so far. Times are seconds of waiting since the file began."""

    url: str
    failures: int = 0
    refusals: int = 0  # by a rate limit
    ready: float = 0.0
    cause: str = ""
    error: DownloadError | None = None  # once it is given up

    def failed(self, failure: _Passing, now: float) -> None:
        self.refusals += failure.limited
        self.failures += not failure.limited
        tries = self.refusals if failure.limited else self.failures
        self.ready = now + max(min(2.0 ** (tries - 1), _LONGEST_PAUSE), failure.wait)
        self.cause = str(failure)
        if self.failures >= ATTEMPTS:
            self.error = DownloadError(f"{self.url}: gave up after {ATTEMPTS} attempts: {failure}")
        elif self.ready > PATIENCE:
            cause = f"{failure}, and waiting would take over {PATIENCE / 60:.0f} minutes"
            self.error = DownloadError(f"{self.url}: {cause}; run again later")


@dataclass
class Client:
    """Fetches files over one connection. A host that has failed is asked last for the next file."""

    sleep: Callable[[float], None] = time.sleep
    session: requests.Session = field(default_factory=requests.Session)
    _failed_hosts: set[str] = field(default_factory=set)

    def get(self, urls: Sequence[str], out: Path, checksum: str | None, bar: bool = True) -> None:
        """Put the file at `out`, whole and verified. What has arrived of it is kept beside it."""
        body = _Body(out, checksum)
        addresses = [_Address(url) for url in sorted(urls, key=self._has_failed)]
        waited = 0.0
        while remaining := [address for address in addresses if not address.error]:
            address = min(remaining, key=lambda address: address.ready)
            if (pause := address.ready - waited) > 0:
                log.warning(f"{address.url}: {address.cause}; trying again in {pause:.0f} s")
                self.sleep(pause)
                waited = address.ready
            before = body.size
            try:
                return self._attempt(address.url, body, bar)
            except _Passing as failure:
                address.failures *= body.size <= before  # an attempt that got further is no failure
                address.failed(failure, waited)
            except DownloadError as error:
                address.error = error
            self._failed_hosts.add(_host(address.url))
        errors = [address.error for address in addresses]
        kind = Absent if all(isinstance(error, Absent) for error in errors) else DownloadError
        raise kind("; and ".join(map(str, errors)))

    def _has_failed(self, url: str) -> bool:
        return _host(url) in self._failed_hosts

    def _attempt(self, url: str, body: "_Body", bar: bool) -> None:
        # A range of a body that the server compresses anew each time would not fit the rest.
        headers = {"Accept-Encoding": "identity", **body.range_headers(url)}
        try:
            with self.session.get(url, headers=headers, stream=True, timeout=_TIMEOUT) as response:
                if response.status_code == 416 and "Range" in headers:
                    body.discard()
                    raise _Passing("the server cannot go on where the file was cut")
                _check_status(url, response)
                body.receive(url, response, bar)
        # The errors of requests are OSErrors, and would pass for the disk's.
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            if not body.note.exists():
                body.discard()
            cut = isinstance(error, urllib3.exceptions.ProtocolError)
            raise _Passing(
                "the connection ended before the file did" if cut else str(error)
            ) from None
        body.finish(url, response.headers)


def _host(url: str) -> str:
    return url.split("/")[2]


def _check_status(url: str, response: requests.Response) -> None:
    status, wait = response.status_code, _asked_wait(response.headers)
    said = f"the server answered {status} {response.reason}".strip()
    if status == 429 or (status in (403, 503) and wait is not None):
        raise _Passing(f"{said}, as it limits requests", wait or 0.0, limited=True)
    if status == 408 or status >= 500:
        raise _Passing(said)
    if status not in (200, 206):
        raise (Absent if status in (404, 410) else DownloadError)(f"{url}: {said}")


def _asked_wait(headers: Mapping[str, str]) -> float | None:
    """Retry-After is seconds or a date (RFC 9110, 10.2.3). GitHub and Zenodo give a Unix time."""
    asked, now = headers.get("Retry-After", "").strip(), time.time()
    with suppress(KeyError, ValueError):  # the server's clock may differ from ours
        now = parsedate_to_datetime(headers["Date"]).timestamp()
    with suppress(ValueError):
        return float(asked) if asked.isdigit() else parsedate_to_datetime(asked).timestamp() - now
    if headers.get("X-RateLimit-Remaining") == "0":
        reset = headers.get("X-RateLimit-Reset", "")
        return int(reset) - now if reset.isdigit() else 0.0
    return None


class _Body:
    """The bytes of a file that have arrived. They have a `note` if the rest can be asked for."""

    def __init__(self, out: Path, checksum: str | None) -> None:
        self.out, self.checksum = out, checksum
        self.path = out.with_name(f".{out.name}.arrived")
        self.note = out.with_name(f".{out.name}.arrived.json")

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def discard(self) -> None:
        self.note.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)

    def range_headers(self, url: str) -> dict[str, str]:
        """With If-Range, a server whose file has changed sends all of the new one."""
        with suppress(OSError, ValueError, KeyError):
            noted = json.loads(self.note.read_bytes())
            rest = {"Range": f"bytes={self.size}-"}
            if self.size and noted["url"] == url and noted["version"]:
                return rest | {"If-Range": noted["version"]}
            if self.size and self.checksum and noted["sha256"] == self.checksum:
                return rest
        return {}

    def receive(self, url: str, response: requests.Response, bar: bool) -> None:
        """Store the body. One that ends before its stated length makes urllib3 raise."""
        headers, start = response.headers, 0
        total = int(headers.get("Content-Length") or 0)
        if response.status_code == 206:
            span = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", headers.get("Content-Range", ""))
            if not span or int(span[1]) != self.size:
                self.discard()
                raise _Passing("the server sent another part of the file than was asked for")
            start, total = self.size, 0 if span[2] == "*" else int(span[2])
        else:
            self._begin(url, headers)
        limits.ARCHIVE_BYTES.check(total, url)
        with ExitStack() as stack:
            file = stack.enter_context(self.path.open("ab"))
            shown = {"desc": self.out.name, "unit": "B", "unit_scale": True, "disable": not bar}
            progress = stack.enter_context(tqdm(total=total or None, initial=start, **shown))
            while piece := response.raw.read1(1 << 18, decode_content=False):
                progress.update(file.write(piece))
                limits.ARCHIVE_BYTES.check(file.tell(), url)
        if self.size < total:  # a server may send less of a range than was asked for
            raise urllib3.exceptions.ProtocolError

    def _begin(self, url: str, headers: Mapping[str, str]) -> None:
        self.discard()
        self.path.parent.mkdir(parents=True, exist_ok=True)
        tag = headers.get("ETag", "")
        version = tag if tag and not tag.startswith("W/") else headers.get("Last-Modified")
        ranges = headers.get("Accept-Ranges") == "bytes" and "Content-Encoding" not in headers
        if ranges and (version or self.checksum):
            noted = {"url": url, "version": version, "sha256": self.checksum}
            self.note.write_text(json.dumps(noted))

    def finish(self, url: str, headers: Mapping[str, str]) -> None:
        """Move the file to its place if it is the right one, and keep nothing else."""
        try:
            if not self._has_checksum():
                if headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
                    self._decode()
                self._check(url, headers.get("Content-Type", ""))
            self.path.replace(self.out)
        finally:
            self.discard()

    def _has_checksum(self) -> bool:
        return bool(self.checksum) and sha256(self.path).startswith(self.checksum or "")

    def _decode(self) -> None:
        try:
            with (
                gzip.open(self.path) as packed,
                atomic(self.path) as plain,
                plain.open("wb") as file,
            ):
                shutil.copyfileobj(packed, file)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise _Passing("its gzip stream is cut short or damaged") from None

    def _check(self, url: str, content_type: str) -> None:
        if self._has_checksum():
            return
        refuse_lfs_pointer(self.path, url)
        if cause := why_no_file(self.path, self.out.name, content_type):
            raise _Passing(cause)
        if self.checksum:
            raise _Passing(f"its SHA-256 is {sha256(self.path)}, not {self.checksum}")
