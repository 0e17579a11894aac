"""What statistical programs store in place of a number: a rounded one, or a code for no answer."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

NO_ANSWER = re.compile(
    r"\b(missing|unknown|refus(ed|al|e|é)?|do(es)?(n.?t| not) know|dk|no (answer|response|sabe|contesta)"
    r"|not (stated|reported|known|specified|ascertained|answered|available)|non-?response|declined"
    r"|prefer not|ne sait pas|nsp|non déclaré|inconnu|keine angabe|wei(ß|ss) nicht|verweigert|unbekannt"
    r"|ignorad[oa]|no especificado|ns/n[cr]|não sabe|sem declaração|weet niet|onbekend)\b"
)
NOT_ASKED = re.compile(
    r"\b(n/a|niu|n\.i\.u|not in universe|(not |in)applicable|does not apply|not asked|skip(ped)?"
    r"|sans objet|trifft nicht zu|no aplica)\b"
)
_FAR = 3  # an unlabelled 999 is a code if no other value reaches a third of it


def as_typed(values: np.ndarray) -> np.ndarray:
    """Single precision holds 1.3 as 1.29999995, which would fall below a class that starts at 1.3.

    This gives the decimals that were typed, also if a program has since widened them.
    """
    values = np.array(values, dtype=float)
    with np.errstate(all="ignore"):
        todo = np.flatnonzero(np.isfinite(values) & (values != np.trunc(values)))
        single = values[todo].astype(np.float32)
        if not np.allclose(single, values[todo], rtol=1e-14, atol=0):  # R writes 15 digits
            return values
        for digits in (6, 7, 8):
            power = 10.0 ** (digits - 1 - np.floor(np.log10(np.abs(values[todo]))))
            short = np.round(values[todo] * power) / power
            same = short.astype(np.float32) == single
            values[todo[same]] = short[same]
            todo, single = todo[~same], single[~same]
    return values


def labelled_codes(labels: Mapping[Any, str]) -> dict[float, str]:
    """The numbers whose value label says that they are no quantity, such as 998 for `Refused`."""
    return {
        float(code): label
        for code, label in labels.items()
        if isinstance(code, int | float | np.number)
        and (NO_ANSWER.search(label.casefold()) or NOT_ASKED.search(label.casefold()))
    }


def likely_codes(values: np.ndarray) -> list[float]:
    """Numbers such as 999, 8888 or -9 that lie far beyond all others, and have no label to ask."""
    distinct = np.unique(values[np.isfinite(values)]).tolist()
    shaped = re.compile(r"9+[6-9](\.9+)?|8{3,}|7{3,}|-(1|[789]+|9+[0-6]|(\d)\3{2,})")
    plain = [value for value in distinct if not shaped.fullmatch(f"{value:.15g}")]
    if len(plain) < 2:
        return []
    low, high = plain[0], plain[-1]
    beyond = [v for v in distinct if v > _FAR * max(high, 0) and v > high]
    return [v for v in distinct if v < 0 <= low or v < _FAR * low < 0] + beyond
