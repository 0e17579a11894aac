"""The sources of money: surveys, yearly means, and the scenarios' growth and inequality."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.core.curve import LINES
from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.core.guesses import say_guess
from popweave.files.readers.tables import Table, read_table
from popweave.world.projection.tables import by_year
from popweave.world.regions import columns
from popweave.world.regions.countries import alpha_3, read_countries

DECILES = [f"decile{number}" for number in range(1, 11)]
KINDS = ["consumption", "income"]
_COUNTRY = (*columns.NATION, "iso", "country/economy code")
_MEAN = ("mean", "Mean, $/day")
_KIND = ("welfare_type", "welfare", "income or consumption used in survey")
_LEVEL = ("reporting_level", "reporting data level: rural, urban, or national coverage")
_SCENARIO = ("scenario", "sce")
_MOST_DOLLARS = 400  # no nation has half of this a day, so a larger mean is in another unit


@dataclass(frozen=True)
class MoneyTables:
    """As the readers below give them. `scenarios` has the names that the last two use."""

    surveys: pd.DataFrame
    means: pd.DataFrame
    growth: pd.DataFrame
    inequality: pd.DataFrame
    scenarios: dict[str, str]


@dataclass(frozen=True)
class MappedPoverty:
    """By region, the share of its people who are `covered` by a poverty map, and their `rate`."""

    regions: pd.DataFrame
    line: float | None
    year: int
    has_districts: bool


def read_surveys(files: Sequence[PathLike]) -> pd.DataFrame:
    """A row per `country`, `year` and kind of `welfare`, with `mean`, `gini`, the deciles' shares
    and the rates at the three lines, as far as they are given. A later file wins."""
    surveys = pd.concat(map(_read_surveys, files), ignore_index=True)
    surveys = surveys.drop_duplicates(["country", "year", "welfare"], keep="last")
    return surveys.sort_values(["country", "year", "welfare"], ignore_index=True)


def _read_surveys(file: PathLike) -> pd.DataFrame:
    table, country = _national(read_table(file, [*_COUNTRY, "year", *_MEAN, "gini", *DECILES]))
    year = table.numbers(table.column(*columns.YEAR, "reporting_year")).astype(int)
    keys = pd.DataFrame({"country": country, "year": year, "welfare": _kinds(table)})
    mean = table.column(*_MEAN)
    rows = keys.assign(mean=table.numbers(mean, negative=False))
    table.refuse_unit("month|year|annu|week", "is not dollars per person and day")
    plausible = (rows["mean"] > 0) & (rows["mean"] < _MOST_DOLLARS)
    table.refuse(~plausible, mean, "is no mean in dollars per person and day")
    rows["gini"] = _shares(table, "gini") if table.find("gini") else np.nan
    counted = table.find("population")
    rows["population"] = table.numbers(counted, missing=True) if counted else np.nan
    rows[DECILES] = _deciles(table)
    unspread = rows["decile1"].isna() & ~rows["gini"].between(0.01, 0.95)
    table.refuse(unspread, mean, "needs a `gini`, or the shares `decile1` to `decile10`, beside it")

    # The World Bank repeats a survey for each poverty line.
    has_rates = table.find("poverty_line") and table.find("headcount")
    line = table.numbers("poverty_line").round(2) if has_rates else pd.Series(0.0, rows.index)
    headcount = _shares(table, "headcount") if has_rates else line
    repeated = keys.assign(line=line)
    table.refuse_twice(repeated.duplicated(), repeated, mean, "repeats a country and year")
    for name, dollars in LINES.items():
        rows[name] = headcount.where(line == dollars)
    return rows.groupby(list(keys), as_index=False).first()


def _national(table: Table) -> tuple[Table, pd.Series]:
    """The rows of whole countries, and those. Argentina surveys only its towns, which then serve."""
    country = read_countries(table, table.column(*_COUNTRY))
    kept = country.notna()
    if level := table.find(*_LEVEL):
        levels = table.text(level).str.casefold()
        whole = levels.isin(["national", ""])
        kept &= whole | (levels == "urban") & ~country.isin(country[whole])
    if not kept.any():
        raise InputError(table.source, "has no row of a country")
    return table.rows(kept), country[kept]


def _kinds(table: Table) -> pd.Series:
    """`consumption`, `income`, or nothing if the table does not say."""
    if not (column := table.find(*_KIND)):
        return pd.Series("", table.frame.index)
    kinds = table.text(column).str.casefold().replace(dict(zip("12", KINDS, strict=True)))
    table.refuse(~kinds.isin([*KINDS, ""]), column, "is neither `income` nor `consumption`")
    return kinds


def _shares(table: Table, column: str) -> pd.Series:
    """A column of fractions or of percent, as fractions."""
    shares = table.rates(column)
    table.refuse(shares > 100, column, "is above 100 percent")
    if shares.max() <= 1 or not shares.count():
        return shares
    table.say(f"read {column!r} as percent, as it reaches {shares.max():g}")
    return shares / 100


def _deciles(table: Table) -> pd.DataFrame:
    """Each tenth's share of all dollars. Any unit will do, and so will the tenths' means."""
    if not any(map(table.find, DECILES)):
        return pd.DataFrame(np.nan, table.frame.index, DECILES)
    table.require(DECILES)
    shares = pd.DataFrame({name: table.numbers(name, missing=True) for name in DECILES})
    for name, ratio in (shares / shares.shift(axis=1)).items():
        # A few real surveys fall a little, as their tenths cut through heaps of equal answers.
        table.refuse(ratio.between(0, 0.7), str(name), "is less than the poorer tenth has")
    if shares["decile10"].dropna().isin([1, 100]).all() and shares["decile10"].notna().any():
        raise InputError(table.source, "has running sums; give each tenth's own share")
    return shares.div(shares.sum(axis=1, skipna=False), axis=0)


def read_means(files: Sequence[PathLike]) -> pd.DataFrame:
    """`country, year, value, welfare`: means in any constant dollars."""
    parts = []
    for file in files:
        table, country = _national(read_table(file, [*_COUNTRY, "year", *_MEAN]))
        parts.append(by_year(table, country, _MEAN).assign(welfare=_kinds(table), scenario=""))
    return _joined(parts)


def read_growth(files: Sequence[PathLike]) -> pd.DataFrame:
    """`scenario, country, year, value`: GDP per head in any constant unit."""
    return _joined([_read_paths(file, ["gdp", "gdp_per_head", "value"]) for file in files])


def read_inequality(files: Sequence[PathLike]) -> pd.DataFrame:
    """`scenario, country, year, value`: the Gini coefficient, as a fraction."""
    parts = [_read_paths(file, ["gini", "value"]) for file in files]
    return _joined([p.assign(value=p["value"] / 100) if p["value"].max() > 1 else p for p in parts])


def _read_paths(file: PathLike, names: Sequence[str]) -> pd.DataFrame:
    """From a row per country and year, a column per year, or a column per country."""
    table = read_table(file, [*_COUNTRY, *_SCENARIO, "year", *names, "2050"])
    named = table.find(*_SCENARIO)
    scenario = table.text(named).str.casefold() if named else pd.Series("", table.frame.index)
    headers = {name: alpha_3(name) for name in table.columns if len(name) == 3 and name.isupper()}
    if headers and table.find(*_COUNTRY) in (None, "GEO") and not table.find(*names):  # Georgia
        keys = {"scenario": scenario, "year": table.numbers(table.column(*columns.YEAR))}
        cells = {code: table.numbers(name, missing=True) for name, code in headers.items()}
        return pd.DataFrame(keys | cells).melt(list(keys), var_name="code").dropna()
    table, country = _national(table)
    rows = by_year(table, country + " " + scenario[country.index], names)
    return rows.assign(scenario=rows["code"].str[4:], code=rows["code"].str[:3])


def _joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """A later file replaces a country's whole path, as their units may differ."""
    keys = ["scenario", "country"]
    if not parts:
        return pd.DataFrame(columns=[*keys, "year", "value"])
    rows = pd.concat(parts, keys=range(len(parts)), names=["file"]).reset_index("file")
    rows = rows.rename(columns={"code": "country"}).astype({"year": int}).reset_index(drop=True)
    rows = rows[(rows["file"] == rows.groupby(keys)["file"].transform("max")) & (rows["value"] > 0)]
    return rows.drop(columns="file").sort_values([*keys, "year"], ignore_index=True)


def of_scenario(paths: pd.DataFrame, scenario: str, key: str) -> pd.DataFrame:
    """The rows of a scenario. Those that name none hold for all, and win."""
    general = paths[paths["scenario"] == ""]
    names = sorted(set(paths["scenario"]) - {""})
    if names and scenario not in names:
        cause = f"has no scenario {scenario!r}, only {', '.join(names)}"
        if "ssp2" not in names:
            raise InputError("config", f"{cause}; name one in `money.scenarios`", f"key {key}")
        say_guess(key, f"{cause}; took ssp2. To take another, set `money.scenarios`")
        scenario = "ssp2"
    chosen = paths[(paths["scenario"] == scenario) & ~paths["country"].isin(general["country"])]
    return pd.concat([general, chosen])
