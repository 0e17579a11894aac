"""The national series of school and work, and their values in any year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.core.errors import InputError, some
from popweave.core.files import PathLike
from popweave.world.activities.tables import INDICATORS, read_rows
from popweave.world.anchors.anchors import describe_nations, predict_nations

KEYS = ["country", "gender", "indicator", "group"]
PREDICTED = -1  # in place of a file's position
_REPLACES = 5  # years around its own rows, in which a later table replaces an earlier one
_STALE = 15  # years


@dataclass(frozen=True)
class Rates:
    """`series` has KEYS, and the position in the config of the last `file` that adds to each.

    `values` has a row for each series and a column for each of `years`, with NaN in the gaps.
    """

    series: pd.DataFrame
    years: list[int]
    values: np.ndarray

    def in_year(self, year: int, base_year: int) -> pd.DataFrame:
        """`series` with each `value`: between its two years around `year`, or of the nearest.

        `held_since` is the year from which that value is merely kept; up to the base year it counts
        as known. `gap` is how many years away the value is from, and 0 between two years.
        """
        years, known = np.array(self.years), ~np.isnan(self.values)
        rows, columns = np.arange(len(known)), np.arange(len(years))
        first, last = known.argmax(axis=1), (known * columns).max(axis=1)
        nearest = np.clip(year, years[first], years[last])
        before = ((known & (years <= nearest[:, None])) * columns).max(axis=1)
        after = (known & (years >= nearest[:, None])).argmax(axis=1)
        part = (nearest - years[before]) / np.maximum(years[after] - years[before], 1)
        value = (1 - part) * self.values[rows, before] + part * self.values[rows, after]
        since = np.clip(
            year, np.minimum(years[first], base_year), np.maximum(years[last], base_year)
        )
        return self.series.assign(value=value, held_since=since, gap=np.abs(nearest - year))


def read_rates(files: Mapping[str, Sequence[PathLike]], base_year: int) -> Rates:
    """`files` has those of `school` and of `work`."""
    tables = [
        rows.assign(file=position)
        for topic, listed in files.items()
        for position, file in enumerate(listed)
        for rows in read_rows(file, topic, base_year)
    ]
    rows = pd.concat(tables, keys=range(len(tables)), names=["table", "row"]).reset_index()
    if rows.empty:
        raise InputError(some(f for listed in files.values() for f in listed), "has no rates")
    by_series = rows.groupby(KEYS)
    series, position = by_series["file"].max().reset_index(), by_series.ngroup().to_numpy()
    first, last = min(rows["year"].min(), base_year), max(rows["year"].max(), base_year)
    values = np.full((len(series), last - first + 1), np.nan, dtype=np.float32)
    column, value = (rows["year"] - first).to_numpy(), rows["value"].to_numpy()
    for at in rows.groupby("table").indices.values():
        around = column[at, None] + np.arange(-_REPLACES, _REPLACES + 1)
        values[position[at, None], around.clip(0, last - first)] = np.nan
        values[position[at], column[at]] = value[at]
    return Rates(series, list(range(first, last + 1)), values)


def with_predictions(rates: Rates, regions: pd.DataFrame, base_year: int) -> Rates:
    """The rates of the regions' countries. A series that one lacks, or has only from long ago, gets
    a value in the base year from the countries that are alike and near, if enough have it."""
    about, now = describe_nations(regions), rates.in_year(base_year, base_year)
    fresh = now[now["gap"] <= _STALE].pivot(index="country", columns=KEYS[1:], values="value")
    guesses = [
        predict_nations(columns.dropna(), about)
        .melt(ignore_index=False)
        .reset_index(names="country")
        for columns in _by_coverage(fresh)
    ]
    guessed = pd.concat([*guesses, now[[*KEYS, "value"]][:0]]).set_index(KEYS)["value"]
    table = pd.DataFrame(rates.values, pd.MultiIndex.from_frame(rates.series[KEYS]), rates.years)
    table["file"] = rates.series["file"].to_numpy()
    table = table[table.index.isin(about.index, level="country")]
    table = table.reindex(table.index.union(guessed.index))
    table.loc[guessed.index, base_year] = guessed.astype(np.float32)
    table.loc[guessed.index, "file"] = PREDICTED
    series = table.pop("file").astype(int).reset_index()
    return Rates(series, rates.years, table.to_numpy(np.float32))


def _by_coverage(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Columns that the same countries have are predicted together."""
    coverage = np.unique(table.notna().to_numpy(), axis=1, return_inverse=True)[1].ravel()
    return [table.loc[:, coverage == kind] for kind in np.unique(coverage)]


def refuse_partial_work(rates: Rates, files: Sequence[PathLike]) -> None:
    """A worker needs a sector and a status, and a typical one would be a silent guess."""
    work = rates.series[rates.series["indicator"].isin(INDICATORS["work"])]
    for country, rows in work.groupby("country"):
        for gender, people in enumerate(("women", "men")):
            given = set(rows.loc[rows["gender"] == gender, "indicator"])
            given |= {"employed"} if "labour_force" in given else set()
            if lacking := [name for name in INDICATORS["work"][1:] if name not in given]:
                cause = f"lacks {some(lacking)} for the {people} of {country}; add the columns"
                raise InputError(files[-1], f"{cause}, or list the ILO's files before it")
