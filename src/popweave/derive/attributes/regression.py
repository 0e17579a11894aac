"""A new attribute, learnt from another survey (Ton et al. 2024, Usage Notes).

One model serves all: a multinomial logit on the categories of the shared attributes.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from popweave.config.attributes import NewAttribute
from popweave.controls.categories import category_key, matches
from popweave.controls.classes import NUMBERS
from popweave.controls.settle import settled
from popweave.controls.sources import Sources, no_answers
from popweave.controls.tables import read_counts
from popweave.core import limits
from popweave.core.attributes import COLUMNS
from popweave.core.attributes import code_book as default_code_book
from popweave.core.errors import InputError, Problems, some, suggest
from popweave.derive.attributes.draw import PARTNER, Predictor, Regression
from popweave.files.readers.stored import labelled_codes
from popweave.files.readers.tables import Table
from popweave.files.readers.words import MISSING

CodeBook = Mapping[str, Mapping[str, str]]
_CLASSES = 10
_MOST_VALUES = 20  # a numeric predictor with more is cut into classes


def learn_all(
    specs: Mapping[str, NewAttribute], sample: float, own_columns: bool
) -> list[Regression]:
    """With `own_columns`, the population has the user's attributes and not the default ones."""
    problems, sources, models = Problems(), Sources(), []
    book = {} if own_columns else default_code_book(COLUMNS.keys() - specs.keys())
    known = [*book, "size"]
    for name, spec in specs.items():
        with problems.gather():
            for predictor in (p.removeprefix(PARTNER) for p in spec.predictors):
                if book and predictor not in known:
                    cause = f"the population has no column {predictor!r}{suggest(predictor, known)}"
                    raise InputError("config", cause, f"key attributes.{name}.predictors")
            models.append(learn(name, spec, sources, book, sample))
        known.append(name)
    problems.raise_any()
    return models


def learn(
    name: str, spec: NewAttribute, sources: Sources, code_book: CodeBook, sample: float = 1
) -> Regression:
    column = spec.column or name
    table = sources.rows(spec, [column, *spec.predictors.values()])
    table.require([column, *spec.predictors.values()])
    texts = table.text(column)
    answered = ~texts.str.casefold().isin(MISSING - {"none"})
    if spec.kind == "number":
        answered = table.amounts(column, negative=True).notna()
    elif codes := labelled_codes(table.labels.get(table.column(column), {})):
        refused = table.parsed(column).isin(list(codes))
        if refused.any():
            table.say(f"left out {refused.sum():,} who gave no answer in {column!r}")
        answered &= ~refused
    table = table.rows(answered)
    weights = (
        table.numbers(spec.weight, negative=False).to_numpy()
        if spec.weight
        else np.ones(answered.sum())
    )
    if not weights.any():
        raise InputError(table.source, "has no answers", f"column {column!r}")
    table, weights = table.rows(pd.Series(weights > 0, table.frame.index)), weights[weights > 0]
    donors, labels = [], []
    if spec.kind == "number":
        numbers = table.numbers(column).to_numpy()
        outcome = np.unique(np.searchsorted(_cuts(numbers), numbers), return_inverse=True)[1]
        donors = [(numbers[outcome == c], weights[outcome == c]) for c in range(outcome.max() + 1)]
    else:
        outcome, found = pd.factorize(table.values(column), sort=True)
        limits.CATEGORIES.check(len(found), table.source, f"column {column!r}; is `kind` a number?")
        labels = [int(v) if isinstance(v, float) and v.is_integer() else v for v in found.tolist()]
    coded = [
        _classes(own, table, theirs, spec, code_book) for own, theirs in spec.predictors.items()
    ]
    intercept, effects = _logit(np.hstack([inside for _, inside in coded]), outcome, weights)
    parts = np.split(effects, np.cumsum([len(classes) for classes, _ in coded])[:-1])
    predictors = [
        Predictor(own, c, e) for own, (c, _), e in zip(spec.predictors, coded, parts, strict=True)
    ]
    totals = _totals(spec, sources, labels, sample)
    return Regression(name, spec.level, table.source, intercept, predictors, labels, donors, totals)


def _cuts(numbers: np.ndarray) -> np.ndarray:
    cuts = np.unique(np.quantile(numbers, np.arange(1, _CLASSES) / _CLASSES, method="lower"))
    return cuts[cuts < numbers.max()]


def _classes(
    name: str, table: Table, column: str, spec: NewAttribute, code_book: CodeBook
) -> tuple[list[str], np.ndarray]:
    """A predictor's categories as the population has them, and the survey's rows in each."""
    answers, unanswered = table.text(column), no_answers(table, column, [NUMBERS])
    codes, texts = pd.factorize(
        answers.mask(table.parsed(column).isin(unanswered), "") if unanswered else answers
    )
    given = [text for text in texts if text.casefold() not in MISSING - {"none"}]
    book, numbers = (
        code_book.get(name.removeprefix(PARTNER), {}),
        pd.to_numeric(given, errors="coerce"),
    )
    classes = theirs = (
        spec.classes.get(name) or list(book) or list(dict.fromkeys(map(category_key, given)))
    )
    if book and name not in spec.classes and not set(map(category_key, given)) <= {*book, "-1"}:
        theirs = list(book.values())  # the survey has labels, or years for classes of age
    elif not (book or name in spec.classes or np.isnan(numbers).any()):
        many = len(given) > _MOST_VALUES
        if many or name == "size":  # open-ended, for values beyond the survey's
            known = table.numbers(column, missing=True).dropna().to_numpy()
            known = known[~np.isin(known, unanswered)]
            cuts = _cuts(known) if many else np.unique(known)[:-1]
            classes = theirs = [
                f"({a}, {b}]" for a, b in pairwise([-np.inf, *cuts.tolist(), np.inf])
            ]
    limits.CATEGORIES.check(len(classes), table.source, f"column {column!r}")
    inside = matches(list(texts), theirs)
    unknown = pd.Series(
        (~inside.any(axis=1) & texts.isin(set(given) - {"-1"}))[codes], table.frame.index
    )
    table.refuse(unknown, column, f"is in none of the categories of {name}: {some(theirs)}")
    return classes, inside[codes]


def _logit(
    design: np.ndarray, outcome: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The intercept, and the effects: a row for each column of the design, a column per outcome."""
    from sklearn.linear_model import LogisticRegression

    if not outcome.any():
        return np.zeros(1), np.zeros((design.shape[1], 1))
    fitted = LogisticRegression(max_iter=2000).fit(design, outcome, weights / weights.mean())
    intercept, effects = fitted.intercept_, fitted.coef_.T
    if len(intercept) == 1:
        return np.append(0, intercept), np.column_stack([0 * effects, effects])
    return intercept, effects


def _totals(
    spec: NewAttribute, sources: Sources, labels: list, sample: float
) -> dict[str, np.ndarray]:
    """By region: a mean, or a count per label, which is NaN for those that the table leaves out."""
    if not spec.totals:
        return {}
    table = settled(next(read_counts(spec.totals, sources)))
    source, counts = table.scheme.source, table.counts.to_numpy()
    if table.mean != (spec.kind == "number"):
        raise InputError(source, "a number is held to a `mean`, and categories to counts")
    if not table.mean:
        inside = matches(labels, table.scheme.labels)
        for column in np.flatnonzero(inside.sum(axis=0) != 1)[:1]:
            cause = f"{table.scheme.labels[column]!r} is not one of the survey's answers: {some(labels)}"
            raise InputError(source, cause)
        counts = np.where(inside.any(axis=1), sample * counts @ inside.T, np.nan)
    return dict(zip(table.counts.index, counts, strict=True))
