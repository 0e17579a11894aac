"""Controls per zone from the user's long table."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from popweave.core import limits
from popweave.core.attributes import Level
from popweave.core.controls import Control, Controls
from popweave.core.errors import InputError, Problems, some, suggest
from popweave.core.seed import Seed
from popweave.own.categories import add_category, category_key, misspelling, seed_categories
from popweave.readers.sheets import is_total
from popweave.readers.tables import Table, TableLike, read_table
from popweave.readers.text import key

log = logging.getLogger(__name__)

COLUMNS = ["zone", "level", "attribute", "category", "count"]
TOLERANCE = 0.01  # tables of one zone whose totals differ by more than this share are refused
_LEVELS = {"person": "person", "individual": "person", "household": "household", "hh": "household"}


def read_controls(controls: TableLike, seed: Seed, persons: Table) -> dict[str, Controls]:
    """Each zone's controls, in the file's order. `seed` learns the categories that it lacks."""
    table = read_table(controls, COLUMNS, name="controls")
    problems = Problems()
    for name in COLUMNS:
        with problems.gather():
            table.column(name)
    problems.raise_any()
    if table.frame.empty:
        raise InputError(table.source, "has no controls")
    rows = _rows(table, seed, problems)
    coded, complete = [], {}
    for attribute, part in rows.groupby("attribute", sort=False):
        with problems.gather():
            part = _code(part, table, seed, persons)
            coded.append(part)
            complete[attribute] = set(np.unique(seed.columns[attribute]).tolist())
    problems.raise_any()
    rows = pd.concat(coded).sort_index()
    twice = rows.duplicated(["zone", "level", "attribute", "code"])
    table.refuse(twice, "category", "is given twice for its zone and attribute")
    listed = rows.groupby(["level", "attribute"])["code"].agg(set).to_dict()
    whole = {name for name, codes in listed.items() if codes >= complete[name[1]]}
    # If no table covers the whole seed, none would give a total. Those of several categories do.
    whole = whole or {name for name, codes in listed.items() if len(codes) > 1}
    for (level, attribute), codes in listed.items():
        if left := [seed.value(attribute, code) for code in sorted(complete[attribute] - codes)]:
            fate = "they get none" if (level, attribute) in whole else "they are not controlled"
            log.warning(f"{table.source} has no count for {attribute} = {some(left)}; {fate}")
    zones = {}
    for zone, part in rows.groupby("zone", sort=False):
        with problems.gather():
            limits.CONTROLS.check(len(part), table.source, f"zone {zone!r}")
            limits.FIT_CELLS.check(len(part) * len(seed), table.source, f"zone {zone!r}")
            fields = part[["level", "attribute", "code", "count", "importance"]]
            items = [Control(*row) for row in fields.itertuples(index=False)]
            # A zone that leaves out a category which other zones list has none of it.
            for level, attribute in dict.fromkeys((c.level, c.attribute) for c in items):
                own = {c.category: c for c in items if (c.level, c.attribute) == (level, attribute)}
                absent = sorted(listed[level, attribute] - set(own))
                items += [replace(next(iter(own.values())), category=c, count=0) for c in absent]
            zones[zone] = reconcile(items, whole, table.source, zone)
    problems.raise_any()
    return zones


def levels(table: Table) -> pd.Series:
    found = table.text("level").str.casefold().str.removesuffix("s").map(_LEVELS)
    table.refuse(found.isna(), "level", "is neither 'person' nor 'household'")
    return found


def _rows(table: Table, seed: Seed, problems: Problems) -> pd.DataFrame:
    rows = pd.DataFrame({"category": table.text("category"), "importance": 1.0})
    with problems.gather():
        rows["zone"] = table.text("zone", required=True)
    with problems.gather():
        rows["level"] = levels(table)
    with problems.gather():
        rows["count"] = table.numbers("count", negative=False)
    if table.find("importance"):
        with problems.gather():
            rows["importance"] = table.numbers("importance", missing=True).fillna(1.0)
    given = table.text("attribute")
    names = {key(name): name for name in seed.columns}
    rows["attribute"] = given.map(
        lambda name: name if name in seed.columns else names.get(key(name))
    )
    for name in given[rows["attribute"].isna()].unique():
        with problems.gather():
            cause = f"is not a column of the persons{suggest(name, seed.columns)}"
            table.refuse(given == name, "attribute", cause)
    problems.raise_any()
    return rows


def _code(rows: pd.DataFrame, table: Table, seed: Seed, persons: Table) -> pd.DataFrame:
    """The rows of one attribute, with the seed's code for each category."""
    attribute = rows["attribute"].iloc[0]
    codes = seed_categories(seed, attribute)
    keys = rows["category"].map(category_key)
    rows = rows[keys.isin(codes) | ~keys.map(is_total)]
    keys = keys[rows.index]
    limits.CATEGORIES.check(keys.nunique(), table.source, f"attribute {attribute!r}")
    column = seed.columns[attribute]
    if (rows["level"] == "household").any():
        varies = pd.Series(column != column[seed.starts][seed.household], persons.frame.index)
        cause = "differs within its household, but is controlled at the household level"
        persons.refuse(varies, attribute, cause)
    unknown = keys[~keys.isin(codes)].drop_duplicates()
    uncontrolled = sorted(set(codes) - set(keys))
    for row, name in unknown.items():
        text = rows.loc[row, "category"]
        if near := misspelling(name, uncontrolled):
            spelled = seed.value(attribute, codes[near])
            raise table.error(
                row, "category", f"{text!r} is not in {persons.source}, which has {spelled!r}"
            )
    if len(unknown) == keys.nunique() and len(unknown) > 1:
        cause = f"no category of {attribute} is in {persons.source}, which has {some(codes)}"
        raise table.error(rows.index[0], "category", f"{cause} and not {some(unknown)}")
    for row in unknown.index:
        add_category(seed, attribute, rows.loc[row, "category"])
    if attribute in seed.values:  # adding may have renumbered the column
        listed = enumerate(seed.values[attribute])
        codes = {("" if v is None else category_key(v)): i for i, v in reversed(list(listed))}
    return rows.assign(code=[codes[name] if name in codes else int(name) for name in keys])


def reconcile(
    items: list[Control], whole: set[tuple[Level, str]], source: str, zone: str, area: str = "zone"
) -> Controls:
    """Scale the `whole` tables, those that cover every category, to one total per level.

    That is the rounded total of the most important table, and of the first among equals.
    """
    totals: dict[Level, int] = {}
    first: dict[Level, tuple[str, float]] = {}
    items = list(items)
    for table in Controls(tuple(items)).tables():
        level, attribute = items[table[0]].level, items[table[0]].attribute
        total = sum(items[i].count for i in table)
        limits.PERSONS.check(total, source, f"{area} {zone!r}")
        if (level, attribute) not in whole:
            continue
        leader, agreed = first.setdefault(level, (attribute, total))
        if abs(total - agreed) > max(TOLERANCE * agreed, 1.0):
            cause = (
                f"{leader} sums to {agreed:,.10g} {level}s but {attribute} to {total:,.10g}; "
                f"totals may differ by {TOLERANCE:.0%} at most"
            )
            raise InputError(source, cause, f"{area} {zone!r}")
        totals[level] = round(agreed)
        for i in table if total and total != totals[level] else ():
            items[i] = replace(items[i], count=items[i].count * totals[level] / total)
    return Controls(tuple(items), totals.get("person"), totals.get("household"))
