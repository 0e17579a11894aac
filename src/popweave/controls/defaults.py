"""The categories of the default attributes, as other people's tables name them."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from popweave.controls.classes import span, spelt_out, whole_span
from popweave.core.attributes import AGE_STARTS, ATTRIBUTES, SIZE_STARTS
from popweave.core.errors import some
from popweave.files.readers.roles import words_of
from popweave.files.readers.tables import Table
from popweave.files.readers.text import key
from popweave.files.readers.words import is_unstated, may_be_total, unmarked

OLDEST = 200
STARTS = {"AGE": AGE_STARTS, "HHSIZE_CAT": SIZE_STARTS}
_GENDERS = [
    "f|w|v|fmle|fem|females?|wom[ae]n|girls|femmes?|f[eé]m[ie]nin[oe]?|mujer(es)?|mulher(es)?|frauen"
    "|weiblich|vrouwen|femmine|kvinn[oe]r|kvinder|naiset|kobiety|ženy|kad.n|perempuan|женщины|女性?",
    "m|h|mle|males?|m[ae]n|boys|hommes?|masculin[oe]?|hombres?|varones|home(m|ns)|männer|männlich"
    "|mannen|maschi|män|menn|mænd|miehet|mężczyźni|muži|erkek|laki ?laki|мужчины|男性?",
]
# Words of a header that do not say whom it counts, such as all but the `F` of HDX's `F_TL`.
_FILLER = (
    r"pop(ulation)?|persons|people|count|number|of|n|p|t|tl|tot|total|both|sex(es)?|gender|estimate"
    r"|pct|percent|share|%|in|thousands?|(19|20)\d\d"
)
NO_CATEGORY = "is not a code or a label of its attribute, or spans more than one of its classes"


def without_filler(text: str) -> str:
    """`T_00_04` and `Population aged 0-4` as the class alone."""
    if span(text):
        return text
    before = rf"^(?:(?:{_FILLER})(?:[\s_:,!]+|(?=\d)))+"
    after = rf"(?:[\s_:,(]+(?:{_FILLER})\)?)+$"
    return re.sub(f"{before}|{after}", "", text, flags=re.I)


def default_codes(attribute: str, texts: Iterable[str]) -> dict[str, int]:
    """The code of each text that is a code, a label, or a class that lies within one category.

    Numbers are codes, unless they stand beside classes or cannot be, and so are ages or sizes.
    """
    texts, labels = list(texts), ATTRIBUTES[attribute].labels
    known = {key(text): code for code, label in labels.items() for text in (code, label)}
    if starts := STARTS.get(attribute):
        spans = {text: ends for text in texts if (ends := whole_span(text, starts[0], OLDEST))}
        if not all(text.isdigit() and int(text) in labels for text in spans):
            classes = {text: np.searchsorted(starts, ends, "right") for text, ends in spans.items()}
            return {text: int(low) for text, (low, high) in classes.items() if low == high > 0}
    bare = {text: _bare(text) for text in texts}
    if attribute == "GENDER":
        for gender, words in enumerate(_GENDERS):
            known |= {word: gender for word in bare.values() if re.fullmatch(words, word)}
        if "h" in known:  # beside hombres, `M` is for mujeres
            known["m"] = 0
    found = {}
    for text in texts:
        code = known.get(str(int(text)) if text.isdecimal() else key(text))
        if code is None and not bare[text].isdigit():  # `sex_1` may be another office's 1
            code = known.get(bare[text])
        if code is not None:
            found[text] = code
    return found


def _bare(text: str) -> str:
    """What a label says besides filler. Of SDMX's `F: Female`, the label counts."""
    words = words_of(
        re.sub(
            r"^pop(?!ul)|(?<=\D)(?=(19|20)\d\d$)",
            " ",
            unmarked(text).rpartition(":")[2] or text,
            flags=re.I,
        )
    )
    return "".join(word for word in words.split() if not re.fullmatch(_FILLER, word))


def default_cells(
    table: Table, column: str, texts: pd.DataFrame, within: pd.DataFrame
) -> pd.DataFrame:
    """The codes of the rows that count, from their `texts`, which have a column per attribute.

    Totals, the unstated, and classes that others add up to do not count. The first column of
    `within` says whose rows belong together, and rows that agree in all must not repeat a category.
    """
    texts = counted_categories(table, texts, within.iloc[:, 0])
    for name in texts:
        others = within.loc[texts.index].join(texts.drop(columns=name))
        texts = texts[counted_once(table, column, texts[name], others)]
    codes = pd.DataFrame(np.nan, texts.index, texts.columns)
    for _, part in texts.groupby(within.iloc[:, 0]):  # one may have codes, and another classes
        for name in texts:
            codes.loc[part.index, name] = part[name].map(default_codes(name, part[name].unique()))
    table.refuse(codes.isna().any(axis=1), column, NO_CATEGORY)
    if "GENDER" in texts and texts["GENDER"].isin(["0", "1"]).any():
        table.say("read the gender 0 as female, and 1 as male")
    # Classes may add up to a category, but `m` and `male` are the same one twice.
    same = codes.drop(columns=list(STARTS), errors="ignore").join(texts.filter(STARTS)).join(within)
    table.refuse(same.duplicated(), column, f"is given twice for its {within.columns[0]}")
    return codes.astype(int)


def counted_categories(table: Table, texts: pd.DataFrame, whose: pd.Series) -> pd.DataFrame:
    """The rows of `texts` that are neither totals nor unstated, with their open classes spelt out."""
    labels = pd.unique(texts.to_numpy().ravel()).tolist()
    if unstated := [label for label in labels if is_unstated(label)]:
        table.say(f"left out those under {some(map(repr, unstated))}")
    texts = texts[~texts.isin([*filter(may_be_total, labels), *unstated]).any(axis=1)].copy()
    for name in texts:
        for label in spelt_out(texts[name].unique()):  # where Y_OPEN begins differs by country
            for _, part in texts[name].groupby(whose):
                meant = spelt_out(part.unique()).get(label, label)
                texts.loc[part.index[part == label], name] = meant
            table.say(f"read {label!r} as an open class")
    return texts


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
