"""The same category under two spellings, in the seed and in a control table."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np

from popweave.core.seed import Seed


def category_key(value: object) -> str:
    """`Rural ` and `rural` agree, and so do `1`, `01` and `1.0`."""
    text = " ".join(str(value).split()).casefold().replace("\u2013", "-")
    if re.fullmatch(r"[+-]?\d+([.,]\d+)?", text):
        whole, _, fraction = text.replace(",", ".").partition(".")
        return f"{whole}.{fraction.rstrip('0')}" if fraction.strip("0") else str(int(whole))
    return text


def seed_categories(seed: Seed, attribute: str) -> dict[str, int]:
    """The code of each category in the seed. Its spellings of one category get one code."""
    column = seed.columns[attribute]
    codes: dict[str, int] = {}
    for code in np.unique(column).tolist():
        value = seed.value(attribute, code)
        first = codes.setdefault("" if value is None else category_key(value), code)
        if first != code:
            column[column == code] = first
    return codes


def misspelling(category: str, uncontrolled: Iterable[str]) -> str | None:
    """The seed's category that a control's unknown one is most likely a slip for."""
    digits = re.findall(r"\d+", category)
    alike = [name for name in uncontrolled if re.findall(r"\d+", name) == digits]
    return next(iter(get_close_matches(category, alike, n=1, cutoff=0.7)), None)


def add_category(seed: Seed, attribute: str, text: str) -> int:
    """A code for a category that no template has, so that notes can name it."""
    column = seed.columns[attribute]
    if attribute not in seed.values:
        if re.fullmatch(r"-?\d{1,18}", category_key(text)):
            return int(category_key(text))
        uniques, codes = np.unique(column, return_inverse=True)
        seed.columns[attribute], seed.values[attribute] = codes.astype(np.int32), uniques.tolist()
    seed.values[attribute].append(text)
    return len(seed.values[attribute]) - 1
