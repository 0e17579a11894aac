"""What a scenario says of each country. One that a table lacks follows its subregion."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from popweave.core.errors import InputError
from popweave.core.period import Period
from popweave.fit.integerize import apportion
from popweave.world.anchors.persons import in_year
from popweave.world.projection.tables import ScenarioTables

_EVERYWHERE = "all countries"
_PART = 0.5  # regions that hold less of their country's people are taken to be only a part of it
_THOUSANDS = 200  # a table this many times too small is in another unit
_NOTED = 0.05  # more than any country grows in a year
_MEMORY = 40  # years in which a country's difference from those it follows falls by e


@dataclass
class Nations:
    """By country, `followed` gathers whom it had to follow in what, and `gaps` how far its regions
    are from the scenario in their own year."""

    tables: ScenarioTables
    period: Period
    followed: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    gaps: dict[str, str] = field(default_factory=dict)

    def note(self, country: str) -> str:
        followed = self.followed.get(country, {}).items()
        said = [f"{country} follows {whom} in {', '.join(what)}" for whom, what in followed]
        return "; ".join(filter(None, [*said, self.gaps.get(country)]))

    def listed(self, year: int) -> pd.Series:
        """The persons of each country that the table has for that year."""
        return spanning(self.tables.population, year).sum(axis=1)

    def totals(self, base: pd.Series, since: pd.Series, part_of: Mapping[str, str]) -> pd.Series:
        """Persons in the year, of the countries that had `base` persons in the years `since`."""
        totals = self.listed(self.period.year)
        before = {year: self.listed(year) for year in since.unique()}
        # An area that the table counts in another country shares that country's total.
        lacking = base.index.difference(totals.index)
        joined = {a: b for a, b in part_of.items() if a in lacking and b in totals and b in base}
        whole = base.index.to_series().replace(joined)
        part, base = base, base.groupby(whole).sum()
        found = totals.reindex(base.index)
        for country in found.dropna().index:
            held = base[country] / before[since[country]].get(country, float("nan"))
            gap = f"in {since[country]} the regions of {country} hold {held:.0%} of the scenario's total"
            refuse_thousands(self.tables.name, country, held, since[country])
            if held < _PART:
                found[country] *= held
                self.gaps[country] = (
                    f"{gap}, so they are taken as a part of it and only grow with it"
                )
            elif abs(held - 1) > _NOTED:
                self.gaps[country] = f"{gap}, and are scaled to all of it"
        for country in found.index[found.isna()]:
            then = before[since[country]]
            # A table that starts after the base year grows from this run's own totals.
            then = then if totals.index.isin(then.index).any() else base
            peers = self._peers(country, totals.index.intersection(then.index), "population")
            found[country] = base[country] * totals[peers].sum() / then[peers].sum()
        for country, own in whole[whole.isin(joined.values())].groupby(whole).groups.items():
            shared = f"the scenario's total of {country} is shared by {', '.join(sorted(own))}"
            self.gaps |= dict.fromkeys(own, shared)
        return share_out(found, part, whole)

    def cells(self, what: str, base: pd.DataFrame) -> pd.DataFrame:
        """The year's `population` or `education`, also for all countries that the `base` year has.

        One that follows its subregion starts from its own pattern, and draws nearer to theirs.
        """
        table = getattr(self.tables, what)
        if table.empty:
            return base
        now, then = spanning(table, self.period.year), spanning(table, self.period.base_year)
        then = then if now.index.isin(then.index).any() else base
        known, rows = now.index.intersection(then.index), {}
        kept = np.exp(-abs(self.period.year - self.period.base_year) / _MEMORY)
        for country in base.index.difference(now.index):
            peers = self._peers(country, known, what)
            after, before = (_mean_shares(part.loc[peers]) + 1e-6 for part in (now, then))
            own = _mean_shares(base.loc[[country]]) + 1e-6
            moved = after * (own / before) ** kept
            rows[country] = moved / moved.sum()
        return pd.concat([now, pd.DataFrame(rows, now.columns).T]).astype(float).sort_index()

    def urban_shift(self, since: pd.Series) -> pd.Series:
        """By country, how far the log-odds of living in a town move from the years `since`."""
        if self.tables.urban.empty:
            return pd.Series(0.0, since.index)
        odds = self.tables.urban.set_index(["country", "year"])
        now, parts = in_year(odds, self.period.year)[0], []
        for year, countries in since.index.groupby(since).items():
            shifts = now - in_year(odds, int(str(year)))[0]
            own = shifts.reindex(countries)
            for country in own.index[own.isna()]:
                own[country] = shifts[self._peers(country, shifts.index, "urban share")].median()
            parts.append(own)
        return pd.concat(parts)

    def _peers(self, country: str, known: pd.Index, what: str) -> pd.Index:
        whom, peers = subregion_of(country, known, self.tables.subregions)
        said = self.followed.setdefault(country, {}).setdefault(whom, [])
        said += [what] * (what not in said)
        return peers


def subregion_of(
    country: str, known: Iterable[str], subregions: pd.DataFrame
) -> tuple[str, pd.Index]:
    """The name of a country's subregion and its `known` members, or all if none of them is known."""
    codes, groups = pd.Index(list(known)), subregions["subregion"]
    members = codes[groups.reindex(codes).to_numpy() == groups.get(country)]
    return (groups[country], members) if len(members) else (_EVERYWHERE, codes)


def spanning(table: pd.DataFrame, year: int) -> pd.DataFrame:
    """The rows of `in_year`, without the countries whose years end before it or start after it."""
    years = table.index.to_frame(index=False).groupby("country")["year"]
    inside = (years.min() <= year) & (years.max() >= year)
    return in_year(table, year).loc[inside.index[inside]]


def share_out(totals: pd.Series, weights: pd.Series, groups: pd.Series) -> pd.Series:
    """Each group's total as whole persons, split by its members' weights, or evenly if all are 0."""

    def split(members: pd.Series) -> np.ndarray:
        shares = members / members.sum() if members.any() else members + 1
        return apportion(shares.to_numpy(float), round(totals[members.name]))

    return weights.groupby(groups).transform(split).astype(float)


def _mean_shares(counts: pd.DataFrame) -> pd.Series:
    return counts.div(counts.sum(axis=1), axis=0).mean()


def refuse_thousands(scenario: str, country: str, held: float, year: int) -> None:
    """`held` is the people of a country's regions, as a multiple of the scenario's total."""
    if held > _THOUSANDS:
        gap = f"in {year} the regions of {country} hold {held:.0%} of the scenario's total"
        cause = f"{gap}; if its counts are thousands, head them `count (thousands)`"
        raise InputError(f"the scenario {scenario}", cause)
