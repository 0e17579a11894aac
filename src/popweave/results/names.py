"""The names of countries."""

from functools import cache

_NOT_IN_ISO = {"XKX": "Kosovo", "XKO": "Kosovo"}


@cache
def country_name(code: str) -> str:
    """The usual English name for an ISO 3166 alpha-3 code. Any other code is its own name."""
    import pycountry

    country = pycountry.countries.get(alpha_3=code)
    if country is None:
        return _NOT_IN_ISO.get(code, code)
    return str(getattr(country, "common_name", country.name))
