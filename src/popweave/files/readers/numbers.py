"""Numbers as people write them: decimal commas, and thousands set off by any mark, flags and units."""

import re
from collections.abc import Iterable, Mapping

from popweave.files.readers.words import unmarked

# By what a number is multiplied that has this unit. `m` could be metres or millions.
UNITS = {
    **dict.fromkeys(["$", "us$", "\u20ac", "\u00a3", "\u00a5", "\u20b9", "usd", "eur", "gbp"], 1.0),
    **dict.fromkeys(["person", "persons", "people", "inhabitants", "hab", "hab."], 1.0),
    **dict.fromkeys(["household", "households", "year", "years", "yrs"], 1.0),
    **{"k": 1e3, "thousand": 1e3, "million": 1e6, "mio": 1e6, "mio.": 1e6},
}
# Eurostat's and others' letters for provisional, estimated and the like. Not `m`, which may be millions.
_FLAG = re.compile(r" [bcdefinprsuz]{1,4}([@|][A-Z])?| ?@[A-Z]| [ACDEFPR]|[EPRepr]|")
_PARTS = re.compile(r"([^\d.,+\-\u2212(<>]*)(.*\d\.?)(.*)")
PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_SIGNS = str.maketrans("\u2212\uff0e\uff0c", "-.,")  # a true minus, and East Asian marks
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_PATTERNS = {
    ".": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)([eE][+-]?\d+)?"),
}


def parse(text: str, decimal: str) -> float | None:
    """The number under this decimal mark, or None if the text is not one."""
    text = _SPACED.sub("", text).translate(_SIGNS)
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    return float(text.replace("," if decimal == "." else ".", "").replace(",", "."))


def measure(text: str, units: Mapping[str, float]) -> tuple[str, float]:
    """The number of `$1,200`, `12 p` or `3.5 million*` alone, and the factor of its unit."""
    parts = _PARTS.fullmatch(unmarked(text))
    if (text[-1:].isdecimal() and text[0].isdecimal()) or not parts:
        return text, 1.0
    before, after = parts[1].strip().casefold(), parts[3].strip().casefold()
    if (before and before not in units) or not (after in units or _FLAG.fullmatch(parts[3])):
        return text, 1.0
    return parts[2], units.get(after, 1.0)


def is_number(text: str) -> bool:
    return bool(PLAIN.fullmatch(text)) or any(parse(text, mark) is not None for mark in _PATTERNS)


def two_ways(texts: Iterable[str]) -> list[str]:
    """The numbers such as `1.234` in a column, if no other number there has a point or a comma."""
    marked = [text for text in texts if ("." in text or "," in text) and is_number(text)]
    return marked if all(map(_GROUPED.fullmatch, marked)) else []


def thousands_mark(texts: list[str]) -> str | None:
    """Beside `856`, `1.230` has no decimals: a program would write `856.000`, or else `1.23`."""
    plain, marked = [text for text in texts if text.isdigit() and text != "0"], two_ways(texts)
    proven = plain and max(map(len, plain)) < 4 and any(text[-1] == "0" for text in marked)
    return marked[0][-4] if proven else None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that most of these numbers prove. `1,234` and `1.234` prove nothing."""
    votes = 0
    for text in texts:
        if "." in text or "," in text:
            votes += (parse(text, ".") is not None) - (parse(text, ",") is not None)
    return None if not votes else "." if votes > 0 else ","
