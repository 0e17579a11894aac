"""Countries as tables name them."""

import re
import unicodedata
from contextlib import suppress
from functools import cache

import pandas as pd
import pycountry

from popweave.files.readers.tables import Table
from popweave.files.readers.words import unmarked

# Usual names and codes that ISO 3166 does not have. Kosovo has none, so each source has its own.
_OTHERS = {
    "XKX": "412|xk|xxk|xko|kosovo.*",
    "GBR": "uk|great britain",
    "GRC": "el",
    "RUS": "russia",
    "TUR": "turkey|turkiye",
    "CIV": "ivory coast|cote d.ivoire",
    "COD": r"dr congo|congo, dem\. rep\.|democratic republic of (the )?congo",
    "COG": r"congo, rep\.",
    "KOR": r"republic of korea|korea, rep\.",
    "PRK": r"dem\. people's republic of korea|korea, dem\. people's rep\.",
    "PSE": "(state of )?palestine|west bank and gaza",
    "CPV": "cape verde",
    "SWZ": "swaziland",
    "MKD": "macedonia",
    "LAO": "lao pdr",
    "BRN": "brunei",
    "HKG": "(china, )?hong kong sar(, china)?",
    "MAC": "(china, )?macao sar(, china)?",
}
_SUMS = re.compile(
    r"[\d.]+|world|total|(eu|ea|eea)[\d_]*|efta|oecd|euro(pean union| area).*|latin america.*|oceania"
    r"|((sub-saharan|middle|central|(north|south|east|west)[\w-]*) )?(africa|asia|europe|america)"
    r"|.*(income|developed).*"
)


@cache
def alpha_3(text: str) -> str | None:
    """The ISO 3166 alpha-3 code of a name or any code. Continents and other sums have none."""
    text = unicodedata.normalize("NFKC", unmarked(text)).replace("\u2019", "'").removesuffix(".0")
    for code, names in _OTHERS.items():
        if re.fullmatch(names, text.casefold()):
            return code
    # The UN writes `Iran (Islamic Republic of)`, and the World Bank `Iran, Islamic Rep.`.
    shorter = re.sub(r", (The|RB|\w* ?Rep\.)$", "", text)
    for name in (
        text.zfill(3) if text.isdigit() else text,
        re.sub(r" \((.*)\)", r", \1", text),
        shorter,
    ):
        with suppress(LookupError):
            return str(pycountry.countries.lookup(name).alpha_3)
    return text.upper() if re.fullmatch(r"[A-Za-z]{3}", text) else None


def read_countries(table: Table, column: str) -> pd.Series:
    """A column as alpha-3 codes. The world, a continent or a number of no country is NaN."""
    texts = table.text(column)
    codes = {text: alpha_3(text) for text in texts.unique()}
    unknown = [t for t, code in codes.items() if not (code or _SUMS.fullmatch(t.casefold()))]
    table.refuse(texts.isin(unknown), column, "is not a country's name or ISO 3166 code")
    return texts.map(codes)


def nations(regions: pd.DataFrame) -> pd.Series:
    """Whose national tables each region follows. The UN counts some apart, such as Hong Kong."""
    return regions.get("nation", regions["country"])
