"""Bytes to text, however the file was saved."""

import codecs
import logging
import re
import unicodedata
from functools import lru_cache

from popweave.core.errors import InputError

log = logging.getLogger(__name__)

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LATIN = ["cp1252", "cp1250", "cp850", "mac_roman"]
_OTHER = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "big5"]
_PUNCTUATION = "\u2018\u2019\u201c\u201d\u2013\u2014\u2026\u00a0\u00b0\u00b2\u20ac\u00a9"


def decode(data: bytes, source: object) -> str:
    """Decode by byte-order mark, else as UTF-16 or UTF-8, else as a code page, with a warning."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    head = data[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = f"line {data.count(10, 0, error.start) + 1}"
        mended = data.decode("utf-8", "replace")
        faults = mended.count("\ufffd")
        mostly_utf8 = len(re.findall(r"[^\0-\x7f]", mended)) >= 2 * faults
        if encoding or mostly_utf8 or b"\0" in data:
            raise InputError(
                source, "is damaged or mixes encodings; save it as UTF-8", line
            ) from None
        text = _code_page(data, source, line)
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a").replace("\0", ""))


def _code_page(data: bytes, source: object, line: str) -> str:
    """charset-normalizer tells scripts apart, but misreads the few accents of a table of names."""
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[: 1 << 22])
    letters = b"".join(words)
    encoding: str | None = None
    if sum(byte > 127 for byte in letters) > 0.6 * len(letters) and len(letters) > 2 * len(words):
        from charset_normalizer import from_bytes

        match = from_bytes(b" ".join(words), cp_isolation=_OTHER).best()
        encoding = match.encoding if match else None
    encoding = encoding or min(_LATIN, key=lambda name: _oddness(words, name))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(source, "has an unknown encoding; save it as UTF-8", line) from None
    example = words[0].decode(encoding, "replace") if words else ""
    log.warning(
        f"{source}, {line}: not UTF-8, so read as {encoding}, which gives {example!r}. "
        "If that is wrong, save the file as UTF-8."
    )
    return text


def _oddness(words: list[bytes], encoding: str) -> int:
    """How many symbols, and capitals after small letters, this encoding puts into words."""
    odd = 0
    for word in set(words):
        text = word.decode(encoding, "replace")
        for before, letter, after in zip(" " + text, text, text[1:] + " ", strict=False):
            if letter.isascii():
                continue
            if letter.isalpha():
                odd += (before.islower() and letter.isupper()) or letter in "\u0192\u02c6"
            else:
                inside = before.isalpha() and after.isalpha() and letter not in "\u2019\u00a0\u2013"
                odd += inside or letter not in _PUNCTUATION
    return odd


@lru_cache(maxsize=1 << 14, typed=True)
def key(text: object) -> str:
    """What is left of a header or a config key without case, spaces and separators."""
    return re.sub(r"[\s_\-\u200b\ufeff]+", "", str(text)).casefold()
