"""Step 7: shares for the regions that have none observed."""

from functools import cached_property

import pandas as pd

from popweave.core.attributes import CORE, ECONOMIC
from popweave.marginals.ensemble import predict_ensemble, predictors
from popweave.marginals.neighbours import predict_neighbours
from popweave.marginals.shares import Shares, rake


class Imputer:
    """Predicts by one method, for regions of one table of regions."""

    def __init__(self, regions: pd.DataFrame, method: str) -> None:
        self.regions, self.method = regions, method

    @cached_property
    def _predictors(self) -> pd.DataFrame:
        return predictors(self.regions)

    def predict(self, attribute: str, known: pd.DataFrame, wanted: pd.Index) -> pd.DataFrame:
        """The shares of the `wanted` regions, from the `known` shares of others."""
        if self.method == "neighbours":
            regions = self.regions.loc[known.index], self.regions.loc[wanted]
            values = predict_neighbours(attribute, known, *regions)[0]
            return pd.DataFrame(values, wanted, known.columns)
        country, x = self.regions["country"], self._predictors
        values = predict_ensemble(known, country[known.index], x.loc[known.index], x.loc[wanted])
        shares = pd.DataFrame(values, wanted, known.columns)
        if attribute in ECONOMIC.values():  # national quintiles hold a fifth of the people each
            people, fifths = (
                self.regions["urban"] + self.regions["rural"],
                pd.Series(1.0, known.columns),
            )
            for name, codes in wanted.groupby(country[wanted]).items():
                built = codes[self.regions.loc[codes, "built"]]
                built = built if len(built) else codes
                if not (country[known.index] == name).any():
                    shares.loc[built] = rake(shares.loc[built], people[built], fifths)
        return shares


def impute(regions: pd.DataFrame, observed: Shares, method: str) -> Shares:
    """Every core table of each family that has any observed row, for the regions without one."""
    imputer, imputed = Imputer(regions, method), {}
    for (family, attribute), known in observed.items():
        wanted = regions.index[regions["built"]].difference(known.index)
        if attribute in CORE[family] and len(known) and len(wanted):
            # Rounding keeps the last bits of a sum from passing for a change of input.
            imputed[family, attribute] = imputer.predict(attribute, known, wanted).round(7)
    return imputed
