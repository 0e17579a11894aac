"""The pipeline's steps 3 to 9 for one country, with its survey or its marginals withheld."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from popweave.core.attributes import ATTRIBUTES, CORE, DWELLING
from popweave.core.seed import Seed
from popweave.fit.engine import Settings
from popweave.report.validation.pairs import Pairs, pair_shares
from popweave.world.marginals.impute import impute
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.shares import Shares
from popweave.world.marginals.targets import Rules
from popweave.world.recipes.make import choose_routes, make_recipes
from popweave.world.recipes.region import build_region
from popweave.world.surveys.donors import Route
from popweave.world.surveys.lending import lend
from popweave.world.surveys.survey import Survey, weighted_counts


@dataclass
class Withheld:
    """A run that has only the `lenders`' surveys, and no regional table of the `country`.

    `table` has all regions, and marks as built only the country's. `settings` are the config's.
    """

    country: str
    table: pd.DataFrame
    lenders: Sequence[Survey]
    observed: Observed
    imputation: str
    rules: Rules
    settings: Mapping[str, Any]
    _imputed: dict[str, Shares] = field(default_factory=dict)

    def route(
        self, own: Sequence[Survey], marginals: Mapping[str, Seed], family: str
    ) -> Route | None:
        """The route of the country if it had these surveys, and these marginals of a `family`."""
        surveys, observed = [*self.lenders, *own], self._observed(marginals, family)
        return choose_routes(self.table, [self.country], surveys, observed, self.rules.anchors)[
            0
        ].get(self.country)

    def synthesize(
        self,
        route: Route,
        own: Sequence[Survey],
        marginals: Mapping[str, Seed],
        rural: Mapping[str, float],
        codes: Sequence[str],
    ) -> dict[str, Pairs]:
        """The shares that the regions `codes` would be written with.

        `marginals` has the samples whose marginals are observed, and `rural` the rural shares
        that replace the grid's.
        """
        table, surveys = self.table.copy(), [*self.lenders, *own]
        for code, share in rural.items():
            people = table.at[code, "urban"] + table.at[code, "rural"]
            table.loc[code, ["urban", "rural"]] = people * (1 - share), people * share
        observed = self._observed(marginals, route.family)
        imputed = {
            key: shares.drop(observed.shares[key].index, errors="ignore")
            for key, shares in self._impute(route.family).items()
        }
        routes, wanted = {self.country: route}, pd.Index(codes)
        # Given marginals are to stay the survey's, which anchors would move.
        rules = replace(self.rules, anchors=None) if marginals else self.rules
        routes, surveys = lend(routes, surveys)
        recipes = make_recipes(table, wanted, routes, surveys, observed, imputed, rules)[1]
        seeds, found = {s.name: s.seed for s in surveys if s.seed}, {}
        for code, recipe in recipes.items():
            fit = Settings(**self.settings["fit"])
            built = build_region(code, recipe, seeds, fit, self.settings["seed"])
            found[code] = pair_shares(built.seed, built.counts)
        return found

    def _impute(self, family: str) -> Shares:
        if family not in self._imputed:
            known = {key: rows for key, rows in self.observed.shares.items() if key[0] == family}
            self._imputed[family] = impute(self.table, known, self.imputation, self.rules.anchors)
        return self._imputed[family]

    def _observed(self, samples: Mapping[str, Seed], family: str) -> Observed:
        """The others' marginals and the samples', which serve a seed of either `family`."""
        observed = Observed(dict(self.observed.shares), dict(self.observed.origins))
        if samples:
            counts = pd.concat(
                {code: weighted_counts(s, np.zeros(len(s), int)) for code, s in samples.items()},
                names=["region", None],
            ).pivot_table("count", "region", ["attribute", "category"], "sum")
            for name in counts.columns.unique(0).intersection(CORE[family] + DWELLING):
                table = counts[name].reindex(columns=ATTRIBUTES[name].codes).fillna(0.0)
                observed.add((family, name), table, "survey")
        return observed


def without(observed: Observed, codes: pd.Index) -> Observed:
    """The tables with no row of these regions, be it from a survey or published."""
    left = Observed()
    for key, shares in observed.shares.items():
        if (kept := ~shares.index.isin(codes)).any():
            left.shares[key], left.origins[key] = shares[kept], observed.origins[key][kept]
    return left
