"""Step 8: each region's targets, reconciled and scaled to its population."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from popweave.controls.scheme import Scheme
from popweave.core.attributes import ATTRIBUTES, CORE, DWELLING, SURVEYED
from popweave.world.anchors.anchors import Anchors
from popweave.world.anchors.schemes import AIMS, SCHEMES
from popweave.world.marginals.anchored import Anchored, Anchoring, Profile
from popweave.world.marginals.inherit import INHERITED
from popweave.world.marginals.joint import Joint, of_regions
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.reconcile import reconcile_education, reconcile_households
from popweave.world.marginals.shares import Shares, normalise, rake, total_variation
from popweave.world.regions.parents import is_own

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
_ANCHORS_NOTED = 0.05  # surveys and anchors differ by a few percent nearly everywhere


@dataclass(frozen=True)
class Rules:
    """`national` has the user's tables of countries, by name.

    `anchors` are of the year to build, and `base_anchors` of the regional tables' year if that differs.
    `primary_ends` has, by country, the age at which its school system has pupils leave primary school.
    """

    national: Mapping[str, Joint] = field(default_factory=dict)
    importance: Mapping[str, float] = field(default_factory=dict)
    reconcile: bool = True
    sample: float = 1.0
    anchors: Anchors | None = None
    base_anchors: Anchors | None = None
    primary_ends: Mapping[str, float] = field(default_factory=dict)


def persons(regions: pd.DataFrame, sample: float = 1.0) -> pd.Series:
    return ((regions["urban"] + regions["rural"]) * sample).round().astype("int64")


def make_targets(
    regions: pd.DataFrame,
    family: str,
    observed: Observed,
    imputed: Shares,
    rules: Rules,
    profiles: Mapping[str, Profile] | None = None,
) -> tuple[pd.DataFrame, dict[str, str], dict[str, Scheme]]:
    """For whole countries of one family: a row per target, notes by region, and the schemes.

    The `attribute` of a joint table or one of households names its scheme, and `category` its cell.
    A row whose origin is `aim` is no control: only its sum over the nation is aimed at.
    """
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
    # What the user gives for a region of their own outranks all that it inherits.
    given = {
        name: regions.index[is_own(regions) & origin.isin(["published", "survey"])]
        for name, origin in ((n, o.reindex(regions.index)) for n, o in origins.items())
    }
    before = {name: table.copy() for name, table in shares.items()}
    if rules.reconcile:
        _reconcile(shares, {name: 1 * k + k.index.isin(given[name]) for name, k in known.items()})
    notes = _moves("reconciling", before, shares, known, _NOTED)
    anchored = Anchored()
    if rules.anchors:
        base = rules.base_anchors or rules.anchors
        unasked = set(observed.unasked.get(family, ()))
        anchoring = Anchoring(rules.anchors, base, rules.national, profiles or {}, family, unasked)
        anchored = anchoring.rake(regions, shares, {n: k.index[k] for n, k in known.items()}, given)
        before = {name: table.copy() for name, table in shares.items()}
        for name in set(anchored.tables) & set(shares):
            table = anchored.frame(name).set_axis(shares[name].columns, axis=1)
            shares[name] = table.combine_first(shares[name])
            origins[name] = origins[name].reindex(shares[name].index, fill_value="imputed")
            level = pd.Series(
                shares[name].index.isin(anchored.raked.get(name, [])), shares[name].index
            )
            raked[name] = raked[name].reindex(level.index, fill_value=False) | level
        if base.year == rules.anchors.year:
            for region, note in _moves("anchors", before, shares, known, _ANCHORS_NOTED).items():
                notes[region] = "; ".join(filter(None, [notes.get(region), note]))
        known = {name: (origins[name] != "imputed") | raked[name] for name in shares}

    settled = regions[["urban", "rural"]].set_axis([0, 1], axis=1)
    parts = [_rows("RURAL", normalise(settled).fillna(0), "grid", False, 3 * _KNOWN)]
    for name, table in shares.items():
        rank = 1 * known[name] + known[name].index.isin(given[name])
        importance = rules.importance.get(name, IMPORTANCE.get(name, 1)) + _KNOWN * rank
        parts.append(_rows(name, table, origins[name], raked[name], importance))
    one_way = pd.concat(parts)
    one_way["count"] *= one_way["region"].map(persons(regions, rules.sample))
    shares["RURAL"] = normalise(settled).fillna(0)
    published = [table for (own, _), table in observed.joint.items() if own == family]
    national = [
        t for name, t in rules.national.items() if name == "RELATE_HEAD" or name not in SURVEYED
    ]
    joint = _joint_targets(regions, published, national, shares, rules)
    # Counts of households say more of sizes and types than a guess does.
    counted = one_way["region"].isin(joint.loc[joint["level"] == "household", "region"])
    guessed = one_way["origin"].isin(["imputed", INHERITED]) & one_way["attribute"].isin(
        ["HHSIZE_CAT", "HHTYPE"]
    )
    schemes = {table.name: table.scheme for table in [*national, *published]}
    fixed = _anchored_targets(anchored, persons(regions, rules.sample), joint, schemes)
    targets = pd.concat([one_way[~(counted & guessed)], joint, *fixed])
    targets = targets.sort_values("region", kind="stable", ignore_index=True)
    return targets.assign(count=targets["count"].round(4)), notes, SCHEMES | schemes


def _anchored_targets(
    anchored: Anchored, people: pd.Series, own: pd.DataFrame, schemes: Mapping[str, Scheme]
) -> Iterator[pd.DataFrame]:
    """An anchor's table yields to one of the user's `own` that speaks of the same."""

    def subject(scheme: Scheme) -> set[str]:
        return {name.removesuffix("_YEARS") for name in scheme.attributes}

    for position, (name, scheme) in enumerate((SCHEMES | AIMS).items()):
        rivals = [
            other.name
            for other in schemes.values()
            if other.level == scheme.level == "household"
            or (
                other.level == scheme.level
                and len(subject(other) & subject(scheme)) >= min(2, len(scheme.attributes))
            )
        ]
        table = anchored.frame(name)
        table = table[~table.index.isin(own.loc[own["attribute"].isin(rivals), "region"])]
        counts = table.mul(people[table.index], axis=0)
        origin, importance = "aim" if name in AIMS else "anchor", 0.9 - position / 10
        yield _rows(name, counts, origin, True, importance).assign(level=scheme.level)


def _joint_targets(
    regions: pd.DataFrame,
    published: Sequence[Joint],
    national: Sequence[Joint],
    shares: Mapping[str, pd.DataFrame],
    rules: Rules,
) -> pd.DataFrame:
    """A region's own table outranks its share of the nation's."""
    people, sampled = persons(regions), persons(regions, rules.sample)
    parts = [_rows("", pd.DataFrame(), "", False, 0)]
    itself = pd.Series(regions.index, regions.index)
    for tables, whose in ((published, itself), (national, regions["country"])):
        for table in tables:
            counts = of_regions(table, shares, people, whose)
            counts = counts.mul((sampled / people).fillna(0)[counts.index], axis=0)
            rank = 1 + is_own(regions)[counts.index] * (tables is published)
            importance = rules.importance.get(table.name, 0.5) + _KNOWN * rank
            rows = _rows(table.name, counts, "published", tables is national, importance)
            parts.append(rows.dropna().assign(level=table.level))
    return pd.concat(parts).drop_duplicates(["region", "attribute", "category"])


def _rake_imputed(
    table: pd.DataFrame, imputed: pd.Index, regions: pd.DataFrame, national: Joint | None
) -> pd.Series:
    """Rake in place, and say which regions were.

    In a country that is partly observed, the imputed regions get the factors that would fit the
    whole. Making them absorb all that a survey and the nation differ by would ruin them.
    """
    if national is None or table.empty:
        return pd.Series(False, table.index)
    own = regions.loc[table.index]
    wanted = national.counts.reindex(own["country"]).set_axis(table.index)
    raked = wanted.notna().all(axis=1) & table.index.isin(imputed)
    whole = rake(table, own["urban"] + own["rural"], wanted, own["country"])
    table[raked] = whole[raked]
    return raked


def _reconcile(shares: dict[str, pd.DataFrame], rank: dict[str, pd.Series]) -> None:
    """Of two tables that disagree, the one of lower `rank` moves."""
    sizes, types, ages, education = (shares[n] for n in ("HHSIZE_CAT", "HHTYPE", "AGE", "EDUC"))
    both = sizes.index.intersection(types.index)
    trust = (1 + np.sign(rank["HHSIZE_CAT"][both] - rank["HHTYPE"][both]).to_numpy(float)) / 2
    sizes.loc[both], types.loc[both] = reconcile_households(
        sizes.loc[both].to_numpy(), types.loc[both].to_numpy(), trust
    )
    both = ages.index.intersection(education.index)
    education.loc[both] = reconcile_education(
        ages.loc[both].to_numpy(), education.loc[both].to_numpy()
    )


def _moves(
    cause: str,
    before: Mapping[str, pd.DataFrame],
    after: Mapping[str, pd.DataFrame],
    known: Mapping[str, pd.Series],
    least: float,
) -> dict[str, str]:
    """By region, a note of the known tables that moved by more than `least`."""
    moved: dict[str, list[str]] = {}
    for name, table in before.items():
        change = total_variation(after[name].loc[table.index], table)
        for region in change.index[(change > least) & known[name]]:
            moved.setdefault(region, []).append(f"{name} by {change[region]:.1%}")
    return {region: f"{cause} moved {', '.join(parts)}" for region, parts in moved.items()}


def _rows(
    name: str, shares: pd.DataFrame, origin: object, national: object, importance: object
) -> pd.DataFrame:
    regions = pd.DataFrame(
        {"origin": origin, "national": national, "importance": importance}, shares.index
    )
    rows = regions.loc[np.repeat(shares.index, shares.shape[1])].rename_axis("region").reset_index()
    rows.insert(1, "level", "person")
    rows.insert(2, "attribute", name)
    rows.insert(3, "category", np.tile(shares.columns.to_numpy(np.int16), len(shares)))
    rows.insert(4, "count", shares.to_numpy(float).ravel())
    return rows.astype({"region": str, "origin": str, "national": bool, "importance": float})
