"""The words and marks that statistics offices and programs put in a table, besides its data."""

import re
import unicodedata

# What programs write for an empty cell. Stata has `.a` to `.z` too.
MISSING = {
    *[
        "",
        "na",
        "n/a",
        "#n/a",
        "<na>",
        "nan",
        "null",
        "#null!",
        "none",
        "(blank)",
        ".",
        "..",
        "...",
    ],
    *["-", "\u2013", "\u2014", *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")],
}
# What offices write for a figure that is unknown or kept secret: `x`, `(D)`, `[c]`, `: c`, `<5`.
_UNKNOWN = re.compile(
    r"[*?/\u2026\u2022\u2020\u2021.]+|:( ?[a-z@|]{1,4})?"
    r"|[(\[]?([cdfnsuxz]|xx+|n\.? ?[acdp]\.?)[)\]]?|< ?\d{1,2}"
    r"|#[a-z/0]+[!?]?|s[./]d\.?|k\. ?a\.|unknown|missing|suppressed|confidential|secret"
    r"|not (available|applicable)|no data|unbekannt|inconnu|desconocido|onbekend"
)
_NIL = re.compile(r"[-\u2013\u2014\u2212\uff0d]{1,2}|nil")
_TOTAL = re.compile(r"(grand |sub-? ?)?(total[est]?|totaal|summe|gesamt|insgesamt):?")
_TOGETHER = re.compile(
    r"(.*\W)?((sub|sous-)?tota(l[esti]?|les|al|ux)|(ins)?gesamt|zusammen|ensemble|всего|итого)(\W.*)?"
    r"|(.*: )?(all|alle|both|tous|toutes|tod[oa]s|amb[oa]s|beide|tutt[ei]|les deux)( .*)?"
    r"|_?t|tot\.?|(sex_|age_?)(t|all|btsx)|t_tl|btsx|sum|suma|soma|somme|(zwischen|gesamt)summe|overall|any|persons|people|mf"
    r"|m ?[+&/] ?f|males? (and|&|\+) females?|men and women|mannen en vrouwen|maschi e femmine"
    r"|ogółem|razem|celkem|spolu|összesen|yhteensä|i ?alt|samtliga|båda könen|begge kjønn|kokku|kopā"
    r"|iš viso|skupaj|ukupno|toplam|jumlah|tổng( số| cộng)?|оба пола|усього|всього|общо|укупно|σύνολο"  # noqa: RUF001
    r"|[合総总總小]?[計计]|[総总總][数數]|男女計|[합총소]?계|전체|รวม|कुल|(ال)?(مجموع|إجمالي|جملة)"
)
_FOOTNOTE = re.compile(
    r"(?<=\S) ?([*\u2020\u2021\u00b9\u00b2\u00b3\u2070-\u207e]+|\((\d|[a-z])\)|\[(\d+|[a-z]|note \d+)\])$"
    r"|(?<=\D) \d\)$|^\.{2,} ?(?=\w)|; measures: Value$"
)
_UNSTATED = re.compile(
    r".*\b(not (stated|specified|reported|known)|unspecified|unknown|unk|refused|"
    r"unbekannt|inconnue?"
    r"|no (especificad[oa]|declarad[oa]|consta)|desconocid[oa]|onbekend|tuntematon)\b.*"
    r"|_[uxz](:.*)?|nsp"
)


def unmarked(text: str) -> str:
    """A label without its footnote mark, the dots that indent it, or the ending that Nomis adds."""
    return _FOOTNOTE.sub("", text)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", unmarked(text)).split()).casefold()


def is_unknown(text: str) -> bool:
    text = text.casefold()
    return text in MISSING or bool(_UNKNOWN.fullmatch(text) or _NIL.fullmatch(text))


def is_unstated(text: str) -> bool:
    """The category of those whose age or sex is not known."""
    return bool(_UNSTATED.fullmatch(text.casefold()))


def is_nines(value: float) -> bool:
    """9999999 or 99998, which among amounts usually stand for no answer."""
    return bool(re.fullmatch(r"-?9{4,}[6-9]", f"{value:.15g}"))


def is_nil(text: str) -> bool:
    """A dash, which among counts stands for none."""
    return bool(_NIL.fullmatch(text.casefold()))


def is_total(text: str) -> bool:
    """The very word, which needs no proof."""
    return bool(_TOTAL.fullmatch(_plain(text)))


def may_be_total(text: str) -> bool:
    """A word for everybody together. It may be a name or a code too, so the counts must agree."""
    return not text.isdigit() and bool(
        _TOTAL.fullmatch(_plain(text)) or _TOGETHER.fullmatch(_plain(text))
    )
