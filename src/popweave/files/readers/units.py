"""How many persons or households a 1 in a table stands for."""

import re

from popweave.files.readers.text import key

_COUNTED = (
    r"(?: ?(?:of |de |di )?(?:persons?|people|inhabitants|households?|dwellings|no|pers\.?|personen"
    r"|einwohner|haushalten?|personnes|habitants|ménages|personas|habitantes|hogares|pessoas|persone"
    r"|personer|osób|osob|чел\.?|человек|jiwa|orang|人|世帯|户|명|가구))?"
)
_WORDS = {
    100: r"hundreds|centaines|['\u2019]00s?",
    1000: r"thousands?|tausend|tsd\.?|milliers?|(?<=en )miles|miles(?= de )|mil(?= [a-z])|milhares"
    r"|migliaia|duizend(?:tallen)?|tusen(?:tal)?|tusinde?|tuhatta|tys\.?|tysiącach|tis\.?|тыс\.?"
    r"|тысяч|ribu(?:an)?|nghìn|千|천|['\u2018\u2019]?000'?s?|1[ ,.'\u00a0]?000s?",
    10_000: r"tens of thousands|万|萬|10[ ,.]?000(?= ?(?:pe|[)\]]))",
    100_000: r"lakhs?",
    1_000_000: r"millions?|mill?n?\.|millionen|millones|milhões|milioni|mio\.?|mln\.?|млн\.?|百万",
}
_CODES = {1000: r"ths(?:_[a-z]+)?(?::.*)?|'000", 1_000_000: r"mio(?:_[a-z]+)?(?::.*)?"}
_SHORT = {1000: "|k|ths"}
_SCALES = {
    factor: re.compile(
        # `in thousands`, `pop_thousands`, `(persons, 1000)`, `, thousands`, and the word alone
        rf"(?:\b(?:in|en|em|w|v|x)\b|\bx|\u00d7|\bunits?:|[単单]位[:\uff1a])"
        rf" ?(?:{word}){_COUNTED}(?![\w,.']?\d|\w)"
        rf"|[(\[\uff08](?:[^()]*[,;] )?(?:{word}){_COUNTED}(?:[,;] [^()]*)?[)\]\uff09]"
        rf"|(?:^|[,_] ?|: | - )(?!\W?\d)(?:{word}){_COUNTED}$|\D ['\u2019]000s?$"
        rf"|^\D*(?:pop|population|persons|households)[ _](?:{word}{_SHORT.get(factor, '')})$"
        rf"|^(?:{_CODES.get(factor, '(?!)')})$",
        re.I,
    )
    for factor, word in _WORDS.items()
}
MONEY = re.compile(
    r"[$\u20ac\u00a3]|\b(dollars?|euros?|eur|usd|pounds|pesos|incomes?|earnings|rents?|value)\b",
    re.I,
)
# Columns that give each row a power of ten: SDMX's, the OECD's, Statistics Canada's and Stats NZ's.
_POWERS = (
    *("unitmult", "unitmultiplier", "powercode", "powercodecode", "scalarid", "scalarfactor"),
    *("facteurscalaire", "magnitude"),
)
_UNITS = (
    *("unit", "units", "unitofmeasure", "unitmeasure", "uom", "valueunit", "scale", "multiplier"),
    *("einheit", "unité", "unidad", "unidade"),
)
# Columns that name what is counted, and may end in `(thousands)`.
_INDICATORS = ("indicator", "indicator.label", "indicatorname", "series", "seriesname", "measure")
UNIT_COLUMNS = (*_POWERS, *_UNITS, *_INDICATORS)
_PERCENT = re.compile(
    r"(pc|pt|pct)(_[a-z]+)?(:.*)?|%.*|.*\b(per ?cent(age)?|prozent|pourcentage)\b.*"
)


def scale(text: str) -> int:
    """The factor that a title, a header or a unit such as Eurostat's `THS` states, or else 1."""
    stated = (factor for factor, words in _SCALES.items() if words.search(text))
    return max(stated, default=1)


def _kind(header: str) -> str:
    """SDMX may give a header's code and its label, as `UNIT_MULT: Unit multiplier`."""
    return key(header.partition(":")[0])


def states_units(header: str) -> bool:
    return _kind(header) in UNIT_COLUMNS


def row_factor(header: str, cell: str) -> int | None:
    """The factor that a cell of a column of units states, or None if it is not understood."""
    kind = _kind(header)
    if kind in _INDICATORS:
        return 1 if MONEY.search(cell) else scale(cell)
    if kind in _POWERS and (power := re.fullmatch(r"(\d)(\.0)?( ?[:-].*)?", cell)):
        return int(10 ** int(power[1]))
    # Under `unit` or `units`, a bare 1000 may be a code or a count.
    bare = cell.isdigit() and kind in ("unit", "units")
    factor = scale(f"({cell})") if cell[:1].isdigit() and not bare else scale(cell)
    ones = re.fullmatch(r"|units?|unités?|ones|na|_z.*", cell, re.I)
    return None if kind in _POWERS and factor == 1 and not ones else factor


def is_percent(header: str, cell: str) -> bool:
    """Whether a cell of a column of units says that its row is no count."""
    return _kind(header) in _UNITS and bool(_PERCENT.fullmatch(cell.casefold()))
