"""National totals that the user brings."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
import pycountry

from popweave.config.inputs import NationalTable
from popweave.core.attributes import ATTRIBUTES, CORE, age_class
from popweave.core.errors import InputError, some
from popweave.readers.tables import Table, read_table
from popweave.readers.text import key

_RAKED = {name for names in CORE.values() for name in names}


def read_national(specs: Sequence[NationalTable], year: int) -> dict[str, pd.DataFrame]:
    """Per attribute, counts by country and code. A table of your own outranks the UN's layout."""
    by_sex = [read_national_table(spec, year) for spec in specs if spec.sex]
    if sorted(spec.sex for spec in specs if spec.sex) not in ([], ["female", "male"]):
        raise InputError(
            "config", "tables with a `sex` must be one male and one female", "key national"
        )
    national: dict[str, pd.DataFrame] = {}
    if by_sex:
        _add(national, pd.concat(by_sex))
    for spec in specs:
        if not spec.sex:
            _add(national, read_national_table(spec, year))
    return national


def read_national_table(spec: NationalTable, year: int) -> pd.DataFrame:
    """Rows of `country, attribute, category, count`."""
    return _read_un(spec, year) if spec.sex else _read_long(spec)


def _add(national: dict[str, pd.DataFrame], rows: pd.DataFrame) -> None:
    for name, part in rows.groupby("attribute"):
        counts = part.pivot_table("count", "country", "category", "sum", 0.0)
        counts = counts.reindex(columns=ATTRIBUTES[name].codes, fill_value=0.0)
        counts = counts[counts.sum(axis=1) > 0]
        national[name] = counts.combine_first(national[name]) if name in national else counts


def _read_un(spec: NationalTable, year: int) -> pd.DataFrame:
    table = read_table(spec.file, ["country_code", "country", "age", str(year)])
    years = [name for name in table.columns if re.fullmatch(r"\d{4}", name)]
    column = min(years, key=lambda name: abs(int(name) - year)) if years else str(year)
    rows = pd.DataFrame(
        {
            "country": table.text(table.column("country_code", "country")).map(_alpha_3),
            "count": table.numbers(column, missing=True, negative=False),
        }
    )
    ages = _age_classes(table, "age")
    both = [
        rows.assign(attribute="AGE", category=ages),
        rows.assign(attribute="GENDER", category=int(spec.sex == "male")),
    ]
    return pd.concat(both).dropna()  # continents and other sums have no ISO code


def _age_classes(table: Table, column: str) -> pd.Series:
    span = table.text(column).str.extract(r"^(\d+)\s*(?:\W\s*(\d+)|(\+))?$")
    table.refuse(span[0].isna(), column, "is not an age or a range such as 5-9")
    low = span[0].astype(int)
    high = span[1].fillna(span[0]).astype(int).where(span[2].isna(), 200)
    classes = pd.Series(age_class(low.to_numpy()), low.index)
    table.refuse(classes != age_class(high.to_numpy()), column, "spans more than one age class")
    return classes


def _read_long(spec: NationalTable) -> pd.DataFrame:
    table = read_table(spec.file, ["country", "attribute", "category", "count"])
    country = table.text("country").map(_alpha_3)
    table.refuse(country.isna(), "country", "is not a country's name or ISO 3166 code")
    attribute = table.text("attribute").map(lambda text: {key(n): n for n in _RAKED}.get(key(text)))
    table.refuse(attribute.isna(), "attribute", f"is none of {some(sorted(_RAKED))}")
    codes = {
        (name, key(text)): code
        for name in _RAKED
        for pairs in (ATTRIBUTES[name].labels.items(), ((c, c) for c in ATTRIBUTES[name].codes))
        for code, text in pairs
    }
    pairs = zip(attribute, table.text("category").map(key), strict=True)
    category = pd.Series([codes.get(pair, np.nan) for pair in pairs], attribute.index)
    table.refuse(category.isna(), "category", "is not a code or a label of its attribute")
    rows = pd.DataFrame(
        {"country": country, "attribute": attribute, "category": category.astype(int)}
    )
    if rows.empty:
        raise InputError(table.source, "has no rows")
    table.refuse(rows.duplicated(), "category", "is given twice for its country")
    return rows.assign(count=table.numbers("count", negative=False))


@cache
def _alpha_3(text: str) -> str | None:
    try:
        return str(pycountry.countries.lookup(text.zfill(3) if text.isdigit() else text).alpha_3)
    except LookupError:
        return text.upper() if re.fullmatch(r"[A-Za-z]{3}", text) else None
