"""Countries as tables name them."""

import re

import pandas as pd

from popweave.files.readers.countries import alpha_3 as alpha_3
from popweave.files.readers.tables import Table

_SUMS = re.compile(
    r"[\d.]+|world|total|(eu|ea|eea)[\d_]*|efta|oecd|euro(pean union| area).*|latin america.*|oceania"
    r"|((sub-saharan|middle|central|(north|south|east|west)[\w-]*) )?(africa|asia|europe|america)"
    r"|.*(income|developed).*"
)


def read_countries(table: Table, column: str) -> pd.Series:
    """A column as alpha-3 codes. The world, a continent or a number of no country is NaN."""
    texts = table.text(column)
    codes = {text: alpha_3(text) for text in texts.unique()}
    unknown = [
        t
        for t, code in codes.items()
        if not (code or _SUMS.fullmatch(t.casefold().partition(":")[0]))
    ]
    table.refuse(texts.isin(unknown), column, "is not a country's name or ISO 3166 code")
    return texts.map(codes)


def nations(regions: pd.DataFrame) -> pd.Series:
    """Whose national tables each region follows. The UN counts some apart, such as Hong Kong."""
    return regions.get("nation", regions["country"])
