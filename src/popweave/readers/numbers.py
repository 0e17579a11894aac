"""Numbers as people write them: decimal commas, and thousands set off by any mark."""

import re
from collections.abc import Iterable

MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    ".",
    "..",
    "...",
    "-",
    "\u2013",
    "\u2014",
}

_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_PATTERNS = {
    ".": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)([eE][+-]?\d+)?"),
}


def parse(text: str, decimal: str) -> float | None:
    """The number under this decimal mark, or None if the text is not one."""
    text = _SPACED.sub("", text).replace("\u2212", "-")
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    return float(text.replace("," if decimal == "." else ".", "").replace(",", "."))


def is_number(text: str) -> bool:
    return any(parse(text, mark) is not None for mark in _PATTERNS)


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that most of these numbers prove. `1,234` and `1.234` prove nothing."""
    votes = 0
    for text in texts:
        if "." in text or "," in text:
            votes += (parse(text, ".") is not None) - (parse(text, ",") is not None)
    return None if not votes else "." if votes > 0 else ","
