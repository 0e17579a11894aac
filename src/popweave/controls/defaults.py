"""The categories of the default attributes, as other people's tables name them."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from popweave.controls.classes import whole_span
from popweave.core.attributes import AGE_STARTS, ATTRIBUTES, SIZE_STARTS
from popweave.files.readers.tables import Table
from popweave.files.readers.text import key

OLDEST = 200
STARTS = {"AGE": AGE_STARTS, "HHSIZE_CAT": SIZE_STARTS}
_GENDERS = [
    "f|w|females?|wom[ae]n|femmes?|f[eé]minin|mujer(es)?|mulher(es)?|frauen|weiblich|vrouwen|femmine",
    "m|males?|m[ae]n|hommes?|masculin|hombres?|home(m|ns)|männer|männlich|mannen|maschi",
]
_FILLER = re.compile(r"(?<![a-z])(pop(ulation)?|persons|people|count|total|n)(?![a-z])|^pop")


def default_codes(attribute: str, texts: Iterable[str]) -> dict[str, int]:
    """The code of each text that is a code, a label, or a class that lies within one category.

    Numbers are codes, unless they stand beside classes or cannot be, and so are ages or sizes.
    """
    texts, labels = list(texts), ATTRIBUTES[attribute].labels
    known = {key(text): code for code, label in labels.items() for text in (code, label)}
    if starts := STARTS.get(attribute):
        spans = {text: own for text in texts if (own := whole_span(text, starts[0], OLDEST))}
        if not all(text.isdigit() and int(text) in labels for text in spans):
            ends = {text: np.searchsorted(starts, own, "right") for text, own in spans.items()}
            return {text: int(low) for text, (low, high) in ends.items() if low == high > 0}
    found = {}
    for text in texts:
        bare = key(_FILLER.sub("", text.casefold()))
        code = known.get(str(int(text)) if text.isdecimal() else key(text), known.get(bare))
        if code is None and attribute == "GENDER":
            code = next((n for n, words in enumerate(_GENDERS) if re.fullmatch(words, bare)), None)
        if code is not None:
            found[text] = code
    return found


def counted_once(table: Table, column: str, classes: pd.Series, within: pd.DataFrame) -> pd.Series:
    """Which rows to add up, where a table may have `80+` as well as `80-84` and `85+`.

    Rows that agree `within` must not repeat a class, or have two that overlap in part.
    """
    group = within.groupby(list(within), sort=False, dropna=False).ngroup().to_numpy()
    codes, texts = pd.factorize(classes)
    spans = [whole_span(text, 0, OLDEST) or (-n, -n) for n, text in enumerate(texts, 1)]
    twice = pd.Series(pd.Index(group * len(texts) + codes).duplicated(), classes.index)
    table.refuse_twice(twice, within.assign(**{" ": classes}), column, "is given twice")
    listed = np.zeros((group.max(initial=0) + 1, len(texts)), dtype=bool)
    listed[group, codes] = True
    kinds, kind = np.unique(listed, axis=0, return_inverse=True)
    for kept in kinds:
        for i in sorted(np.flatnonzero(kept), key=lambda i: spans[i][1] - spans[i][0]):
            low, high = spans[i]
            inner = [j for j in np.flatnonzero(kept) if low <= spans[j][0] <= spans[j][1] <= high]
            inner.remove(i)
            whole = sum(spans[j][1] - spans[j][0] + 1 for j in inner) > high - low
            kept[[i] if whole else inner] = False
        for a, b in pairwise(sorted(np.flatnonzero(kept), key=spans.__getitem__)):
            if spans[a][1] >= spans[b][0]:
                table.refuse(classes == texts[b], column, f"overlaps {texts[a]!r}")
    return pd.Series(kinds[kind[group], codes], classes.index)
