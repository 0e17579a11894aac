"""Which categories or rows of a table are totals of others, and would count people twice."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from popweave.controls.categories import category_key, is_numeric, matches, span
from popweave.core.errors import InputError, some
from popweave.core.guesses import say_guess
from popweave.files.readers.words import is_total, may_be_total

_PART = re.compile(
    r"\W*(of (which|whom)|thereof|darunter|davon|dont|di cui|waarvan|de los cuales)\b"
)
_ADVICE = "name the table's totals under `totals`, or write `totals: []` if it has none"


def subtotals(
    labels: Sequence[str], counts: np.ndarray, values: Sequence[Any] | None, source: str, ask: bool
) -> list[str]:
    """`counts` has a row per area and a column per label. `values` are the seed's, if there is one.

    A word for a total is believed. Any other label needs the proof of the counts; if that could be
    chance, `ask` refuses the table.
    """
    named = set() if values is None else set(map(category_key, values))
    loose = [i for i, label in enumerate(labels) if category_key(label) not in named]
    counts = counts[~np.isnan(counts).any(axis=1)]
    held = matches(values or [], labels).sum(axis=0) > 0
    found = {
        i
        for i in loose
        if is_total(labels[i])
        or (
            may_be_total(labels[i])
            and len(labels) > 1
            and not held[i]
            and _large(counts, i, labels)
        )
    }
    ends = {i: own for i, label in enumerate(labels) if (own := span(label))}
    for i in sorted(set(loose) & set(ends), key=lambda i: ends[i][1] - ends[i][0]):
        low, high = ends[i]
        inner = [j for j in ends.keys() - found - {i} if low <= ends[j][0] and ends[j][1] <= high]
        if len(inner) > 1 and _adds_up(counts, i, inner, rounded=True):
            found.add(i)
    for i in np.flatnonzero(~held).tolist() if values and held.any() else ():
        rest = [j for j in range(len(labels)) if j not in found]
        if i in found or not counts[:, i].any():
            continue
        if _PART.match(labels[i].casefold()):
            found.add(i)
        coded = i in ends and is_numeric(
            values or []
        )  # a number may stand for all, but not for some
        if i in found:
            continue
        others = [j for j in rest if j != i]
        groups = [others] if coded else [others, *_runs(rest, i)]
        parts = next((g for g in groups if len(g) > 1 and _adds_up(counts, i, g)), None)
        if parts and _convincing(counts[:, parts]):
            found.add(i)
        elif parts and (not coded or re.fullmatch(r"-?0+|-1|9+", labels[i])):
            summed = some(labels[j] for j in parts)
            cause = f"{labels[i]!r} is not in the seed, and may be the total of {summed}"
            if ask and parts is others:
                raise InputError(source, f"{cause}; {_ADVICE}")
            say_guess(source, f"{cause}. It is counted as a category.")
    # Where the seed has the total and none of its parts, it is the parts that must go.
    for i in np.flatnonzero(held).tolist() if not held.all() else ():
        if i in found:
            continue
        for parts in _runs([j for j in range(len(labels)) if j not in found], i):
            if (
                not held[parts].any()
                and _adds_up(counts, i, parts)
                and _convincing(counts[:, parts])
            ):
                found.update(parts)
    return [labels[i] for i in sorted(found)]


def total_rows(counts: np.ndarray) -> list[int]:
    """The rows that are sums of others, as of a country, its provinces and their towns in one list.

    Some rows add up by chance, so every row must be such a sum or a part of one.
    """
    counts = np.nan_to_num(counts)
    sums = counts.sum(axis=1).tolist()
    for order in (range(len(sums) - 1, -1, -1), range(len(sums))):  # totals first, or last
        open_rows, parts = list[int](), dict[int, list[int]]()
        for row in order:
            rest, taken = sums[row], 0
            while rest > 0.5 and taken < min(len(open_rows), 10_000):
                taken += 1
                rest -= sums[open_rows[-taken]]
            own = open_rows[len(open_rows) - taken :]
            alone = taken == 1 and sums[row] < 50
            if own and abs(rest) <= 0.5 and not alone and _same(counts[own].sum(0), counts[row]):
                parts[row] = own
                del open_rows[-taken:]
            open_rows.append(row)
        groups = [counts[own] for own in parts.values() if len(own) > 1]
        proof = sum(
            np.count_nonzero(group) for group in groups if _convincing(group.reshape(1, -1))
        )
        if all(row in parts or not sums[row] for row in open_rows) and proof > 3:
            return sorted(parts)
    return []


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(np.abs(first - second).max() <= 0.5)


def _large(counts: np.ndarray, i: int, labels: Sequence[str]) -> bool:
    """Whether a label has as many as any plain one, or as many as those beside it together."""
    plain = [j for j, label in enumerate(labels) if not may_be_total(label)]
    if plain and counts[:, i].sum() >= counts[:, plain].sum(axis=0).max():
        return True
    return any(_adds_up(counts, i, run) for run in _runs(sorted({*plain, i}), i))


def _runs(positions: list[int], of: int) -> Iterator[list[int]]:
    """Two or more positions in a row, just after or just before one."""
    at = positions.index(of)
    for side in (positions[at + 1 :], positions[:at][::-1]):
        yield from (side[:length] for length in range(2, min(len(side), 30) + 1))


def _adds_up(counts: np.ndarray, total: int, parts: Sequence[int], rounded: bool = False) -> bool:
    """Offices round each cell by itself, or shift it a little to keep persons secret.

    Small counts must add up exactly, unless there are other signs of a total and they may be `rounded`.
    """
    gaps, summed = np.abs(counts[:, parts].sum(axis=1) - counts[:, total]), counts[:, total].sum()
    each = 2.5 if rounded or summed > 2000 else 0.5
    near = (gaps <= 0.002 * counts[:, total] + each * len(parts)).all()
    return bool(near and (rounded or gaps.sum() <= 0.01 * summed + 1e-6))


def _convincing(parts: np.ndarray) -> bool:
    """Small or round numbers in one or two areas add up by chance."""
    sums = parts.sum(axis=1)
    return len(set(sums[sums > 0])) > 2 or bool(sums.max(initial=0) >= 50 and (parts % 5).any())
