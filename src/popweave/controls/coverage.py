"""Tables against a seed: whether they speak of the same categories, and whom they leave out."""

import logging
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from popweave.controls.categories import ANY, category_key, is_numeric, matches, misspelling, span
from popweave.controls.classes import NUMBERS
from popweave.controls.columns import as_yaml
from popweave.controls.defaults import default_codes
from popweave.controls.scheme import JOINT, NONE, Scheme, counted, distinct_values
from popweave.core.controls import GROUP_QUARTERS, PLURAL
from popweave.core.errors import InputError, Problems, some
from popweave.core.guesses import say_guess
from popweave.core.seed import Seed
from popweave.files.readers.roles import is_measure, words_of
from popweave.files.readers.tables import UNKNOWN_COUNTS
from popweave.files.readers.words import is_unknown, is_unstated

log = logging.getLogger(__name__)
_MONTH = "(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(rf"\d+[-. ]+{_MONTH}|{_MONTH}[-. ]+\d+|\d+[-/.]\d+[-/.]\d+( 00:00:00)?", re.I)
_OTHER = re.compile(r".*\bothers?\b.*")
# Headers that name another thing to count, or a column's role in a long table.
_NO_CATEGORY = re.compile(
    r"(total |all |number of |no of )?(households?|dwellings?|housing units|families|buildings"
    r"|pop(ulation)?( ?\d{4})?|persons|people|inhabitants|residents|weights?|year|code|id)"
)


def check_categories(seed: Seed, scheme: Scheme, source: str, by_headers: bool = False) -> None:
    """Refuse categories that are misspelt or not understood, and tables with none of the seed's.

    If the categories were taken `by_headers`, one that the seed lacks may be no category at all.
    """
    problems = Problems()
    for attribute in scheme.attributes:
        values, texts = distinct_values(seed, attribute)[0], set(scheme.texts(attribute))
        faults = _faults(values, sorted(texts), source)
        if by_headers and not faults and attribute == scheme.attributes[0]:
            faults = _foreign_headers(values, scheme, source)
        for cause in faults:
            problems.add(InputError(scheme.source, cause, f"attribute {attribute}"))
    problems.raise_any()


def _is_rest(text: str) -> bool:
    return is_unknown(text) or is_unstated(text) or bool(_OTHER.fullmatch(text.casefold()))


def _foreign_headers(values: list[Any], scheme: Scheme, source: str) -> list[str]:
    """A word beside classes of numbers, or beside both sexes, is refused. Any other is said."""
    headers = [category[0] for category in scheme.categories]
    held = matches(values, headers).sum(axis=0) > 0
    classes = is_numeric(values) or any(span(str(value)) for value in values)
    foreign = [
        h
        for h, has in zip(headers, held, strict=True)
        if not (has or (classes and span(h)) or _is_rest(h))
    ]
    if not foreign:
        return []
    ours = {header: header for header in headers if header not in foreign}
    cause = f"{some(map(repr, foreign))} is not in {source}"
    advice = f"to leave it out, set `columns: {as_yaml(ours)}`"
    if all(map(span, ours)) or set(default_codes("GENDER", ours).values()) == {0, 1}:
        return [f"{cause}, and may be no category; {advice}, or else name it there too"]
    say_guess(scheme.source, f"{cause}, and is counted as a category of {scheme.name}; {advice}")
    return []


def _faults(values: list[Any], texts: list[str], source: str) -> list[str]:
    inside, faults = matches(values, texts), []
    loose = {category_key(values[i]): values[i] for i in np.flatnonzero(~inside.any(axis=1))}
    unknown = [texts[i] for i in np.flatnonzero(~inside.any(axis=0))]
    classes = is_numeric(values) or any(span(text) for text in set(texts) - set(unknown))
    negative = not classes or any((span(str(value)) or (0, 0))[1] < 0 for value in values)
    spelt = {words_of(value): value for value in values if isinstance(value, str)}
    for text in unknown:
        ends = span(text)
        if _DATE.fullmatch(text) or (ends and ends[0] > ends[1] and classes):
            faults.append(f"{text!r} is no class; has a spreadsheet made a date of one?")
        elif ends and not negative and ends[0] == ends[1] < -9 and ends[0] not in UNKNOWN_COUNTS:
            faults.append(f"{text!r} is negative; for an open class, write <={-ends[0]:g}")
        elif ends or text == ANY or _is_rest(text):
            continue
        elif near := misspelling(category_key(text), loose):
            faults.append(f"{text!r} is not in {source}, which has {loose[near]!r}")
        elif near := spelt.get(words_of(text)):
            faults.append(f"{text!r} is not in {source}, which has {near!r}")
        elif (is_measure(text) or _NO_CATEGORY.fullmatch(words_of(text))) and len(unknown) < len(
            texts
        ):
            faults.append(f"{text!r} is no count of a category; choose with `columns` or `where`")
        elif not classes or len(unknown) == len(texts) or all(map(span, text.split("|"))):
            continue
        elif set(loose) - {"none"} or re.search(r"\d", text):  # else the seed only lacks it
            cause = "write it like 15-24 or 65+, or leave it out"
            faults.append(f"{text!r} is not understood as a number or a class; {cause}")
    if len(unknown) == len(texts) > 1 and not faults:
        return [
            f"no category is in {source}, which has {some(values)} and not {some(unknown)}"
            "; `columns` gives each header of a wide table its category"
        ]
    return faults


def covering(
    seed: Seed,
    coded: Seed,
    schemes: Sequence[Scheme],
    source: str,
    closed: bool = False,
    totalled: Collection[str] = (),
) -> set[str]:
    """The names of the tables that count everybody, and so set a total.

    If none covers the whole seed but the tables are `closed`, those of several categories do.
    So does one that only leaves out codes for no answer, unless its level is `totalled` otherwise.
    """
    left = {}
    for scheme in schemes:
        rows = counted(seed, scheme.level, GROUP_QUARTERS in coded.columns)
        left[scheme] = np.flatnonzero(rows & (coded.columns[scheme.name] == NONE))
    whole = {scheme.name for scheme, rows in left.items() if not len(rows)}
    totalled = {*totalled, *(scheme.level for scheme in schemes if scheme.name in whole)}
    for scheme in (s for s in schemes if s.no_answers and s.level not in totalled):
        if (replace(scheme, no_answers=()).classify(seed)[left[scheme]] != NONE).all():
            whole.add(scheme.name)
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
