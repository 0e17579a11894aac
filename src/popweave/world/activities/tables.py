"""National tables of school and work: UNESCO's, the ILO's, and plain ones.

Each becomes rows of `country, gender, indicator, group, year, value`. The `group` is a level of
school, a range of ages such as `15-24`, or empty.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from popweave.controls.categories import whole_span
from popweave.controls.defaults import default_codes
from popweave.core.attributes import COLUMNS, MAX_AGE, SCHOOL
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.derive.school import SCHOOL_AGES
from popweave.files.readers import archives
from popweave.files.readers.pinned import is_pinned
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.text import key
from popweave.files.readers.words import may_be_total
from popweave.world.regions.columns import NATION, YEAR
from popweave.world.regions.countries import alpha_3, read_countries

LEVELS = list(COLUMNS[SCHOOL].labels.values())[1:]
BEFORE_PRIMARY = "year before primary"
ADULTS = f"15-{MAX_AGE}"
INDICATORS = {
    "school": ["attending", "over_age", "entry_age", "pupils_per_teacher", "duration"],
    "work": ["labour_force", "employed", "unemployed", "farming", "industry", "employees"],
}
BY_AGE = ["attending", "labour_force", "employed", "unemployed"]
_BY_LEVEL = ["entry_age", "pupils_per_teacher", "duration"]
_SELDOM_BELOW_ONE = ["attending", "labour_force", "employed", "employees"]  # percent
_SEX, _COUNTRY = ("sex", "gender"), (*NATION, "location")
_BOTH = -1
_PREM_FILE = "workpopage"

_UIS_LEVELS = {"02": 0, "1": 1, "2": 2, "3": 3, "5t8": 4}
_UIS_SYSTEM = {
    "299902": ("entry_age", LEVELS[0]),
    "299905": ("entry_age", LEVELS[1]),
    "999975": ("entry_age", LEVELS[2]),
    "999977": ("entry_age", LEVELS[3]),
    "999978": ("duration", LEVELS[3]),
    "oaepg_1": ("over_age", ""),
    "ptrhc_2t3": ("pupils_per_teacher", LEVELS[2]),
} | {f"ptrhc_{code}": ("pupils_per_teacher", LEVELS[n]) for code, n in _UIS_LEVELS.items()}
_UIS_RATE = re.compile(r"(rofst(?:_h)?_(?:[123]|agm1)|ner_02|ger_5t8)(?:_([fm]))?(?:_cp)?")
_GAPMINDER = re.compile(r"(fe)?males_aged_(\d+)(?:plus|_(\d+))_(employ|labour)\w+_rate_percent")
_WORLD_BANK = {
    "sl.tlf.cact": ("labour_force", ADULTS),
    "sl.uem.totl": ("unemployed", ADULTS),
    "sl.uem.1524": ("unemployed", "15-24"),
    "sl.agr.empl": ("farming", ""),
    "sl.ind.empl": ("industry", ""),
    "sl.emp.work": ("employees", ""),
}


def read_rows(file: PathLike, topic: str, year: int) -> Iterator[pd.DataFrame]:
    """The rows of each table in a file. A table without years is of `year`."""
    for rows in _tables(file, topic, year):
        rows = rows.dropna(subset=["country", "value"])
        if not rows["indicator"].isin(INDICATORS[topic]).all():
            raise InputError(file, f"is not a table of {topic}; list it under the other key")
        if (is_both := rows["gender"] == _BOTH).any():
            both = rows[is_both]
            rows = pd.concat([both.assign(gender=0), both.assign(gender=1), rows[~is_both]])
        yield rows.astype({"year": int, "gender": int})


def _tables(file: PathLike, topic: str, year: int) -> Iterator[pd.DataFrame]:
    if Path(file).stem == _PREM_FILE:
        yield from (_participation_by_age(file, gender) for gender in (0, 1))
        return
    packed = archives.members(file, [".csv"]) if archives.is_archive(file) else []
    items: list[str | None] = [*packed] if packed else [None]
    for item in items:
        table = _open(file, item, [*_COUNTRY, *YEAR, *_SEX, *INDICATORS[topic]])
        rows = _published(table, Path(item or file).name.lower())
        yield _plain(table, topic, year) if rows is None else rows


def _open(file: PathLike, item: str | None, expected: list[str]) -> Table:
    """The manifest's files are plain CSV, and pandas reads their 300,000 rows much faster."""
    if not is_pinned(file):
        return read_table(file, expected, item=item, records=True)
    with archives.unpacked(Path(file), [item or ".csv"]) as path:
        frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
    return read_table(frame, name=str(file))


def _published(table: Table, file_name: str) -> pd.DataFrame | None:
    """A series as its publisher names it: in the last header, or for the World Bank in the file."""
    column, out_of_school = table.columns[-1], False
    if column in _UIS_SYSTEM:
        (indicator, group), gender = _UIS_SYSTEM[column], _BOTH
    elif found := _UIS_RATE.fullmatch(column):
        level, out_of_school = found[1].rsplit("_", 1)[1], column.startswith("rofst")
        indicator, gender = "attending", {"f": 0, "m": 1}.get(found[2], _BOTH)
        group = LEVELS[_UIS_LEVELS[level]] if level in _UIS_LEVELS else BEFORE_PRIMARY
    elif found := _GAPMINDER.fullmatch(column):
        indicator = "employed" if found[4] == "employ" else "labour_force"
        group, gender = f"{found[2]}-{found[3] or MAX_AGE}", 0 if found[1] else 1
    elif (found := re.match(r"(.{11})\.(fe|ma)\.zs", file_name)) and found[1] in _WORLD_BANK:
        (indicator, group), gender = _WORLD_BANK[found[1]], int(found[2] == "ma")
        column = table.column("value")
    else:
        return None
    # They list many groups of countries, under codes of their own.
    codes = table.text(table.column(*_COUNTRY))
    country = codes.map({code: alpha_3(code) for code in codes.unique() if not code.isdigit()})
    value = table.numbers(column, missing=True, negative=False)
    return pd.DataFrame(
        {
            "country": country,
            "gender": gender,
            "indicator": indicator,
            "group": group,
            "year": table.numbers(table.column(*YEAR)),
            "value": (100 - value).clip(lower=0) if out_of_school else value,
        }
    )


def _participation_by_age(file: PathLike, gender: int) -> pd.DataFrame:
    """The file of Prem et al. has shares, and its column `age65` is of all aged 65 and over."""
    table = read_table(file, item=f"{_PREM_FILE}/{('female', 'male')[gender]}")
    about = {"country": table.text("iso3c"), "gender": gender, "year": table.numbers("year")}
    parts = [
        pd.DataFrame(about).assign(
            indicator="labour_force",
            group=f"{first}-{first + 4 if first < 65 else MAX_AGE}",
            value=100 * table.numbers(f"age{first}", missing=True),
        )
        for first in range(15, 66, 5)
    ]
    return pd.concat(parts, ignore_index=True)


def _plain(table: Table, topic: str, year: int) -> pd.DataFrame:
    given = [name for name in INDICATORS[topic] if table.find(name)]
    if not given:
        raise InputError(table.source, f"has none of the columns {some(INDICATORS[topic], 9)}")
    country_column = table.column("country", *_COUNTRY)
    about = pd.DataFrame({"country": read_countries(table, country_column)})
    about["year"] = table.year(when) if (when := table.find(*YEAR)) else year
    if when:
        table.refuse(~about["year"].isin(range(1900, 2201)), when, "is no year from 1900 to 2200")
    about["gender"], groups = _genders(table), _groups(table, topic)
    parts = []
    for name in given:
        value = table.rates(name)
        rows = about.assign(indicator=name, group=_group_of(table, name, groups, value.notna()))
        _check_values(table, name, value, rows["group"])
        rows = rows[value.notna() & rows["country"].notna()]
        table.refuse_twice(rows.duplicated(), rows, name, "is a second value for the same people")
        parts.append(rows.assign(value=value[rows.index]))
    if {"farming", "industry"} <= set(given):
        both = sum(table.parsed(name, {"%": 1.0}) for name in ("farming", "industry"))
        table.refuse(both > 100.5, "industry", "and `farming` are over 100 together")
    return pd.concat(parts, ignore_index=True)


def _genders(table: Table) -> pd.Series | int:
    if not (column := table.find(*_SEX)):
        return _BOTH
    texts = table.text(column)
    both = {text: _BOTH for text in texts.unique() if not text or may_be_total(text)}
    codes = texts.map(both | default_codes("GENDER", texts.unique()))
    table.refuse(codes.isna(), column, "is neither female nor male")
    return codes


def _groups(table: Table, topic: str) -> pd.Series:
    """Each row's level, or else its range of ages, or else nothing."""
    groups = pd.Series("", table.frame.index, dtype=str)
    if table.find("age"):
        texts = table.text("age")
        spans = {text: whole_span(text, 0, MAX_AGE) for text in texts.unique()}
        youngest, oldest = (3, SCHOOL_AGES - 1) if topic == "school" else (15, MAX_AGE)
        ranges = {
            text: f"{span[0]}-{min(span[1], MAX_AGE)}"
            for text, span in spans.items()
            if span and youngest <= span[0] <= min(span[1], MAX_AGE) <= oldest
        }
        groups = texts.map(ranges | {"": ""})
        cause = f"is not an age or a range of ages, such as 15-19, from {youngest} to {oldest}"
        table.refuse(groups.isna(), "age", cause)
    if topic == "school" and table.find("level"):
        texts = table.text("level")
        levels = texts.map(key).map({key(level): level for level in LEVELS})
        table.refuse(levels.isna() & (texts != ""), "level", f"is none of {some(LEVELS)}")
        table.refuse(levels.notna() & (groups != ""), "level", "stands beside an age; give one")
        groups = levels.fillna(groups)
    return groups


def _group_of(table: Table, name: str, groups: pd.Series, filled: pd.Series) -> pd.Series | str:
    if name in _BY_LEVEL:
        table.refuse(filled & ~groups.isin(LEVELS), name, "needs a `level` in its row")
    elif name == "attending":
        table.refuse(filled & (groups == ""), name, "needs an `age` or a `level` in its row")
    elif name in BY_AGE:
        return groups.replace("", ADULTS)
    else:
        whole = groups.isin(["", ADULTS, LEVELS[1]])
        table.refuse(filled & ~whole, name, "cannot be given by age; put it in a row without one")
        return ""
    return groups


def _check_values(table: Table, name: str, value: pd.Series, groups: pd.Series) -> None:
    if name in ("entry_age", "duration"):
        table.refuse(value.notna() & ~value.isin(range(1, 26)), name, "is not 1 to 25 whole years")
    elif name == "pupils_per_teacher":
        table.refuse(value < 1, name, "is below 1")
    else:  # students of all ages count towards the tertiary rate, so it can pass 100
        most = 100 + 100 * (groups == LEVELS[-1])
        table.refuse(value > most, name, "is above 100, and so is no percentage")
        if name in _SELDOM_BELOW_ONE and 0 < value.max() <= 1:
            raise InputError(table.source, f"has shares in {name!r}; multiply them by 100")
