"""The headers under which tables give regions and countries, and the country of a code."""

import pandas as pd

from popweave.world.regions.countries import alpha_3

CODE = ("gdlcode", "subnat", "national", "region_code", "region", "code")
COUNTRY = ("iso_code", "isocode3", "iso3", "isocode", "country")
# In tables of countries: our own headers, and those of the UN, the World Bank, Eurostat and SDMX.
NATION = ("country_code", "iso3", "country", "LocID", "iso3_code", "iso3c", "geo", "ref_area")
YEAR = ("year", "time", "time_period", "ref_date", "period", "date")


def countries(given: pd.Series, codes: pd.Series) -> pd.Series:
    """The given alpha-3 codes, else those that GDL codes such as BELr101 begin with, else by name."""
    in_code = codes.str.extract(r"^([A-Za-z]{3})(?:r\d+|t)$")[0].fillna("")
    found = given.where(given.str.fullmatch(r"[A-Za-z]{3}"), in_code).str.upper()
    named = {
        name: alpha_3(name) or "" for name in given[found == ""].unique() if not name.isdigit()
    }
    return found.mask(found == "", given.map(lambda name: named.get(name, "")))
