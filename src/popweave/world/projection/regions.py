"""Each region's urban and rural people in another year."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from popweave.config.years import Projection
from popweave.fit.ipf import Margin, ipf
from popweave.world.projection.nations import Nations, share_out
from popweave.world.regions import columns
from popweave.world.regions.countries import nations
from popweave.world.regions.parents import inherited

PARTS = ["urban", "rural"]
COUNTED = "counted_{year}"  # the column of a census of that year

_SMOOTHING = 5.0  # years: regional series are made from surveys, and jump where those change
_DAMPING = 15.0  # years: a trend adds at most this many years of its present pace
_FASTEST = 0.03  # the most that a region's log share changes in a year
_BREAK = 0.15  # a larger step in one year means that a border or a code has changed
_UNLISTED = (
    0.05  # if regions that the run lacks hold more of a country, its codes mean other places
)


def project_regions(table: pd.DataFrame, scenario: Nations, links: Projection) -> pd.DataFrame:
    """The `table` of whole countries, with the people of the scenario's year.

    Each row's `year` is the one that its people were counted in.
    """
    period, nation = scenario.period, nations(table)
    people = table[PARTS].sum(axis=1)
    since = table["year"].groupby(nation).first()
    inside = {area: code for area, code in links.within.items() if code in table.index}
    added = _areas_within(inside, scenario, period.year).reindex(table.index, fill_value=0)
    held = _areas_within(inside, scenario, period.base_year).reindex(table.index, fill_value=0)
    rest = np.maximum(people - held, people / 10)

    weights = rest * share_change(scenario.tables.history, table, period.year)
    totals = scenario.totals(rest.groupby(nation).sum(), since, links.part_of)
    now = share_out(totals, weights, nation)
    now += added.round()
    if period.year != period.base_year:  # a grid of the year itself
        now = now.where(table["year"] != period.year, people)
    now = table.get(COUNTED.format(year=period.year), now).fillna(now)

    shifts, parts = scenario.urban_shift(since), []
    for name, own in table[PARTS].groupby(nation):
        moved = since[name] != period.year
        parts.append(_settle(own, now[own.index], shifts[name] if moved else None))
    return table.assign(**pd.concat(parts).to_dict("series"))


def _areas_within(inside: dict[str, str], scenario: Nations, year: int) -> pd.Series:
    """By region, the people of these areas. One that the scenario lacks counts with its country."""
    persons = scenario.listed(year).reindex(list(inside)).fillna(0)
    return persons.groupby(persons.index.map(inside)).sum()


def _settle(base: pd.DataFrame, people: pd.Series, shift: float | None) -> pd.DataFrame:
    """Split `people` so that the nation's log-odds of living in a town move by `shift`.

    Part of that comes about by itself where the more urban regions grow faster.
    """
    urban = (base["urban"] / base.sum(axis=1)).fillna(0).to_numpy()
    cells = np.column_stack([urban, 1 - urban]) * people.to_numpy()[:, None]
    if shift is not None and base["urban"].sum() > 0 < base["rural"].sum() and people.sum() > 0:
        share = expit(logit(base["urban"].sum() / base.to_numpy().sum()) + shift)
        national = Margin(np.array([[share, 1 - share]]), shares=True)
        cells = ipf(cells, [national, Margin(people.to_numpy()[:, None])], sweeps=200)
    return pd.DataFrame(cells, base.index, PARTS)


def share_change(history: pd.DataFrame, table: pd.DataFrame, year: int) -> pd.Series:
    """By what factor each region's share of its country changes from its own year to `year`."""
    change = pd.Series(np.nan, table.index)
    for code, shares in log_shares(history, table).items():
        years, values = shares.index.to_numpy(float), shares.to_numpy()
        if (np.abs(np.diff(values)) <= _BREAK * np.diff(years)).all():
            since = table.at[code, "year"]
            most = _FASTEST * abs(year - since)
            moved = _follow(years, values, year) - _follow(years, values, since)
            change[code] = np.clip(moved, -most, most)
    of_parents = inherited(table, change.to_frame("change"))["change"]
    return np.exp(change.fillna(of_parents).fillna(0))


def log_shares(history: pd.DataFrame, table: pd.DataFrame) -> dict[str, pd.Series]:
    """By region, the log of its share in each year for which its whole country is listed."""
    wide = history[history["value"] > 0].pivot(index="code", columns="year", values="value")
    codes = pd.Series(table.index, table.index.str.lower())
    listed = wide.index.to_series()
    strange = ~wide.index.isin(codes.index)
    others = wide[strange].groupby(columns.countries(listed, listed)[strange]).sum()
    own = wide[~strange].rename(codes)
    found: dict[str, pd.Series] = {}
    for country, rows in own.groupby(nations(table)):
        rows = rows.dropna(axis=1)
        lacking = others.loc[country, rows.columns].sum() if country in others.index else 0
        if len(rows) > 1 and rows.shape[1] > 1 and lacking <= _UNLISTED * rows.to_numpy().sum():
            found |= dict(np.log(rows / rows.sum()).iterrows())
    return found


def _follow(years: np.ndarray, values: np.ndarray, year: float) -> float:
    """A smooth line through the values, and beyond them their whole trend, fading out."""
    nearest = np.clip(year, years[0], years[-1])
    weights = np.exp(-0.5 * ((years - nearest) / _SMOOTHING) ** 2) + 1e-6
    level = _line(years - nearest, values, weights)[0]
    pace = np.clip(_line(years, values, np.ones(len(years)))[1], -_FASTEST, _FASTEST)
    beyond = year - nearest
    return float(level + pace * np.sign(beyond) * _DAMPING * -np.expm1(-abs(beyond) / _DAMPING))


def _line(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """Intercept and slope by weighted least squares."""
    weights = weights / weights.sum()
    centred = x - weights @ x
    slope = (weights * centred) @ y / (weights @ centred**2)
    return weights @ y - slope * (weights @ x), slope
