"""Columns of numbers that are no counts: years, codes, coordinates and rates."""

import re

import pandas as pd

from popweave.files.readers.units import states_units

_TIME = (
    r"years?|yr|dates?|time|periods?|month|quarter|vintage|jahr|zeit|stichtag|ann[eé]e|millésime"
    r"|a[ñn]o|anio|anno|fecha|periodo|jaar|perioden|år|tid|vuosi|rok|tahun|год|年|年份"
)
_WHEN = r"(ref(erence)?|census|survey|data|obs|last)"
_CODE = (
    r"codes?|id|ids|[ofg]id|objectid|geoid\d*|geocode|pcode|fips|\w*fp\d*|gisjoin|dguid|iso\d?|nuts\d?|isco|nace|isic"
    r"|ags|sumlev|cod(igo|geo|ice)?|c[oó]d(igo)?|cve|kod|kode|schlüssel"
)
_ROW_NUMBER = r"(s|sl|sr|serial|row|lfd) ?(no|nr|n|num|number)|index|rank|row|unnamed 0|column \d+"
_MEASURE = (
    r"median|mean|average|avg|ratio|rate|density|dens|moe|margin|percent(age)?|pct|share|growth"
    r"|change|lat|lon|lng|latitude|longitude|km2?|km²|sq|sqkm|hectares?|shape|perimeter|altitude"
    r"|elevation|superficie|fläche|decimals"
)
_FLAG = r"symbols?|flags?|(obs |conf )?(status|flag)|(foot)?notes?|annotation.*"


def words_of(header: str) -> str:
    """A header in small letters, with one space between its words, however they were joined."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header).casefold()
    return " ".join(re.findall(r"[^\W_]+|[%+<>]", spaced))


def names_time(header: str) -> bool:
    words = words_of(header.partition(": ")[0] if header[:4].isupper() else header)
    return bool(re.fullmatch(rf"({_WHEN} )?({_TIME})( ({_TIME}|code|of \w+))?|last update", words))


def names_code(header: str) -> bool:
    return bool(re.fullmatch(rf"(.* )?({_CODE})|({_CODE}) .*", words_of(header)))


def describes_rows(header: str, values: pd.Series) -> str:
    """What a column is if it says when or what a row is, such as `a year`; else ''."""
    words, given = words_of(header), values.dropna()
    years = len(given) > 0 and given.between(1800, 2100).all() and given.nunique() <= 2
    if names_time(header) or (years and re.search(rf"(?<!\d )\b({_TIME})$|census", words)):
        return "a year or date"
    if names_code(header) or re.fullmatch(_ROW_NUMBER, words):
        return "a code"
    if words in ("no", "nr", "") and len(given) > 1 and (given.diff().iloc[1:] == 1).all():
        return "the number of the row"
    if states_units(header) or re.fullmatch(_FLAG, words):
        return "a note on the counts"
    return ""


def is_measure(header: str) -> bool:
    """Whether a header names a rate, a mean, an area or a coordinate."""
    words = words_of(header)
    return "%" in words or bool(re.search(rf"\b({_MEASURE})\b|^(land |total )?area\b", words))
