"""Classes of numbers as offices and programs write them: `15-24`, `Y_GE65`, `$10,000 or more`."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from popweave.files.readers.words import unmarked

Span = tuple[float, float]
ANY, NUMBERS = "*", "(-inf, inf)"
_N = r"([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?|[+-]?inf)"
_INTERVAL = re.compile(rf"([\[(\]]) ?{_N} ?[,;] ?{_N} ?([\])\[])")
_UNITS = re.compile(
    r"(?<![^\W\d])(years?( old| of age)?|yrs?|aged?|ans?|jahren?|jahre?|años?|anos?|anni|jaar|år|lat"
    r"|лет|года?|persons?|people|personen|personnes?|personas?|members?|households?|(bed)?rooms?"
    r"|cars?( or vans?)?|vans?|in (the )?household|vehicles?|v\.|vuotta|let|yaş|tahun"
    r"|workers?|child(ren)?|euros?|eur|usd)(?![^\W\d])|[$€£¥歳岁세人]"
    r"|^(?:age\w*_(?=y))?(?:y|years|age)_?(?=\d|[lg][te]_?\d)|(?<=[lg][te])_(?=\d)"
    r"|(?<=\d)[ys]\b"
)
_MORE = (
    r"\+|plus|p|over|up|(?:and|or|&)[ _]?(?:over|more|older|above|up(?:wards)?|higher|greater)"
    r"|(?:und|oder|u\.) (?:mehr|älter)"
    r"|(?:et|ou) (?:plus|mais)|[yo] m[aá]s|e (?:più|oltre|mais)|(?:en|of) (?:ouder|meer)|и старше|以上|이상"
    r"|(?:eller|og|och) (?:mer|eldre|äldre|(?:der)?over|däröver)|ja yli|a více|ve üzeri|\.\."
    r"|i więcej|(?:thru|to) (?:highest|high|hi)"
)
_BELOW = (
    r"<|lt|under|below|less than|fewer than|younger than|unter|weniger als|moins de?|menos de"
    r"|menor(?:es)? de|meno di|jonger dan|minder dan"
)
_TO = r"--?|\.\.|to|thru|through|t|_|~|à|a|bis|t/m|tot en met"
# What may stand around a class: a heading, its number in a list, a program's prefix, or its name.
_WRAPPED = re.compile(
    r".*(?:!!|[^\W\d]: )(.+)|(?:\[\d+\]|\d+[.)]) (.+)|(?:age_?|x)(\d+_.*)|'(.+)|[^\d()]+ \((.+)\)"
)
# Each form, and how far its ends are open: -1 leaves the number out, 0 takes it in, None is no end.
_FORMS = [
    (re.compile(form), low, high)
    for form, low, high in [
        (rf"{_N} ?(?:(?:-|to|bis|and|but|à) ?(?:{_BELOW})|tot) ?{_N}", 0, -1),
        (rf"(?:from|de|von|da)? ?{_N} ?(?:{_TO}) ?{_N}", 0, 0),
        (rf"between {_N} and {_N}", 0, 0),
        (rf"(?:de )?{_N}[ _-]?(?:{_MORE})-?", 0, None),
        (rf"(?:>=|ge|at least|ab) ?{_N}", 0, None),
        (rf"(?:>|gt|over|above|more than|über|mehr als|plus de|más de) ?{_N}", -1, None),
        (rf"(?:<=|le|up to|at most|bis|hasta|fino a|(?:lowest|low|lo) thru) ?{_N}", None, 0),
        (
            rf"{_N} ?(?:(?:and|or) (?:under|less|fewer|younger|below)|(?:ou|et) moins|[oy] menos|以下)",
            None,
            0,
        ),
        (rf"(?:bis )?(?:{_BELOW}) ?{_N}", None, -1),
        (rf"{_N}未満", None, -1),
    ]
]
_SPELT = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_SIGNS = str.maketrans(
    {"\u2264": "<=", "\u2265": ">=", "\uff5e": "~", "\u301c": "~"}
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
)


@lru_cache(maxsize=1 << 16)
def span(text: str) -> Span | None:
    """The least and the greatest number of a category, or None if it is no number or range."""
    text = " ".join(text.casefold().translate(_SIGNS).split()).removesuffix("; measures: value")
    text = re.sub(r"^- (?=\d)", "-", text)
    thousands = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
    if re.fullmatch(_N, number := text.replace(",", "" if thousands else ".")):
        return float(number), float(number)
    if found := _INTERVAL.fullmatch(text):
        return _end(found[2], found[1] != "[", math.inf), _end(found[3], found[4] != "]", -math.inf)
    if found := _WRAPPED.fullmatch(text):  # `Other (3)` is rather a footnote than a class
        inner = span(found[found.lastindex or 0])
        if inner and (inner[0] < inner[1] or found.lastindex in (1, 4)):
            return inner
    found = re.fullmatch(r"([a-z_][\w+-]*): ?(.+)", text)  # SDMX's code, and its label
    if found and (inner := span(found[2]) or span(found[1])):
        return inner
    text = _bare(re.sub(r"^(\d+) ?-(?= \D+$|$)(?! (?:person|room|car))", r"\1+", unmarked(text)))
    if re.fullmatch(_N, text):
        return float(text), float(text)
    for form, low, high in _FORMS:
        if found := form.fullmatch(text):
            return (
                -math.inf if low is None else _end(found[1], bool(low), math.inf),
                math.inf if high is None else _end(found.groups()[-1], bool(high), -math.inf),
            )
    return None


def _end(number: str, left_out: bool, inwards: float) -> float:
    return math.nextafter(float(number), inwards) if left_out else float(number)


def _bare(text: str) -> str:
    """Without units, and without separators of thousands. A point is one if `.000` shows it."""
    text = re.sub(rf"\b({'|'.join(_SPELT)})\b", lambda word: str(_SPELT.index(word[0])), text)
    text = re.sub(r"^no (?=cars?|vehicles?|child|workers?|(bed)?rooms?)", "0 ", text)
    text = " ".join(_UNITS.sub(" ", text.replace("-or-", " or ")).split()).rstrip(" -:")
    marks = r"[,.' ]" if re.search(r"[1-9]\d*\.000(?!\d)", text) else r"[,' ]"
    text = re.sub(rf"(?<=\d){marks}(?=\d{{3}}(?!\d))", "", text).replace(",", ".")
    # In `10-20k` the `k` is for both numbers.
    both = re.fullmatch(r"(\d+) ?- ?(\d+)k", text)
    if both and float(both[1]) < float(both[2]):
        text = f"{both[1]}k-{both[2]}k"
    return re.sub(r"(?<=\d)k\b", "e3", text)


def spelt_out(labels: Iterable[str]) -> dict[str, str]:
    """The classes that only their neighbours explain, and what each means.

    PxWeb's `-14` beside `15-64` is no negative number, and Eurostat's `Y_OPEN` is all who are older.
    """
    labels = list(dict.fromkeys(labels))
    spans = {label: ends for label in labels if (ends := span(label))}
    meant = {}
    for label, (low, high) in spans.items():
        dashed = re.search(r"(^|\s)[-\u2013\u2212] ?\d", label) and low == high < 0
        others = [ends for other, ends in spans.items() if other != label]
        # Beside single numbers, -1 or -9 is rather a code.
        if dashed and others and (min(others)[0] < min(others)[1] or -low > 9):
            if min(others)[0] == 1 - low:
                meant[label] = f"<={-low:g}"
            elif min(others)[0] == -low:
                meant[label] = f"<{-low:g}"
    if any(label.endswith("..") for label in spans):  # or else the dots only indent a number
        meant |= {label: f"<={label[2:]}" for label in spans if re.fullmatch(r"\.\.\d+", label)}
    single = [high for low, high in spans.values() if low == high]
    for label in labels:
        if single and re.fullmatch(r"y_open(:.*)?|open-ended age class", label.casefold()):
            meant[label] = f"{max(single) + 1:g}+"
    return meant


def whole_span(text: str, least: int, most: int) -> tuple[int, int] | None:
    """The first and the last whole number of a category. Open ends stop at `least` and `most`."""
    ends = (-math.inf, math.inf) if text == ANY else span(text)
    if ends is None:
        return None
    low = math.ceil(max(ends[0], least))
    return low, max(low, most) if ends[1] == math.inf else math.floor(ends[1])
