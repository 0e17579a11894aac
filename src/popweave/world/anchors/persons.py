"""Persons by country, year, five-year age, gender and education.

A table has a row per country and year, and a column per cell. Education runs fastest, then gender.
"""

import zipfile
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from popweave.controls.categories import whole_span
from popweave.controls.defaults import OLDEST, counted_categories, counted_once, default_codes
from popweave.core.attributes import ATTRIBUTES
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.units import UNIT_COLUMNS
from popweave.files.readers.words import is_nil
from popweave.world.regions.columns import NATION, YEAR
from popweave.world.regions.countries import alpha_3, read_countries

AGES = np.arange(0, 101, 5)  # the first year of each class
SHAPE = (len(AGES), 2, 5)
_WITTGENSTEIN_LEVELS = {
    "Under 15": 1,
    "No Education": 1,
    "Incomplete Primary": 1,
    "Primary": 2,
    "Lower Secondary": 3,
    "Upper Secondary": 4,
    "Post Secondary": 5,  # its three parts are listed again under names of their own
}
# Its "Primary" runs until lower secondary school is finished, as in LIS. DHS puts those who have
# begun that a level higher, and they are this share. benchmarks/schooling.py fits and scores it.
WENT_ON = 0.5
_OPEN = 80  # the least age at which a last, open class may start
_LABELS = ("year", "age", "sex", "edu")
_AGE, _SEX, _EDUCATION = (
    ("age", "AgeGrp", "age_group", "age_class"),
    ("sex", "gender"),
    ("education", "educ"),
)
_COUNT = ("count", "population", "obs_value", "value", "values", "Freq")
_THOUSANDS = [
    ("popF", "popM"),
    ("PopFemale", "PopMale"),
]  # of the R package wpp2024, and the UN's CSV
_HEADERS = [*NATION, *YEAR, *_AGE, *_SEX, *_EDUCATION, *_COUNT, *chain(*_THOUSANDS), *UNIT_COLUMNS]


def read_population(files: Sequence[PathLike]) -> pd.DataFrame:
    """Persons by age and gender. For a country and year, a later file wins."""
    return _joined([by_age_and_gender(_read(file, False)) for file in files], SHAPE[:2])


def read_education(files: Sequence[PathLike]) -> pd.DataFrame:
    """Persons by age, gender and level of education."""
    return _joined([_read(file, True) for file in files], SHAPE)


def broad_primary(files: Sequence[PathLike], countries: pd.Index) -> list[str]:
    """Those of the `countries` whose education is, or is predicted from, the Wittgenstein Centre's."""
    plain = [file for file in files if not _is_wittgenstein(file)]
    if len(plain) == len(files):
        return []
    return list(countries.difference(read_education(plain).index.unique("country")))


def narrow_primary(levels: np.ndarray, went_on: float = WENT_ON) -> np.ndarray:
    """The Wittgenstein Centre's levels, which are on the last axis, as DHS would count them."""
    return np.asarray(levels + went_on * levels[..., 1:2] * np.array([0, -1, 1, 0, 0]))


def by_age_and_gender(education: pd.DataFrame) -> pd.DataFrame:
    cells = education.to_numpy().reshape(-1, SHAPE[0] * SHAPE[1], SHAPE[2])
    return pd.DataFrame(cells.sum(axis=2), education.index)


def in_year(table: pd.DataFrame, year: int) -> pd.DataFrame:
    """A row per country, between its two years around `year`, or else of its nearest year."""
    table = table.sort_index()
    years = table.index.get_level_values("year").to_numpy()
    values, rows = table.to_numpy(float), {}
    for country, own in table.groupby(level="country").indices.items():
        position = np.interp(year, years[own], own)
        low, part = int(position), position % 1
        rows[country] = (1 - part) * values[low] + part * values[min(low + 1, own[-1])]
    cells = np.reshape(list(rows.values()), (len(rows), table.shape[1]))
    return pd.DataFrame(cells, pd.Index(list(rows), dtype=str, name="country"))


def _joined(tables: Sequence[pd.DataFrame], shape: tuple[int, ...]) -> pd.DataFrame:
    if not tables:
        index = pd.MultiIndex.from_arrays([[], []], names=["country", "year"])
        return pd.DataFrame(np.zeros((0, np.prod(shape))), index)
    rows = pd.concat(tables)
    rows = rows[rows.sum(axis=1) > 0]
    return rows[~rows.index.duplicated(keep="last")].sort_index()


def _read(file: PathLike, education: bool) -> pd.DataFrame:
    if _is_wittgenstein(file):
        return _read_wittgenstein(file)
    table = _by_rows(read_table(file, _HEADERS, only=True))
    country = read_countries(table, table.column("country", *NATION))
    ages, level = table.column(*_AGE), (table.column if education else table.find)(*_EDUCATION)
    table, country = table.rows(country.notna()), country.dropna()
    rows = pd.DataFrame({"country": country, "year": 0, "gender": 0, "level": 0})
    if year := table.find(*YEAR):
        rows["year"] = table.year(year)
    labels = pd.DataFrame(
        {n: table.text(n) for n in filter(None, [ages, table.find(*_SEX), level])}
    )
    labels = counted_categories(table, labels, rows.groupby(["country", "year"]).ngroup())
    if labels.empty:
        raise InputError(table.source, "has no row of a country")
    table = table.rows(rows.index.to_series().isin(labels.index))
    table, rows = (
        replace(table, frame=table.frame.assign(**{ages: labels[ages]})),
        rows.loc[labels.index],
    )
    if level:
        rows["level"] = _codes(table, level, "EDUC") if education else table.text(level)
    paired = next((pair for pair in _THOUSANDS if table.find(pair[0])), None)
    if not paired:
        rows["gender"] = _codes(table, table.column(*_SEX), "GENDER")
    kept = counted_once(table, ages, table.text(ages), rows)
    table, rows = table.rows(kept), rows[kept]
    rows = rows.assign(level=rows["level"] if education else 0, **_ages(table, ages))
    if paired:
        table.say(f"took {' and '.join(paired)} as thousands, as the UN publishes them")
        rows = pd.concat(
            rows.assign(gender=gender, count=1000 * table.numbers(name, negative=False))
            for gender, name in enumerate(paired)
        )
    else:
        rows["count"] = table.counts(table.column(*_COUNT))
    _refuse_gaps(rows, table.source, 15 if education else 0)
    row, index = pd.MultiIndex.from_frame(rows[["country", "year"]]).factorize()
    cells = np.zeros((len(index), *SHAPE))
    np.add.at(cells, (row, rows["age"], rows["gender"], rows["level"]), rows["count"])
    return pd.DataFrame(cells.reshape(len(index), -1), index.set_names(["country", "year"]))


def _by_rows(table: Table) -> Table:
    """Eurostat's TSV has a column per year. It becomes rows, without the years that have no count."""
    years = table.years()
    if not years or table.find(*YEAR):
        return table
    cells = table.frame.melt(
        [name for name in table.columns if name and name not in years], list(years), "year", "count"
    )
    cells = cells.assign(year=cells["year"].map(years)).set_axis(range(1, len(cells) + 1))
    titles = {"count": table.titles.get(next(iter(years)), "")}
    long = replace(table, frame=cells, unit="cell", titles=titles, whole=table)
    return long.rows(long.numbers("count", missing=True).notna() | long.text("count").map(is_nil))


def _refuse_gaps(rows: pd.DataFrame, source: str, youngest: int) -> None:
    """An age that is left out would be built with nobody of it."""
    group, named = pd.MultiIndex.from_frame(rows[["country", "year"]]).factorize()
    steps = np.zeros((len(named), 2, OLDEST + 2), dtype=np.int32)
    for ends, step in ((rows["first"], 1), (rows["last"] + 1, -1)):
        np.add.at(steps, (group, rows["gender"], ends), step)
    lacking = (steps.cumsum(axis=2)[..., youngest : _OPEN + 1] == 0).any(axis=1)
    for at in np.flatnonzero(lacking.any(axis=1))[:1]:
        starts = dict.fromkeys((np.flatnonzero(lacking[at]) + youngest) // 5 * 5)
        cause = f"lacks women or men in the classes that start at {some(starts)}"
        raise InputError(source, cause, f"{named[at][0]} {named[at][1] or ''}".strip())


def _ages(table: Table, column: str) -> dict[str, pd.Series]:
    """Each row's `first` and `last` year, and its five-year class as `age`."""
    texts = table.text(column)
    spans = {text: own for text in texts.unique() if (own := whole_span(text, 0, OLDEST))}
    spans = {
        t: (a, b)
        for t, (a, b) in spans.items()
        if a <= b <= OLDEST and (a // 5 == b // 5 or a >= _OPEN)
    }
    cause = "is not an age, or a range within five years such as 5-9; only from 80 may it be wider"
    table.refuse(~texts.isin(list(spans)), column, cause)
    if all(
        a == b and a % 5 == 0 for a, b in spans.values() if a < _OPEN
    ):  # named by the first year
        spans = {text: (a, min(max(a + 4, b), OLDEST)) for text, (a, b) in spans.items()}
    first, last = (
        texts.map({t: own[end] for t, own in spans.items()}).astype(int) for end in (0, 1)
    )
    return {"first": first, "last": last, "age": (first // 5).clip(upper=len(AGES) - 1)}


def _codes(table: Table, column: str, attribute: str) -> pd.Series:
    """Positions among the attribute's categories, from its labels or codes."""
    labels, texts = ATTRIBUTES[attribute].labels, table.text(column)
    codes = texts.map(default_codes(attribute, texts.unique()))
    table.refuse(codes.isna(), column, f"is none of {some(labels.values())}, or their codes")
    if attribute == "GENDER" and texts.isin(["0", "1"]).any():
        table.say(f"read 0 in {column!r} as female, and 1 as male")
    return codes.astype(int) - min(labels)


def _is_wittgenstein(file: PathLike) -> bool:
    return zipfile.is_zipfile(file) and zipfile.Path(file, "edu.csv").exists()


def _read_wittgenstein(file: PathLike) -> pd.DataFrame:
    """The files of the R package wcde: each is one column of the same table, in thousands."""
    try:
        with zipfile.ZipFile(file) as archive:
            year, age, sex, edu = (pd.read_csv(archive.open(f"{n}.csv"))[n] for n in _LABELS)
            level = edu.map(_WITTGENSTEIN_LEVELS)
            kept = level.notna().to_numpy()
            row, years = pd.factorize(year[kept])
            first = age[kept].str.extract(r"^(\d+)")[0].astype(int)
            where = (row, first // 5, 1 * (sex[kept] == "Male"), level[kept].astype(int) - 1)
            cell = np.ravel_multi_index(where, (len(years), *SHAPE))
            tables = {}
            for name in archive.namelist():
                code = name.removesuffix(".csv")
                if code.isdigit() and (country := alpha_3(code)):
                    thousands = pd.read_csv(archive.open(name)).iloc[:, 0].fillna(0).to_numpy(float)
                    sums = np.bincount(cell, 1000 * thousands[kept], len(years) * np.prod(SHAPE))
                    tables[country] = pd.DataFrame(sums.reshape(len(years), -1), years)
            return pd.concat(tables, names=["country", "year"])
    except (KeyError, ValueError, IndexError, zipfile.BadZipFile) as error:
        cause = f"is not laid out like the Wittgenstein Centre's files ({error})"
        raise InputError(file, cause) from None
