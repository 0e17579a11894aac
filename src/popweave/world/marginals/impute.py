"""Step 7: shares for the regions that have none observed."""

import pandas as pd

from popweave.core.attributes import CORE, ECONOMIC
from popweave.world.anchors.anchors import Anchors
from popweave.world.marginals.ensemble import Ensemble
from popweave.world.marginals.neighbours import predict_neighbours
from popweave.world.marginals.predictors import Evidence, Predictors, evidence_of
from popweave.world.marginals.shares import Shares, rake
from popweave.world.regions.parents import is_own, with_rest


class Imputer:
    """Predicts by one method, for regions of one table of regions."""

    def __init__(self, regions: pd.DataFrame, method: str, anchors: Anchors | None = None) -> None:
        self.regions, self.method, self.anchors = regions, method, anchors
        self.evidence = evidence_of(regions, anchors)
        self._predictors: dict[Evidence, Predictors] = {}

    def predictors(self, evidence: Evidence) -> Predictors:
        if evidence not in self._predictors:
            self._predictors[evidence] = Predictors(self.regions, self.anchors, evidence)
        return self._predictors[evidence]

    def predict(self, attribute: str, known: pd.DataFrame, wanted: pd.Index) -> pd.DataFrame:
        """The shares of the `wanted` regions, from the `known` shares of others."""
        if self.method == "neighbours":
            regions = self.regions.loc[known.index], self.regions.loc[wanted]
            values = predict_neighbours(attribute, known, *regions)[0]
            return pd.DataFrame(values, wanted, known.columns)
        has = self.evidence[wanted]
        parts = [
            Ensemble(self.predictors(evidence), attribute, known).predict(wanted[has == evidence])
            for evidence in has.unique()
        ]
        shares, country = pd.concat(parts).loc[wanted], self.regions["country"]
        whole = ~country[wanted].isin(country[known.index])
        shares[whole] = self.in_fifths(attribute, shares[whole])
        return shares

    def in_fifths(self, attribute: str, shares: pd.DataFrame) -> pd.DataFrame:
        """National quintiles hold a fifth of the people each. `shares` are of whole countries."""
        if attribute not in ECONOMIC.values():
            return shares
        return self.raked(shares, pd.DataFrame(1.0, shares.index, shares.columns))

    def raked(self, shares: pd.DataFrame, national: pd.DataFrame) -> pd.DataFrame:
        """Each country's rows raked to the mean of its rows of `national`, unless those are NaN."""
        regions = self.regions.loc[shares.index]
        people = (regions["urban"] + regions["rural"]).where(regions["built"])
        return rake(shares, people, national.loc[shares.index], regions["country"])


def impute(
    regions: pd.DataFrame, observed: Shares, method: str, anchors: Anchors | None = None
) -> Shares:
    """Every core table of each family that has any observed row, for the regions without one.

    Parents get what they would in a run of their own. Own regions get a guess for when they have no
    parent, in which the rest of their country stands beside them.
    """
    own, whole = is_own(regions), with_rest(regions)
    of_parents = Imputer(regions[~own].assign(built=whole["built"]), method, anchors)
    beside = whole.index[whole["built"] & whole["country"].isin(whole["country"][own])]
    of_own, imputed = Imputer(whole, method, anchors) if len(beside) else None, {}
    for (family, attribute), known in observed.items():
        if attribute not in CORE[family] or known.empty:
            continue
        parts, wanted = [], whole.index[whole["built"] & ~own].difference(known.index)
        published = known[~own[known.index]]
        if len(wanted) and len(published):
            parts.append(of_parents.predict(attribute, published, wanted))
        if of_own:
            guessed = of_own.in_fifths(attribute, of_own.predict(attribute, known, beside))
            parts.append(guessed[own[beside]].drop(known.index, errors="ignore"))
        if sum(map(len, parts)):
            # Rounding keeps the last bits of a sum from passing for a change of input.
            imputed[family, attribute] = pd.concat(parts).round(7)
    return imputed
