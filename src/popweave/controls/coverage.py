"""Tables against a seed: whether they speak of the same categories, and whom they leave out."""

import logging
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from popweave.controls.categories import ANY, category_key, is_numeric, matches, misspelling, span
from popweave.controls.classes import NUMBERS
from popweave.controls.scheme import JOINT, NONE, Scheme, counted, distinct_values
from popweave.core.controls import GROUP_QUARTERS, PLURAL
from popweave.core.errors import InputError, Problems, some
from popweave.core.seed import Seed
from popweave.files.readers.words import is_unknown

log = logging.getLogger(__name__)
_MONTH = "(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(rf"\d+[-. ]+{_MONTH}|{_MONTH}[-. ]+\d+|\d+[-/.]\d+[-/.]\d+( 00:00:00)?", re.I)
_UNSTATED = re.compile(r".*\b(not (stated|specified|reported)|unspecified|others?|unk|refused)\b.*")
_MEASURE = re.compile(
    r".*(%|(\b|_)(median|mean|average|ratio|rate|density|moe|margin|percent(age)?|pct|share|year|lat|lon"
    r"|latitude|longitude|code|id|km2)(\b|_)).*"
)


def check_categories(seed: Seed, schemes: Iterable[Scheme], source: str) -> None:
    """Refuse categories that are misspelt or not understood, and tables with none of the seed's."""
    problems = Problems()
    for scheme in schemes:
        for attribute in scheme.attributes:
            values, texts = distinct_values(seed, attribute)[0], set(scheme.texts(attribute))
            for cause in _faults(values, sorted(texts), source):
                problems.add(InputError(scheme.source, cause, f"attribute {attribute}"))
    problems.raise_any()


def _faults(values: list[Any], texts: list[str], source: str) -> list[str]:
    inside, faults = matches(values, texts), []
    loose = {category_key(values[i]): values[i] for i in np.flatnonzero(~inside.any(axis=1))}
    unknown = [texts[i] for i in np.flatnonzero(~inside.any(axis=0))]
    classes = is_numeric(values) or any(span(text) for text in set(texts) - set(unknown))
    for text in unknown:
        ends = span(text)
        if _DATE.fullmatch(text) or (ends and ends[0] > ends[1] and classes):
            faults.append(f"{text!r} is no class; has a spreadsheet made a date of one?")
        elif ends or text == ANY or is_unknown(text) or _UNSTATED.fullmatch(text.casefold()):
            continue
        elif near := misspelling(category_key(text), loose):
            faults.append(f"{text!r} is not in {source}, which has {loose[near]!r}")
        elif _MEASURE.fullmatch(text.casefold()) and len(unknown) < len(texts):
            faults.append(f"{text!r} is no count of a category; choose with `columns` or `where`")
        elif not classes or len(unknown) == len(texts) or all(map(span, text.split("|"))):
            continue
        elif set(loose) - {"none"} or re.search(r"\d", text):  # else the seed only lacks it
            cause = "write it like 15-24 or 65+, or leave it out"
            faults.append(f"{text!r} is not understood as a number or a class; {cause}")
    if len(unknown) == len(texts) > 1 and not faults:
        return [f"no category is in {source}, which has {some(values)} and not {some(unknown)}"]
    return faults


def covering(
    seed: Seed, coded: Seed, schemes: Sequence[Scheme], source: str, closed: bool = False
) -> set[str]:
    """The names of the tables that count everybody, and so set a total.

    If none covers the whole seed but the tables are `closed`, those of several categories do.
    """
    left = {}
    for scheme in schemes:
        rows = counted(seed, scheme.level, GROUP_QUARTERS in coded.columns)
        left[scheme] = np.flatnonzero(rows & (coded.columns[scheme.name] == NONE))
    whole = {scheme.name for scheme, rows in left.items() if not len(rows)}
    if closed and not whole:
        whole = {scheme.name for scheme in schemes if len(scheme.categories) > 1}
    for scheme, rows in ((scheme, rows) for scheme, rows in left.items() if len(rows)):
        if scheme.categories[0][0] == NUMBERS:  # a mean is of those who have a value
            continue
        cells = np.unique([seed.columns[name][rows] for name in scheme.attributes], axis=1).T
        texts = (
            JOINT.join(map(str, map(seed.value, scheme.attributes, c))) for c in cells.tolist()
        )
        fate = "they get none" if scheme.name in whole else "they are not controlled"
        log.warning(
            f"{scheme.source} has no count for {scheme.name} = {some(texts)}; {fate} "
            f"({len(rows):,} {PLURAL[scheme.level]} of {source})"
        )
    return whole
