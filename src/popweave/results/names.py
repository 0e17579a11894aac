"""The names of countries and regions."""

from collections.abc import Mapping
from functools import cache
from typing import Any

_NOT_IN_ISO = {"XKX": "Kosovo", "XKO": "Kosovo"}


@cache
def country_name(code: str) -> str:
    """The usual English name for an ISO 3166 alpha-3 code. Any other code is its own name."""
    import pycountry

    country = pycountry.countries.get(alpha_3=code)
    if country is None:
        return _NOT_IN_ISO.get(code, code)
    return str(getattr(country, "common_name", country.name))


def region_name(row: Mapping[str, Any]) -> str:
    """From its row of `regions.csv`. GDL calls a country's only region `Total`."""
    name = str(row.get("name") or row["region"])
    return country_name(row["country"]) if name.casefold() == "total" else name
