"""Categories as tables name them: a value, a class of numbers, or several of these."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from popweave.controls.classes import ANY, span, whole_span
from popweave.files.readers.stored import as_typed
from popweave.files.readers.words import MISSING, unmarked

__all__ = ["ANY", "category_key", "matches", "misspelling", "span", "whole_span"]
_NO_VALUE = MISSING | {"missing", "(missing)", "not applicable", "does not apply"}
_UNSEEN = str.maketrans("\u2013", "-", "\u200b\u200e\u200f\ufeff\u00ad")
_UNSEEN |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5E)}  # East Asian forms of ASCII


def category_key(value: object) -> str:
    """`Rural ` and `rural` agree, and so do `1`, `01`, `1.0` and `1E+00`."""
    text = unicodedata.normalize("NFC", " ".join(str(value).translate(_UNSEEN).split()))
    text = re.sub(r"^'(?=\d)", "", text.casefold())  # it keeps a spreadsheet from making a date
    if re.fullmatch(r"[+-]?\d([.,]\d+)?e[+-]\d\d", text):
        text = np.format_float_positional(float(text.replace(",", ".")), trim="-")
    if re.fullmatch(r"[+-]?\d+([.,]\d+)?", text):
        whole, _, fraction = text.replace(",", ".").partition(".")
        return f"{whole}.{fraction.rstrip('0')}" if fraction.strip("0") else str(int(whole))
    return text


def is_code(text: str) -> bool:
    """Whether another spelling of it, such as `1` for `01` or `a` for `A`, may be another thing."""
    return len(text) <= 2 or bool(re.fullmatch(r"[\w.]*\d[\w.]*", text))


def misspelling(category: str, uncontrolled: Iterable[str]) -> str | None:
    """The seed's category that a control's unknown one is most likely a slip for."""
    digits = re.findall(r"\d+", category)
    alike = [name for name in uncontrolled if re.findall(r"\d+", name) == digits]
    return next(iter(get_close_matches(category, alike, n=1, cutoff=0.7)), None)


def is_numeric(values: Iterable[Any]) -> bool:
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return True
    return all(
        isinstance(v, int | float | np.number | None) and not isinstance(v, bool) for v in values
    )


def _without_noise(numbers: np.ndarray) -> np.ndarray:
    """1 + 0.1 + 0.2 is 1.3000000000000003. A number that really has so many digits stays."""
    with np.errstate(all="ignore"):
        short = np.round(numbers, 6)
        return np.where(np.abs(short - numbers) <= 1e-14 * np.abs(numbers), short, numbers)


def matches(
    values: Sequence[Any] | np.ndarray,
    categories: Sequence[str],
    no_answers: Collection[float] = (),
) -> np.ndarray:
    """Whether each value (row) is in each category (column). So is `18-29` in `18-64`.

    A category that is one of the values, letter for letter, is a name and no class or formula.
    The `no_answers`, such as 999, are in no range; only their own number names them.
    """
    if is_numeric(values):
        # Neither single precision nor the noise of a sum may move a value across a class's edge.
        low = high = _without_noise(as_typed(np.array(values, dtype=float)))
        texts = keys = np.where(np.isnan(low), "", "\n")
    else:
        texts = np.array(["" if value is None else str(value).strip() for value in values])
        low, high = np.array([span(text) or (math.nan, math.nan) for text in texts.tolist()]).T
        keys = np.array([category_key(text) for text in texts])
    answered = ~np.isin(low, list(no_answers))
    spellings, present = Counter(map(category_key, set(categories))), set(keys.tolist())
    # `NA` in a table stands for the empty cells of the values, however each was written.
    blank = np.isin(keys, list((MISSING | {":", "?"}) - {"none"} - set(spellings)))
    unused = sorted(set(spellings) & _NO_VALUE - present, key=lambda k: (k not in ("na", ""), k))

    def holding(category: str) -> np.ndarray:
        key, ends = category_key(category), span(category)
        # Both `01` and `1` are categories, or `1.1` and `1.10` are both among the values.
        dotted = re.fullmatch(r"\d+\.\d+", key) and is_code(category)
        if (dotted or (spellings[key] > 1 and is_code(category))) and category in texts:
            return texts == category
        if category.isdigit() and category in texts:
            return (keys == key) & ((texts == category) | ~np.char.isdigit(texts))
        if key in present and not (ends and ends[0] == ends[1]):
            return keys == key
        if ends:
            free = answered if ends[0] < ends[1] else ~np.isin(keys, list(spellings))
            return (keys == key) | (ends[0] <= low) & (high <= ends[1]) & free
        if key == ANY:
            return np.ones(len(keys), dtype=bool)
        if key in _NO_VALUE:
            return blank & (key in unused[:1] or key not in spellings)
        if "|" in category:
            return np.any([holding(part.strip()) for part in category.split("|")], axis=0)
        if category.startswith("not "):  # `not stated` is no negation
            rest = holding(category[4:])
            alone = not present & set(spellings) - {category_key(category[4:])}
            if (
                (rest.any() and alone)
                or span(category[4:])
                or category_key(category[4:]) in MISSING
            ):
                return ~rest
        # `M:Males` has a code and a label, and `Sex: Male` and `Total:!!Male` have a heading.
        forms = [unmarked(category), re.split(r"!!|:", unmarked(category).rstrip(":"))[-1]]
        forms += re.findall(r"^(\w+): ?\w", category)
        return keys == next((k for k in map(category_key, forms) if k in present and k), key)

    inside = {category: holding(category) for category in set(categories)}
    return np.array([inside[c] for c in categories], bool).reshape(len(categories), len(keys)).T
