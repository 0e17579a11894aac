"""National totals that the user brings."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from popweave.config.inputs import NationalTable
from popweave.controls.defaults import NO_CATEGORY, default_cells
from popweave.controls.scheme import JOINT
from popweave.controls.tables import levels
from popweave.core.attributes import ATTRIBUTES, CORE, SURVEYED
from popweave.core.errors import InputError, some
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.text import key
from popweave.files.readers.words import may_be_total
from popweave.world.marginals.joint import Joint, cells
from popweave.world.regions.countries import alpha_3, read_countries

log = logging.getLogger(__name__)
_RAKED = {name for names in CORE.values() for name in names}


def read_national(specs: Sequence[NationalTable], year: int) -> dict[str, Joint]:
    """The tables by name, each with a row per country. Your own outrank the UN's layout."""
    by_sex = [read_national_table(spec, year) for spec in specs if spec.sex]
    check_sexes(specs)
    national: dict[str, Joint] = {}
    if by_sex:
        _add(national, pd.concat(by_sex).assign(level="person"), specs[0].file)
    for spec in specs:
        if not spec.sex:
            _add(national, read_national_table(spec, year), spec.file)
    return national


def check_sexes(specs: Sequence[NationalTable]) -> None:
    if sorted(spec.sex for spec in specs if spec.sex) not in ([], ["female", "male"]):
        cause = "tables with a `sex` must be one male and one female"
        raise InputError("config", cause, "key national")


def read_national_table(spec: NationalTable, year: int) -> pd.DataFrame:
    """Rows of `country, level, attribute, category, count`; a category is a code per attribute."""
    return _read_un(spec, year) if spec.sex else _read_long(spec)


def _add(national: dict[str, Joint], rows: pd.DataFrame, source: str) -> None:
    """A joint table of persons also gives its one-way tables, unless the file has them too."""
    tables = []
    for (level, name), part in rows.groupby(["level", "attribute"]):
        attributes = tuple(name.split(JOINT))
        every = cells(attributes)
        part = part.assign(cell=part["category"].map(every.index))
        counts = part.pivot_table("count", "country", "cell", "sum").reindex(
            columns=range(len(every))
        )
        # A joint table that has no row at all for a category says nothing of it.
        listed, covered = counts.notna(), np.ones(counts.shape, dtype=bool)
        for codes in np.array(every).T if len(attributes) > 1 else ():
            covered &= listed.T.groupby(codes).transform("any").T.to_numpy()
        counts = counts.fillna(0.0).where(covered)
        table = Joint(level, attributes, counts[counts.sum(axis=1) > 0], source)
        tables.append(table)
        for one in attributes if level == "person" and len(attributes) > 1 else ():
            margin = table.margin(one)
            margin = margin.set_axis(range(margin.shape[1]), axis=1)
            tables[:0] = [Joint(level, (one,), margin, source)] * (one in _RAKED)
    for table in tables:
        before = national.get(table.name, table).counts.drop(table.counts.index, errors="ignore")
        national[table.name] = replace(table, counts=pd.concat([before, table.counts]).sort_index())


def _read_un(spec: NationalTable, year: int) -> pd.DataFrame:
    table = read_table(spec.file, ["country_code", "country", "age", str(year)])
    years = table.years()
    column = min(years, key=lambda name: abs(years[name] - year)) if years else str(year)
    if years.get(column, year) != year:
        table.say(f"has no column for {year}, so {column!r} was read")
    country = table.text(table.column("country_code", "country")).map(alpha_3)
    if country.isna().all():
        raise InputError(table.source, "has no row of a country")
    table = table.rows(country.notna())  # continents and other sums have no ISO code
    rows = _coded(
        table, "age", table.text("age").to_frame("AGE"), country.dropna().to_frame("country")
    )
    rows["count"] = table.numbers(column, missing=True, negative=False)
    sex = [(int(spec.sex == "male"),)] * len(rows)
    return pd.concat([rows, rows.assign(attribute="GENDER", category=sex)]).dropna()


def _read_long(spec: NationalTable) -> pd.DataFrame:
    table = read_table(spec.file, ["country", "attribute", "category", "count"])
    rows = read_countries(table, "country").to_frame("country").dropna()
    table = table.rows(rows["country"].reindex(table.frame.index).notna())
    rows["level"] = levels(table) if table.find("level") else "person"
    known, tables = {key(name): name for name in SURVEYED}, []
    for name, texts in table.text("category").groupby(table.text("attribute")):
        names = [known.get(key(part), "") for part in str(name).split(JOINT)]
        cause = f"is none of {some(SURVEYED, 20)}"
        table.refuse(pd.Series("" in names, texts.index), "attribute", cause)
        parts = texts.str.split(JOINT)
        parts = parts[(parts.map(len) > 1) | ~texts.map(may_be_total)]
        table.refuse(parts.map(len) != len(names), "category", NO_CATEGORY)
        split = pd.DataFrame(parts.tolist(), parts.index, names)
        tables.append(_coded(table, "category", split, rows.loc[split.index]))
    if not sum(map(len, tables)):
        raise InputError(table.source, "has no rows")
    rows = pd.concat(tables)
    rows["count"] = table.rows(table.frame.index.to_series().isin(rows.index)).counts("count")
    simple = rows[rows["attribute"].isin(SURVEYED)]
    for (country, _, name), own in simple.groupby(["country", "level", "attribute"]):
        labels = ATTRIBUTES[str(name)].labels
        if absent := [
            label for code, label in labels.items() if (code,) not in set(own["category"])
        ]:
            log.warning(
                f"{table.source}: {country} has no row for {name} {some(absent)}, and gets none"
            )
    return rows


def _coded(table: Table, column: str, texts: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The `rows` that are no totals, with the codes of their `texts`, which are by attribute."""
    codes = default_cells(table, column, texts, rows)
    cells = list(map(tuple, codes.to_numpy().tolist()))
    return rows.loc[codes.index].assign(attribute=JOINT.join(texts), category=cells)
