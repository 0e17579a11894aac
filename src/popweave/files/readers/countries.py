"""Countries as people and tables name them."""

import gettext
import re
import unicodedata
from functools import cache

from popweave.core.errors import suggest
from popweave.files.readers.words import unmarked

# Usual names and codes that ISO 3166 does not have. Kosovo has none, so each source has its own.
_OTHERS = {
    "XKX": "412|xk|xxk|xko|ksv|kosovo.*",
    "GBR": "uk|great britain|britain",
    "GRC": "el",
    "RUS": "russia",
    "TUR": "turkey",
    "CIV": "ivory coast|cote d.ivoire",
    "COD": r"zar|drc|dr congo|congo,? \(?dem.*|(democratic republic|dem\. rep\.) of (the )?congo"
    "|congo.{1,2}kinshasa.?",
    "COG": r"congo, rep\.|republic of (the )?congo|congo.{1,2}brazzaville.?",
    "KOR": r"republic of korea|korea, (rep\.|south)",
    "PRK": r"dem(\.|ocratic) people's republic of korea|korea, (dem\. people's rep\.|north)",
    "PSE": "wbg|(state of )?palestine|west bank and gaza|(occupied )?palestinian territor(y|ies)",
    "CPV": "cape verde",
    "SWZ": "swaziland",
    "MKD": "macedonia",
    "LAO": "lao pdr",
    "BRN": "brunei",
    "MMR": "burma",
    "ROU": "rom",
    "TLS": "tmp|east timor",
    "ARE": "uae",
    "FSM": r"micronesia, fed\. sts\.|micronesia \(fed\. states of\)",
    "TWN": "china, taiwan province of china|chinese taipei",
    "HKG": "(china, )?hong kong sar(, china)?",
    "MAC": "(china, )?maca[ou]( sar(, china)?)?",
}
_LANGUAGES = ("fr", "es", "pt", "de", "it", "nl", "ru")


@cache
def alpha_3(text: str) -> str | None:
    """The ISO 3166 alpha-3 code of a name or any code. Continents and other sums have none."""
    text = _plain(unmarked(text)).removesuffix(".0")
    text = re.sub(r"^(\w{2,3}):.*", r"\1", text)  # SDMX's `BE: Belgium`
    for code, names in _OTHERS.items():
        if re.fullmatch(names, text):
            return code
    # The UN writes `Iran (Islamic Republic of)`, and the World Bank `Iran, Islamic Rep.`.
    forms = [
        text.zfill(3) if text.isdigit() else text,
        re.sub(r" \((.*)\)", r", \1", text),
        re.sub(r", (the|rb|\w* ?rep\.)$|^the ", "", text),
        re.sub(r"^st\.? ", "saint ", text).replace(" & ", " and "),
    ]
    if found := next(filter(None, map(_names().get, forms)), None):
        return found
    if re.fullmatch(r"[a-z]{3}", text):
        return text.upper()
    return None if text.isdigit() else _translated().get(text)


def country_code(text: str) -> str:
    """For a config: any three letters, or the code of a name. Raises ValueError for anything else."""
    text = text.strip()
    if re.fullmatch(r"[A-Za-z]{3}", text):  # its regions may be filed under a code of the user's
        return text.upper()
    if code := alpha_3(text):
        return code
    names = [name.title() for name in _names() if len(name) > 3]
    raise ValueError(
        f"{text!r} is no country's name or ISO 3166 code{suggest(text, names, 0)}".partition(
            "; there are"
        )[0]
    )


def is_country(code: str) -> bool:
    return code in _OTHERS or code in _names().values()


def _plain(text: str) -> str:
    """Without accents and letter case."""
    letters = unicodedata.normalize("NFKD", text.replace("\u2019", "'").casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


@cache
def _names() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "numeric", "name", "official_name", "common_name")
    return {
        _plain(name): country.alpha_3
        for country in pycountry.countries
        for field in fields
        if (name := getattr(country, field, ""))
    }


@cache
def _translated() -> dict[str, str]:
    import pycountry

    names = {}
    for language in _LANGUAGES:
        catalogue = gettext.translation(
            "iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True
        )
        for country in pycountry.countries:
            for name in {country.name, getattr(country, "common_name", country.name)}:
                names[_plain(catalogue.gettext(name))] = country.alpha_3
    return names
