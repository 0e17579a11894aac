"""What servers send in place of a file, with the status 200."""

import gzip
import json
import re
import zipfile
import zlib
from pathlib import Path

from popweave.core.errors import DownloadError

_START = 1 << 16  # bytes; an error message is shorter
_PAGE = re.compile(
    rb"(?is)(?:<!--.*?-->\s*|<\?xml.*?>\s*)*+"
    rb"<(?:!doctype html|html|head|body|script|meta|error>|(?:\w+:)?(?:service)?exceptionreport)"
)
_LFS_POINTER = b"version https://git-lfs.github.com/spec/"
_ERROR_KEYS = {"error", "errors", "error_message", "message", "detail", "fault"}


def refuse_lfs_pointer(path: Path, origin: object) -> None:
    with path.open("rb") as file:
        if file.read(len(_LFS_POINTER)) == _LFS_POINTER:
            raise DownloadError(
                f"{origin}: this is a pointer of Git LFS, and not the file. On GitHub, the file is "
                "at https://media.githubusercontent.com/media/<owner>/<repository>/<commit>/<path>"
            )


def why_no_file(path: Path, name: str, content_type: str) -> str:
    """Why this body cannot be the file `name`, or nothing if it can."""
    with path.open("rb") as file:
        start = file.read(_START)
    if start.startswith(b"\x1f\x8b") and not _whole_gzip(path):
        return "its gzip stream is cut short or damaged"
    if start.startswith(b"PK\x03\x04") and not zipfile.is_zipfile(path):
        return "its zip archive is cut short"
    text = start.lstrip(b"\xef\xbb\xbf \t\r\n")
    # Some servers call every file text/html, so that alone proves nothing.
    if not text or _PAGE.match(text) or ("html" in content_type and text.startswith(b"<")):
        return "the server sent a web page or nothing, in place of the file"
    if _is_json_message(text, name):
        said = " ".join(text.decode(errors="replace").split())[:200]
        return f"the server sent a message in place of the file: {said}"
    return ""


def _whole_gzip(path: Path) -> bool:
    try:
        with gzip.open(path) as stream:
            while stream.read(1 << 22):
                pass
    except (EOFError, gzip.BadGzipFile, zlib.error):
        return False
    return True


def _is_json_message(text: bytes, name: str) -> bool:
    try:
        content = json.loads(text)
    except ValueError:
        return False
    # The World Bank's API wraps its message in a list.
    content = content[0] if isinstance(content, list) and len(content) == 1 else content
    if not isinstance(content, dict) or content.keys() & {"features", "objects", "geometry"}:
        return False
    keys = {key.lower() for key, value in content.items() if value}
    return bool(keys & _ERROR_KEYS) or not name.lower().endswith("json")
