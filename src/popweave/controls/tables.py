"""Tables of counts by area: wide or long, simple or joint."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from popweave.config.areas import CodeColumn, Counts
from popweave.controls.categories import ANY, category_key, is_code, span
from popweave.controls.classes import spelt_out
from popweave.controls.columns import area_column, count_columns, left_out
from popweave.controls.scheme import JOINT, Scheme
from popweave.controls.sources import Sources, codes, headers
from popweave.core import limits
from popweave.core.errors import InputError, some
from popweave.files.readers.tables import UNKNOWN_COUNTS, Table
from popweave.files.readers.text import key
from popweave.files.readers.words import is_unknown, may_be_total

ALL = "all"
COLUMNS = ["zone", "level", "attribute", "category", "count"]
_LEVELS = {"person": "person", "individual": "person", "household": "household", "hh": "household"}
_OF_AREAS = _LEVELS | {"groupquarter": "group_quarters", "gq": "group_quarters"}


@dataclass(frozen=True, eq=False)
class CountTable:
    """`counts` has a row per area and a column per category, or one column of means or sums.

    A cell that is no count is NaN, and its fault waits in `faults` until it is known to matter.
    """

    scheme: Scheme
    counts: pd.DataFrame
    spec: Counts
    faults: Mapping[tuple[str, int], tuple[InputError, bool]] = field(default_factory=dict)
    optional: bool = False  # whether an area may lack it
    importance: Mapping[str, float] = field(default_factory=dict)  # by zone, if it varies
    by_headers: bool = False  # whether its categories are headers that the user did not name

    @property
    def shares(self) -> bool:
        return self.spec.shares

    @property
    def mean(self) -> bool:
        return bool(self.spec.mean)


def without_area_totals(table: Table, code: Sequence[str], used: Sequence[str]) -> Table:
    """Without the totals of several areas, which say so in place of a code or of a name."""
    first = table.columns[0]
    named = first and key(first) not in map(key, [*used, *code]) and table.columns.count(first) == 1
    for column in [*[first] * bool(named), *code]:
        table = table.without_totals(table.text(column))
    return table


def read_counts(spec: Counts, sources: Sources, flat: bool = False) -> Iterator[CountTable]:
    """The table of one entry, or all the tables of a file in the format of `popweave synthesize`."""
    value = spec.count or spec.mean or spec.sum
    named = [*spec.columns, *([value] if value else []), *(spec.attribute if spec.count else [])]
    several = not (spec.attribute or value)
    named = COLUMNS[1:] if several else named
    table = sources.rows(spec, headers(spec.code or {}) + named)
    counted = value or ("" if spec.columns or several else _count_column(table, spec.attribute))
    long = bool(spec.attribute and (spec.count or (counted and not value)))
    taken = [*named, *([counted, *spec.attribute] if long else [])]
    code = _code(spec, table, taken)
    table.require([*headers(code), *named])
    if not (spec.shares or spec.mean or spec.times):
        table.refuse_percent("; choose rows with `where`, or set `shares: true`")
    if table.delimiter or not flat:
        table = without_area_totals(table, headers(code), [*named, *spec.attribute, *spec.where])
    if long and table.delimiter:
        table = _filled_down(table, headers(code), spec.attribute)
    area = codes(table, code) if headers(code) else pd.Series(ALL, table.frame.index)
    spec = spec if headers(code) else spec.model_copy(update={"area": ALL})
    last = (headers(code) or table.columns)[-1]
    if several:
        yield from _several(spec, table, area, flat)
    elif long:
        texts = pd.DataFrame({name: table.text(name) for name in spec.attribute})
        yield long_counts(spec, table, area, texts, counted)
    elif value or spec.columns:
        yield wide_counts(spec, table, area, {value: []} if value else spec.columns, last)
    elif len(spec.attribute) > 1:
        raise InputError(table.source, "a joint table needs `columns`, or a column `count`")
    else:
        names, others = count_columns(table, [*map(table.column, [*headers(code), *spec.where])])
        if others:
            table.say(f"counted {some(map(repr, names), 4)}{left_out(others)}; see `columns`")
        counts = wide_counts(spec, table, area, {name: [name] for name in names}, last)
        yield replace(counts, by_headers=True)


def _count_column(table: Table, attributes: Sequence[str]) -> str:
    """That of a long table, if it has a usual name: ours, R's or SDMX's."""
    if found := table.find("count"):
        return found
    usual = filter(None, map(table.find, ("OBS_VALUE", "Freq", "value", "n")))
    found = next((name for name in usual if not table.is_text(name)), "")
    return found if all(map(table.find, attributes)) else ""


def _code(spec: Counts, table: Table, taken: Sequence[str]) -> CodeColumn:
    """The columns of the areas' codes. A table of one area needs none."""
    if spec.area == ALL:
        return {}
    if code := spec.code or table.find(spec.area):
        return code
    first = area_column(table, taken)
    if first is not None and first != table.columns[0] and table.columns[0]:
        table.say(f"took the areas' codes from {first!r}; to choose, set `code`")
    return {} if first is None else first


def _filled_down(table: Table, code: Sequence[str], attributes: Sequence[str]) -> Table:
    """Pivot tables and merged cells have a label only in the first row of its group.

    An empty category may also stand for the missing, so it is filled only if rows would repeat.
    """
    keys = pd.DataFrame({table.column(n): table.text(n) for n in [*code, *attributes]})
    filled = keys.copy()
    for position, name in enumerate(keys.columns[:-1]):
        if position < len(code) or filled.duplicated().any():
            filled[name] = keys[name].mask(keys[name] == "").ffill().fillna("")
    if filled.equals(keys) or filled.duplicated().any():
        return table
    table.say("gave empty cells the label above them")
    return replace(table, frame=table.frame.assign(**dict(filled.items())))


def wide_counts(
    spec: Counts, table: Table, area: pd.Series, columns: Mapping[str, list[str]], code: str
) -> CountTable:
    """Columns of one category add up."""
    cause = f"is a second row for its {spec.area} (`where` chooses rows)"
    table.refuse_twice(area.duplicated(), area.to_frame(), code, cause)
    categories = list(dict.fromkeys(map(tuple, columns.values())))
    counts, faults = np.zeros((len(area), len(categories))), dict[Any, Any]()
    for name, category in columns.items():
        at = categories.index(tuple(category))
        numbers, faulty = _cells(spec, table, name)
        counts[:, at] += numbers.to_numpy()
        faults |= {(area[row], at): fault for row, fault in faulty.items()}
    return _table(spec, table, categories, pd.DataFrame(counts, area.to_numpy()), faults)


def levels(table: Table, known: Mapping[str, str] = _LEVELS) -> pd.Series:
    texts = table.text("level")
    found = texts.map({text: known.get(key(text).removesuffix("s")) for text in texts.unique()})
    table.refuse(found.isna(), "level", "is neither 'person' nor 'household'")
    return found


def _several(spec: Counts, table: Table, area: pd.Series, flat: bool) -> Iterator[CountTable]:
    """Joint tables are written `age x sex` and `0-4 x female`, and the zone `all` is all zones."""
    rows = pd.DataFrame({"level": levels(table, _OF_AREAS)})
    rows["attribute"] = table.text("attribute", required=True)
    rows["area"] = np.where((area.str.casefold() == ALL) & (not flat), ALL, spec.area)
    rows["importance"] = spec.importance
    if table.find("importance"):
        rows["importance"] = table.numbers("importance", missing=True).fillna(spec.importance)
    area, categories = area.where(rows["area"] != ALL, ALL), table.text("category")
    spelling = rows["attribute"].groupby(rows["attribute"].map(key)).transform("first")
    for (level, attribute, about), part in rows.groupby(["level", spelling, "area"], sort=False):
        texts = categories[part.index]
        names = attribute.split(JOINT) if texts.str.contains(JOINT).any() else [attribute]
        own: dict[str, Any] = {"level": level, "attribute": names, "area": about}
        entry = spec.model_copy(update=own | {"importance": part["importance"].max()})
        kinds = texts.str.casefold()
        single: dict[str, dict[str, Any]] = {}  # by category, the tables that are one number
        if key(attribute) == "total" and (kinds == "").all():
            single[""] = {"attribute": []}
        elif all(kind in ("mean", "sum") or span(kind) for kind in set(kinds)):
            single["mean"] = {"mean": "count"}
            if set(kinds) <= {"mean", "sum"}:  # beside classes, `sum` is their total
                single["sum"] = {"sum": "count"}
        for kind in sorted(single.keys() & set(kinds)):
            lines = replace(table, frame=table.frame.loc[kinds.index[kinds == kind]])
            one, zones = entry.model_copy(update=single[kind]), area[lines.frame.index]
            yield replace(wide_counts(one, lines, zones, {"count": []}, "attribute"), optional=True)
        texts = texts[~kinds.isin(single)]
        if len(names) > 1:
            texts = texts[~texts.map(may_be_total) | texts.str.contains(JOINT)].str.split(JOINT)
            table.refuse(texts.map(len) != len(names), "category", f"does not fit {attribute!r}")
        if len(texts):
            cells = pd.DataFrame(texts.tolist(), texts.index)
            varies = about == "zone" and part["importance"].nunique() > 1
            by_zone = part["importance"].groupby(area).max().to_dict() if varies else {}
            whole = long_counts(entry, table, area, cells, "count")
            yield replace(whole, optional=True, importance=by_zone)


def long_counts(
    spec: Counts, table: Table, area: pd.Series, texts: pd.DataFrame, count: str
) -> CountTable:
    """A category that an area leaves out, it has none of."""
    area = area[texts.index]
    for name, column in texts.items():
        first: dict[str, str] = {}
        spelling = {text: first.setdefault(category_key(text), text) for text in column.unique()}
        if len(first) < len(spelling):  # one area that has both `01` and `1` has two codes
            pairs = pd.DataFrame({"area": area, "text": column}).drop_duplicates()
            twice = pairs.assign(text=pairs["text"].map(spelling)).duplicated(keep=False)
            spelling |= {text: text for text in pairs["text"][twice] if is_code(text)}
        texts[name] = column.map(spelling)
    category, categories = pd.factorize(pd.Series(texts.itertuples(index=False, name=None)))
    rows = pd.DataFrame({"area": area, "category": category})
    named = "category" if table.find("category") else spec.attribute[0]
    cause = f"is given twice for its {spec.area} (`where` chooses rows)"
    table.refuse_twice(rows.duplicated(), rows, named, cause)
    numbers, faulty = _cells(spec, table, count)
    rows["count"] = numbers.fillna(np.inf)
    counts = rows.pivot(index="area", columns="category", values="count").fillna(0.0)
    counts = counts.loc[area.unique()]
    faults = {(area[r], rows.at[r, "category"]): f for r, f in faulty.items() if r in rows.index}
    return _table(spec, table, list(categories), counts.replace(np.inf, np.nan), faults)


def _cells(spec: Counts, table: Table, name: str) -> tuple[pd.Series, dict[Any, Any]]:
    """A column of counts; and by row, each fault and whether the cell is only suppressed."""
    table = table if spec.mean else table.counted(name)
    values = table.parsed(name, {"%": 1} if spec.shares or spec.mean else None)
    # The US census writes -666666666 and the like for an unknown mean.
    faulty = ~np.isfinite(values) | (values < (-1e8 if spec.mean else 0))
    faults = {}
    for row, text in table.text(name)[faulty].items() if faulty.any() else ():
        unknown = (
            is_unknown(text)
            or values[row] in UNKNOWN_COUNTS
            or bool(re.fullmatch(r"-(\d)\1+", text))
        )
        cause = "is negative" if values[row] < 0 else "is not a number"
        cause += "; for percentages, set `shares: true`" * text.endswith("%")
        error = table.error(row, name, f"{repr(text) if text else 'an empty cell'} {cause}")
        faults[row] = (error, unknown)
    # In a wide table, `10-20 (thousands)` may be a class of income, unless its counts have decimals.
    plain = spec.count or spec.sum or not re.search(r"\d.*[(\[]|\d \D", name) or (values % 1).any()
    times = spec.times or (1 if spec.mean or spec.shares else table.size(name, bool(plain)))
    if spec.mean and not spec.times and (by_row := table.row_factors(name)) is not None:
        times = by_row
    return values.mask(faulty) * times, faults


def _table(
    spec: Counts, table: Table, categories: list[tuple[str, ...]], counts: pd.DataFrame, faults: Any
) -> CountTable:
    among = () if spec.mean or spec.sum else spec.among
    name = JOINT.join(dict.fromkeys([*spec.attribute, *among]))
    if not categories:
        raise InputError(table.source, f"has no counts of {name}")
    limits.CATEGORIES.check(len(categories), table.source, f"attribute {name!r}")
    if spec.mean or spec.sum:
        name, categories = f"{'mean' if spec.mean else 'sum of'} {name}", [(ANY,)]
    for position in range(len(spec.attribute)):
        meant = spelt_out(category[position] for category in categories)
        for label, meaning in meant.items():
            table.say(f"read the class {label!r} as {meaning}")
        categories = [
            (*cell[:position], meant.get(cell[position], cell[position]), *cell[position + 1 :])
            for cell in categories
        ]
    scheme = Scheme(
        name or "the total",
        spec.level,
        spec.area,
        (*spec.attribute, *spec.among),
        tuple((*category, *spec.among.values()) for category in categories),
        spec.importance,
        table.source,
    )
    return CountTable(scheme, counts.set_axis(range(len(categories)), axis=1), spec, faults)
