"""The backcast: project back from the base year, and compare with the tables that were withheld."""

from dataclasses import replace

import numpy as np
import pandas as pd

from popweave.config.years import Projection
from popweave.core.period import Period
from popweave.world.anchors.anchors import Anchors, AnchorTables, anchors_of
from popweave.world.projection.project import project
from popweave.world.projection.regions import PARTS, log_shares
from popweave.world.projection.tables import ScenarioTables
from popweave.world.regions.countries import nations

COLUMNS = ["year", "measure", "country", "error", "error_if_constant"]
ALL = "all"
_BACK = (20, 10)  # years before the base year
_KEPT = 5  # tables that are older than the base year by more than this are withheld
_NEAR = 3  # years within which a census or survey stands for the wanted year


def backcast(
    regions: pd.DataFrame,
    sources: AnchorTables,
    tables: ScenarioTables,
    base_year: int,
    links: Projection,
) -> pd.DataFrame:
    """Relative errors by year, measure and country, after their means over countries."""
    rows, history = sources.households, tables.history
    recent = replace(sources, households=rows[rows["year"] >= base_year - _KEPT])
    known = replace(tables, history=history[history["year"] >= base_year - _KEPT])
    base, built, parts = anchors_of(recent, base_year, regions), regions[regions["built"]], []
    for year in (base_year - back for back in _BACK):
        found = project(regions, base, recent, known, Period(year, base_year, tables.name), links)
        scores = {"household size": _sizes(found.anchors or base, base, rows, year)}
        scores |= _regions(found.regions, built, history, base_year, year)
        parts += [part.assign(year=year, measure=name) for name, part in scores.items()]
    scored = pd.concat(parts).dropna().rename_axis("country").reset_index()
    means = scored.groupby(["year", "measure"], as_index=False)[COLUMNS[3:]].mean()
    return pd.concat([means.assign(country=ALL), scored])[COLUMNS].round(4)


def _errors(projected: pd.Series, constant: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(COLUMNS[3:], (projected, constant), strict=True)))


def _sizes(found: Anchors, base: Anchors, rows: pd.DataFrame, year: int) -> pd.DataFrame:
    """For the countries that have a census or survey near both years."""
    rows = rows[(rows["year"] - year).abs() <= _NEAR].dropna(subset="size")
    sums = (rows["size"] * rows["trust"]).groupby(rows["country"]).sum()
    truth = sums / rows.groupby("country")["trust"].sum()
    truth = truth[[base.has("size", country) for country in truth.index]]
    sizes = (a.households["size"][truth.index] for a in (found, base))
    return _errors(*((size / truth - 1).abs() for size in sizes))


def _regions(
    found: pd.DataFrame, built: pd.DataFrame, history: pd.DataFrame, base_year: int, year: int
) -> dict[str, pd.DataFrame]:
    """The summed gaps of a country's regions, relative to its people.

    The truth is the base year's shares, changed as the withheld table says. Its national total is
    the scenario's, so the error of the `regional shares` is all that is left in the totals.
    """
    changes = {
        code: np.exp(shares[year] - shares[base_year])
        for code, shares in log_shares(history, built).items()
        if {year, base_year} <= set(shares.index)
    }
    change = pd.Series(changes, dtype=float)
    nation = nations(built)[change.index]
    before, after = (t.loc[change.index, PARTS].sum(axis=1) for t in (built, found))

    def scaled(people: pd.Series) -> pd.Series:
        return (
            people * (after.groupby(nation).sum() / people.groupby(nation).sum())[nation].to_numpy()
        )

    def gap(people: pd.Series) -> pd.Series:
        truth = scaled(before * change)
        return (people - truth).abs().groupby(nation).sum() / truth.groupby(nation).sum()

    return {
        "regional totals": _errors(gap(after), gap(before)),
        "regional shares": _errors(gap(after), gap(scaled(before))),
    }
