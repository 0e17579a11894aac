"""One attribute from a survey's column, with a note on all that the mapping leaves open."""

import numpy as np
import pandas as pd

from popweave.core.attributes import DWELLING, UNAVAILABLE, age_class
from popweave.core.errors import InputError, some
from popweave.world.surveys.harmonise import quintiles
from popweave.world.surveys.mapping import EMPTY, REQUIRED, Recode, ends_of
from popweave.world.surveys.records import SurveyRecords


def recode(
    records: SurveyRecords, name: str, rule: Recode, weights: np.ndarray, asked: np.ndarray
) -> np.ndarray:
    """A code per person. The question is one for those who are `asked`: adults, or all."""
    cells, codes = records.column(rule.column), np.full(len(weights), UNAVAILABLE, np.int8)
    about = f"{name}: the column {rule.column!r}"
    if cells.empty.all():
        if name in REQUIRED:
            raise InputError(records.source, f"{about} is empty")
        (records.notes.append if name in DWELLING else records.doubt)(f"{about} is empty")
        return codes
    if rule.years:
        youngest, oldest = ends_of(rule.years) or (0, 0)
        known = (cells.years >= youngest) & (cells.years <= oldest)
        codes[known] = age_class(cells.years[known].clip(0))
    if rule.quintiles:
        codes = quintiles(records.amounts(cells), weights)
    for code, values in rule.codes.items():
        codes[cells.matches(values)] = code
    for case in rule.cases:
        tests = [records.column(column).matches(values) for column, values in case.when.items()]
        codes[np.all(tests, axis=0)] = case.code

    left = (codes < 0) & ~cells.empty
    if rule.default is not None and name not in REQUIRED:  # `don't know` is not the default
        left &= ~cells.unanswered
    counts = pd.Series(cells.labels[left]).value_counts()
    unmatched = some((f"{label!r} ({n:,})" for label, n in counts[counts > 0].items()), 8)
    unused = (codes[~cells.empty] < 0).all()
    if unused and (name in REQUIRED or rule.default is not None):
        raise InputError(
            records.source, f"{about} has none of the mapping's values, only {unmatched}"
        )
    if left.any():
        fate = "are unknown" if rule.default is None else f"get the default, {rule.default}"
        stray = cells.numeric is None and any(
            ends_of(v) for own in rule.codes.values() for v in own
        )
        (records.doubt if unused or stray else records.notes.append)(
            f"{about} has values that no rule names, and that {fate}: {unmatched}"
        )
        words = [
            v for values in rule.codes.values() for v in values if not ends_of(v) and v != EMPTY
        ]
        if idle := [word for word in words if not cells.matches([word]).any()]:
            records.doubt(f"{about} never has {some(map(repr, idle))}")
        elif rule.default is not None and (idle := _idle(rule, codes)):
            records.doubt(f"{about} never has {some(idle)}, while {unmatched} get the default")
    if rule.default is None:
        return codes
    blank = (codes < 0) & cells.empty
    if 2 * (blank & asked).sum() > asked.sum():
        records.doubt(f"{about} is mostly empty; if that is an answer, give `empty` a code")
        blank[:] = False
    elif (blank & asked).any():
        records.doubt(f"{about} has {blank.sum():,} empty cells, which get the default")
    codes[left | blank] = rule.default
    return codes


def _idle(rule: Recode, codes: np.ndarray) -> list[str]:
    """The values of the rules that gave nobody their code, whose people the default may take."""
    given = {rule.default, *np.unique(codes).tolist()}
    return [value for code, own in rule.codes.items() if code not in given for value in own]
