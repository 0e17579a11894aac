"""Totals that were read, held against what else is known. A doubt names its likely cause."""

import pandas as pd

from popweave.core.errors import some
from popweave.core.guesses import say_guess

_FAR = 1.6  # sources of one country's people seldom differ by more
_FAR_IN_A_REGION = 4
# By the ratio of what was read to what is known: from, to, and what mostly brings that about.
_CAUSES = [
    (0, 1 / 300, "Is the table in thousands, or in percent?"),
    (1 / 300, 1 / 7, "Is it the right column, and the whole country?"),
    (1 / 7, 1, "Does it count households, one sex, or only a part of the country?"),
    (1, 5, "Is somebody counted twice, in a row of totals?"),
    (5, 300, "Is it the right column?"),
    (300, float("inf"), "Was it multiplied by 1,000 in error, or is the other table in thousands?"),
]


def doubt_equal_totals(source: object, totals: pd.Series, least: int = 2) -> None:
    """Say so if `least` or more areas all have one total. Two are enough if it looks like a year."""
    totals = totals.dropna()
    if len(totals) < 2 or totals.min() <= 0 or totals.max() - totals.min() > 1e-3 * totals.max():
        return
    total = float(totals.iloc[0])
    if 1950 <= total <= 2100 and total != 2000:
        cause = "a year"
    elif len(totals) < least:
        return
    else:
        cause = "a share" if round(total) in (1, 100) else "a year, a code or a larger area's total"
    say_guess(
        source, f"all {len(totals):,} areas have the same total, {total:,.0f}; is that {cause}?"
    )


def doubt_far_totals(
    source: object, read: pd.Series, known: pd.Series, countries: pd.Series, other: str
) -> None:
    """Say so where the people `read` are far from those `known` of the `other` source.

    The three are by region, or by country.
    """
    both = pd.DataFrame({"read": read, "known": known.reindex(read.index)}).dropna()
    sums = both.groupby(countries.reindex(both.index)).sum()
    ratio = (sums["read"] / sums["known"])[sums["known"] > 0]
    far = ratio[(ratio > _FAR) | (ratio < 1 / _FAR)]
    if len(far):
        worst = sums["known"][far.index].idxmax()
        counted, expected = sums.loc[worst]
        cause = next(words for low, high, words in _CAUSES if low <= far[worst] < high)
        also = f" So too in {some(far.index.drop(worst), 6)}." if len(far) > 1 else ""
        gap = f"gives {worst} {counted:,.0f} people, where {other} has {expected:,.0f}."
        say_guess(source, f"{gap} {cause}{also}")
    rest = both[~countries.reindex(both.index).isin(far.index) & (both.max(axis=1) > 1000)]
    odd = rest[rest.max(axis=1) > _FAR_IN_A_REGION * rest.min(axis=1)]
    if len(odd):
        gap = f"differs from {other} more than {_FAR_IN_A_REGION} times in {some(odd.index, 6)}."
        say_guess(source, f"{gap} Are the codes or names those of the same regions?")
