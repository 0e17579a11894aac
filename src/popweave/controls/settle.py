"""What can be decided of a table only once its areas and the seed are known."""

import re
from dataclasses import replace

import numpy as np

from popweave.controls.categories import matches
from popweave.controls.scheme import distinct_values
from popweave.controls.subtotals import subtotals
from popweave.controls.tables import CountTable
from popweave.core.errors import InputError, Problems, some, suggest
from popweave.core.guesses import say_guess
from popweave.core.seed import Seed
from popweave.files.readers.words import is_total, may_be_total


def settled(table: CountTable, seed: Seed | None = None, keys: bool = True) -> CountTable:
    """The table without its totals, and with its remaining faults raised.

    `keys` says whether the user has a config in which to settle a doubt.
    """
    scheme, spec = table.scheme, table.spec
    kept = np.ones(len(scheme.categories), dtype=bool)
    given = {label for category in scheme.categories for label in category}
    for label in sorted(set(spec.totals or ()) - given):
        raise InputError(scheme.source, f"has no category {label!r}{suggest(label, sorted(given))}")
    for attribute in () if spec.mean or spec.sum else scheme.attributes[: len(spec.attribute)]:
        texts = scheme.texts(attribute)
        totals = spec.totals
        if totals is None:
            values = distinct_values(seed, attribute)[0] if seed else None
            totals = [t for t in texts if is_total(t) and t not in (values or ())]
            if spec.columns and values:  # the user has named each, so only a word makes a total
                held = matches(values, texts).any(axis=0)
                totals += [
                    t
                    for t, own in zip(texts, np.ravel(held), strict=True)
                    if may_be_total(t) and not own
                ]
            elif not spec.columns:
                sums = table.counts.T.groupby(np.array(texts), sort=False).sum(skipna=False).T
                totals = subtotals(list(sums), sums.to_numpy(), values, scheme.source, keys)
            if totals:
                named = some(map(repr, dict.fromkeys(totals)))
                say_guess(scheme.source, f"left out {named}, as totals of {attribute}")
        kept &= ~np.isin(texts, totals)
    if not kept.any():
        raise InputError(scheme.source, f"has no counts of {scheme.name}")
    problems = Problems()
    # An area without people has no shares or mean. Any other is refused later, for lack of its row.
    absent = table.counts.isna().all(axis=1) & (table.shares or table.mean) & (not spec.suppressed)
    for (area, category), (error, unknown) in table.faults.items():
        if kept[category] and not (unknown and (spec.suppressed or absent[area])):
            hint = "; if it is suppressed, set `suppressed` to `zero` or `free`" * (
                unknown and keys
            )
            problems.add(InputError(error.source, error.cause + hint, error.place))
    problems.raise_any()
    counts = table.counts.loc[~absent, kept].set_axis(range(kept.sum()), axis=1)
    summed = counts.sum(axis=1)
    parts = (summed - 100).abs().max() < 0.6 or (summed - 1).abs().max() < 0.01
    said = any(
        re.search(r"\(%\)|percent", name, re.I) for name in [*spec.columns, spec.count or ""]
    )
    if parts and (said or (counts % 1).any(axis=None)) and kept.sum() > 1 and not spec.shares:
        cause = f"{scheme.name} looks like shares, but is read as counts; see the key `shares`"
        say_guess(scheme.source, cause)
    categories = tuple(c for c, keep in zip(scheme.categories, kept, strict=True) if keep)
    counts = counts.fillna(0.0) if spec.suppressed == "zero" else counts
    return replace(table, scheme=replace(scheme, categories=categories), counts=counts, faults={})
