"""How good the imputation is: each observed country predicted from all the others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.core.attributes import CORE
from popweave.world.anchors.anchors import Anchors
from popweave.world.marginals.ensemble import Ensemble
from popweave.world.marginals.impute import Imputer
from popweave.world.marginals.neighbours import held_out_neighbours
from popweave.world.marginals.predictors import Evidence
from popweave.world.marginals.shares import Shares, total_variation

RAKED = "+national"  # appended to a method whose predictions were raked to the true national shares
ANCHORED = "+anchors"  # and to one whose predictions were raked to the anchors
_QUANTILES = [0.05, 0.95]
# The regions of a country err together, so fewer countries than this say little of the tails.
_FEWEST = 15
Margins = dict[tuple[str, str, str], pd.DataFrame]
Guesses = list[tuple[float, pd.DataFrame]]  # each with the share of regions that it stands for


@dataclass(frozen=True)
class Scores:
    """`errors` are the rows of `imputation.csv`. By family, attribute and method, `margins` has the
    5% and 95% quantiles of the errors in the square root of each share."""

    errors: pd.DataFrame
    margins: Margins


def score(
    regions: pd.DataFrame, observed: Shares, method: str, anchors: Anchors | None = None
) -> Scores:
    """Score both methods, and `method` also after raking.

    Some sources are made from the very surveys that are held out, and unobserved regions often lack
    them. So the ensemble is scored with and without each, as often as those regions have it.
    """
    imputer = Imputer(regions, "ensemble", anchors)
    seen = [code for rows in observed.values() for code in rows.index]
    unseen = imputer.evidence[regions["built"] & ~regions.index.isin(seen)]
    mix = (unseen if len(unseen) else imputer.evidence).value_counts(normalize=True, sort=False)
    rows, margins = [], {}
    for (family, attribute), truth in sorted(observed.items()):
        country = pd.factorize(regions.loc[truth.index, "country"])[0]
        if attribute not in CORE[family] or country.max(initial=0) < 1:
            continue
        near, k = held_out_neighbours(attribute, truth, regions.loc[truth.index])
        ensembles = {e: Ensemble(imputer.predictors(e), attribute, truth) for e in mix.index}
        guesses: dict[str, Guesses] = {
            "neighbours": [(1.0, near)],
            "ensemble": [
                (mix[e], imputer.in_fifths(attribute, own.held_out()))
                for e, own in ensembles.items()
            ],
        }
        guesses[method + RAKED] = [(w, imputer.raked(g, truth)) for w, g in guesses[method]]
        if anchors:
            sources = list(mix.index) if method == "ensemble" else [Evidence(households=True)]
            national = [imputer.predictors(e).national(attribute, family) for e in sources]
            guesses[method + ANCHORED] = [
                (weight, imputer.raked(guess, nation))
                for nation, (weight, guess) in zip(national, guesses[method], strict=True)
            ]
        for name, own in guesses.items():
            error, coverage = sum(w * total_variation(g, truth).mean() for w, g in own), np.nan
            if country.max() + 1 >= _FEWEST:
                margins[family, attribute, name], coverage = _margins(own, truth, country)
            chosen = k if name.startswith("neighbours") else None
            rows.append((family, attribute, name, round(error, 5), chosen, round(coverage, 4)))
    columns = ["family", "attribute", "method", "error", "k", "coverage"]
    return Scores(pd.DataFrame(rows, columns=columns).astype({"k": "Int64"}), margins)


def _margins(
    guesses: Guesses, truth: pd.DataFrame, country: np.ndarray
) -> tuple[pd.DataFrame, float]:
    """The quantiles of the errors, and how often those of the other countries cover a country's."""
    errors = np.vstack([np.sqrt(truth) - np.sqrt(guess) for _, guess in guesses])
    weights = np.repeat([weight for weight, _ in guesses], len(truth))
    country, order = np.tile(country, len(guesses)), np.argsort(errors, axis=0)
    ordered, columns = np.take_along_axis(errors, order, axis=0), np.arange(errors.shape[1])

    def quantiles(counted: np.ndarray) -> np.ndarray:
        sums = (weights * counted)[order].cumsum(axis=0)
        return np.array([ordered[(sums < q * sums[-1]).sum(axis=0), columns] for q in _QUANTILES])

    covered = np.zeros(errors.shape)
    for own in (country == code for code in np.unique(country)):
        low, high = quantiles(~own)
        covered[own] = (np.minimum(low, 0) <= errors[own]) & (errors[own] <= np.maximum(high, 0))
    margins = pd.DataFrame(quantiles(country >= 0), _QUANTILES, truth.columns)
    return margins, float(np.average(covered.mean(axis=1), weights=weights))


def interval(shares: pd.DataFrame, margins: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The 90% interval of each share. Square roots give rare categories narrower ones."""
    low, high = ((np.sqrt(shares) + margins.iloc[side]).clip(0, 1) ** 2 for side in (0, 1))
    return np.minimum(low, shares), np.maximum(high, shares)
