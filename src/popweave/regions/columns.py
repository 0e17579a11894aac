"""The headers under which tables give regions and countries, and the country of a code."""

import pandas as pd

CODE = ("gdlcode", "subnat", "national", "region_code", "region", "code")
COUNTRY = ("iso_code", "isocode3", "iso3", "isocode", "country")


def countries(given: pd.Series, codes: pd.Series) -> pd.Series:
    """The given ISO 3166 alpha-3 codes, else those that GDL codes such as BELr101 begin with."""
    in_code = codes.str.extract(r"^([A-Za-z]{3})(?:r\d+|t)$")[0].fillna("")
    return given.where(given.str.fullmatch(r"[A-Za-z]{3}"), in_code).str.upper()
