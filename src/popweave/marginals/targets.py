"""Step 8: each region's targets, reconciled and scaled to its population."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from popweave.core.attributes import ATTRIBUTES, CORE, DWELLING
from popweave.marginals.observed import Observed
from popweave.marginals.reconcile import reconcile_education, reconcile_households
from popweave.marginals.shares import Shares, normalise, rake, total_variation

IMPORTANCE = {
    "AGE": 7,
    "GENDER": 6,
    "HHSIZE_CAT": 5,
    "HHTYPE": 4,
    "INCOME": 3,
    "WEALTH": 3,
    "EDUC": 2,
}
_KNOWN = 1000  # added to the importance of what is observed or raked, to outrank what is guessed
_NOTED = 0.01  # a table that reconciling moves by more than this is named in the region's note


@dataclass(frozen=True)
class Rules:
    """`national` has counts by country, per attribute."""

    national: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    importance: Mapping[str, float] = field(default_factory=dict)
    reconcile: bool = True
    sample: float = 1.0


def persons(regions: pd.DataFrame, sample: float = 1.0) -> pd.Series:
    return ((regions["urban"] + regions["rural"]) * sample).round().astype("int64")


def make_targets(
    regions: pd.DataFrame, family: str, observed: Observed, imputed: Shares, rules: Rules
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows of `marginals.parquet` for whole countries of one family, and notes by region."""
    shares, origins, raked = {}, {}, {}
    for name in CORE[family] + DWELLING:
        seen = observed.shares.get(
            (family, name), pd.DataFrame(columns=ATTRIBUTES[name].codes, dtype=float)
        )
        guessed = imputed.get((family, name), seen.iloc[:0])
        seen, guessed = (part[part.index.isin(regions.index)] for part in (seen, guessed))
        table = normalise(pd.concat([seen, guessed]))
        origins[name] = pd.Series("imputed", table.index)
        if len(seen):
            origins[name].update(observed.origins[family, name])
        raked[name] = _rake_imputed(table, guessed.index, regions, rules.national.get(name))
        shares[name] = table
    known = {name: (origins[name] != "imputed") | raked[name] for name in shares}
    notes = _reconcile(shares, known) if rules.reconcile else {}

    settled = regions[["urban", "rural"]].set_axis([0, 1], axis=1)
    parts = [_rows("RURAL", normalise(settled).fillna(0), "grid", False, 3 * _KNOWN)]
    for name, table in shares.items():
        importance = rules.importance.get(name, IMPORTANCE.get(name, 1)) + _KNOWN * known[name]
        parts.append(_rows(name, table, origins[name], raked[name], importance))
    targets = pd.concat(parts).sort_values("region", kind="stable", ignore_index=True)
    targets["count"] = (
        targets["count"] * targets["region"].map(persons(regions, rules.sample))
    ).round(4)
    return targets, notes


def _rake_imputed(
    table: pd.DataFrame, imputed: pd.Index, regions: pd.DataFrame, national: pd.DataFrame | None
) -> pd.Series:
    """Rake in place, and say which regions were.

    In a country that is partly observed, the imputed regions get the factors that would fit the
    whole. Making them absorb all that a survey and the nation differ by would ruin them.
    """
    raked = pd.Series(False, table.index)
    people = regions["urban"] + regions["rural"]
    for country, codes in table.index.groupby(regions.loc[table.index, "country"]).items():
        own = codes[codes.isin(imputed)]
        if national is not None and country in national.index and len(own):
            table.loc[own] = rake(table.loc[codes], people[codes], national.loc[country]).loc[own]
            raked[own] = True
    return raked


def _reconcile(shares: dict[str, pd.DataFrame], known: dict[str, pd.Series]) -> dict[str, str]:
    before = {name: table.copy() for name, table in shares.items()}
    sizes, types, ages, education = (shares[n] for n in ("HHSIZE_CAT", "HHTYPE", "AGE", "EDUC"))
    both = sizes.index.intersection(types.index)
    trust = (1.0 + known["HHSIZE_CAT"][both] - known["HHTYPE"][both]).to_numpy(float) / 2
    sizes.loc[both], types.loc[both] = reconcile_households(
        sizes.loc[both].to_numpy(), types.loc[both].to_numpy(), trust
    )
    both = ages.index.intersection(education.index)
    education.loc[both] = reconcile_education(
        ages.loc[both].to_numpy(), education.loc[both].to_numpy()
    )
    moved: dict[str, list[str]] = {}
    for name, table in shares.items():
        change = total_variation(table, before[name])
        for region in change.index[(change > _NOTED) & known[name]]:
            moved.setdefault(region, []).append(f"{name} by {change[region]:.1%}")
    return {region: f"reconciling moved {', '.join(parts)}" for region, parts in moved.items()}


def _rows(
    name: str, shares: pd.DataFrame, origin: object, national: object, importance: object
) -> pd.DataFrame:
    regions = pd.DataFrame(
        {"origin": origin, "national": national, "importance": importance}, shares.index
    )
    rows = regions.loc[np.repeat(shares.index, shares.shape[1])].rename_axis("region").reset_index()
    rows.insert(1, "level", "person")
    rows.insert(2, "attribute", name)
    rows.insert(3, "category", np.tile(shares.columns.to_numpy(np.int8), len(shares)))
    rows.insert(4, "count", shares.to_numpy(float).ravel())
    return rows.astype({"region": str, "origin": str, "national": bool, "importance": float})
