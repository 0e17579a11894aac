"""AASDC's two methods for earnings. Both add up a term for each category that a person has."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.areas.seedless.steps import Values
from popweave.config.areas import Earnings
from popweave.controls.categories import ANY, matches
from popweave.controls.sources import Sources, no_answers
from popweave.core.errors import InputError, suggest
from popweave.files.readers.tables import Table

SHARED = ("age", "gender", "education", "occupation", "industry")
_Term = tuple[dict[str, str], float, float]


@dataclass(frozen=True)
class Terms:
    """`inside` has, by attribute, which of its values (rows) get which terms (columns)."""

    inside: dict[str, np.ndarray]
    value: np.ndarray
    deviation: np.ndarray

    def scores(
        self, columns: Mapping[str, np.ndarray], persons: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Each zone draws its own coefficients, so that zones differ."""
        has = np.ones((persons, len(self.value)), dtype=bool)
        for name, inside in self.inside.items():
            has &= inside[columns[name]]
        return np.einsum("pt,t->p", has, rng.normal(self.value, self.deviation))


def read_terms(spec: Earnings, sources: Sources, values: Values) -> Terms:
    if spec.column:
        terms = _estimate(spec, sources.rows(spec, [spec.column]), values)
    else:
        terms = _listed(sources.rows(spec, ["attribute", "category", "value"]), values)
    names = dict.fromkeys(name for condition, _, _ in terms for name in condition)
    inside = {n: matches(values[n], [c.get(n, ANY) for c, _, _ in terms]) for n in names}
    value, deviation = np.array([term[1:] for term in terms]).T
    if spec.method == "score":  # a percentage of the highest mean
        return Terms(inside, 100 * value / value.max(), 0 * deviation)
    return Terms(inside, value, deviation)


def _listed(table: Table, values: Values) -> list[_Term]:
    nothing = pd.Series("", table.frame.index)
    gender = table.text("gender") if table.find("gender") else nothing
    sd = table.numbers("sd", missing=True, negative=False) if table.find("sd") else nothing.map(len)
    rows = (
        table.text("attribute"),
        table.text("category"),
        gender,
        table.numbers("value"),
        sd.fillna(0),
    )
    terms = []
    for row, name, category, sex, value, deviation in zip(nothing.index, *rows, strict=True):
        condition = {} if name.casefold() in ("", "intercept") else {name: category}
        condition |= {"gender": sex} if sex else {}
        for attribute, wanted in condition.items():
            if attribute not in values:
                raise table.error(
                    row,
                    "attribute",
                    f"no earlier table has {attribute!r}{suggest(attribute, values)}",
                )
            if not matches(values[attribute], [wanted]).any():
                raise table.error(
                    row, "category", f"nobody has {wanted!r}{suggest(wanted, values[attribute])}"
                )
        terms.append((condition, value, deviation))
    return terms


def _estimate(spec: Earnings, table: Table, values: Values) -> list[_Term]:
    """From a survey's earners: each category's mean by gender, or least squares on the logarithm."""
    assert spec.column
    table = table.rows(table.amounts(spec.column, negative=True) > 0)
    names = spec.attributes or [name for name in SHARED if name in values and table.find(name)]
    if table.frame.empty or not names:
        raise InputError(table.source, f"needs persons who earn, and one of the columns {SHARED}")
    earned = table.numbers(spec.column).to_numpy()
    weights = (
        table.numbers(spec.weight, negative=False).to_numpy() if spec.weight else earned * 0 + 1
    )
    has: dict[tuple[str, str], np.ndarray] = {}
    for name in names:
        if name not in values:
            raise InputError(
                "areas", f"no earlier table has {name!r}{suggest(name, values)}", "key earnings"
            )
        codes, texts = pd.factorize(table.text(name))
        labels = [str(label) for label in values[name] if label is not None]
        inside = matches(list(texts), labels, no_answers(table, name, labels))[codes]
        if not inside.any():
            raise InputError(
                table.source, f"has none of the categories {labels}", f"column {name!r}"
            )
        has |= {
            (name, label): own for label, own in zip(labels, inside.T, strict=True) if weights @ own
        }
    if spec.method == "score":
        genders = [
            ({"gender": label}, own) for (name, label), own in has.items() if name == "gender"
        ]
        return [
            (by | {name: label}, np.average(earned, weights=weights * own * among), 0.0)
            for (name, label), own in has.items()
            for by, among in genders or [({}, earned > 0)]
            if (name != "gender" or len(names) == 1) and weights @ (own * among)
        ]
    commonest = [max((c for c in has if c[0] == n), key=lambda c: weights @ has[c]) for n in names]
    kept = [category for category in has if category not in commonest]
    design, weights = (
        np.column_stack([earned > 0, *(has[c] for c in kept)]) * 1.0,
        weights / weights.mean(),
    )
    inverse = np.linalg.pinv((design.T * weights) @ design)
    coefficients = inverse @ (design.T @ (weights * np.log(earned)))
    residuals = np.log(earned) - design @ coefficients
    variance = weights @ residuals**2 / max(len(earned) - len(coefficients), 1)
    coefficients[0] += np.log(np.average(np.exp(residuals), weights=weights))  # Duan's smearing
    conditions = [{}, *({name: label} for name, label in kept)]
    return list(
        zip(conditions, coefficients, np.sqrt(variance * np.diag(inverse).clip(0)), strict=True)
    )
