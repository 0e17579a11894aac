"""The tables of a run's own regions: the user's where there are any, and else their parents'."""

from copy import deepcopy
from dataclasses import replace

import pandas as pd

from popweave.core.attributes import ECONOMIC
from popweave.world.marginals.observed import Observed
from popweave.world.marginals.shares import Shares
from popweave.world.regions.parents import inherited, is_own, with_rest

INHERITED = "inherited"


def inherit(regions: pd.DataFrame, observed: Observed, imputed: Shares) -> tuple[Observed, Shares]:
    """A table is `inherited` if it is observed for most of a region's people, and else imputed."""
    if not is_own(regions).any():
        return observed, imputed
    observed, imputed = deepcopy(observed), dict(imputed)
    _into_parents_family(regions, observed)
    for table in dict.fromkeys([*observed.shares, *imputed]):
        parts = [shares[table] for shares in (observed.shares, imputed) if table in shares]
        seen = observed.shares.get(table, parts[0][:0])
        theirs = pd.concat(parts)
        mixed = inherited(regions, theirs[~theirs.index.duplicated()]).round(7)
        mixed = mixed.drop(seen.index, errors="ignore")
        mostly_seen = mixed.index.intersection(inherited(regions, seen).index)
        unasked = seen[seen.index.isin(observed.unasked.get(table[0], []))]
        asked = ~mostly_seen.isin(inherited(regions, unasked).index)
        for children in set(asked.tolist()):
            observed.add(table, mixed.loc[mostly_seen[asked == children]], INHERITED, children)
        guessed = mixed.combine_first(imputed.get(table, mixed))
        imputed[table] = guessed.drop(seen.index.union(mostly_seen), errors="ignore")

    before, after = (table["urban"] + table["rural"] for table in (regions, with_rest(regions)))
    for table, joint in observed.joint.items():
        per_person = joint.counts.div(before[joint.counts.index], axis=0)
        counts = per_person.combine_first(inherited(regions, per_person))
        observed.joint[table] = replace(joint, counts=counts.mul(after[counts.index], axis=0))
    return observed, imputed


def _into_parents_family(regions: pd.DataFrame, observed: Observed) -> None:
    """A country is built from one family's tables. The user's count under whichever they stand."""
    own, country = is_own(regions), regions["country"]
    of_parents = {
        family: {
            code for (of, _), rows in observed.shares.items() if of == family for code in rows.index
        }
        for family in ECONOMIC
    }
    for family, other in (tuple(ECONOMIC), tuple(ECONOMIC)[::-1]):
        surveyed = country[~own & regions.index.isin(of_parents[other])]
        codes = regions.index[own & country.isin(surveyed)]
        unasked = observed.unasked.get(family, [])
        for (of, name), shares in list(observed.shares.items()):
            table = (other, ECONOMIC[other] if name == ECONOMIC[family] else name)
            rows = shares.index.intersection(codes if of == family else codes[:0])
            rows = rows.difference(observed.shares.get(table, shares[:0]).index)
            if len(rows):
                origin = observed.origins[of, name][rows[0]]
                observed.add(table, shares.loc[rows], origin, rows[0] not in unasked)
        for (of, name), joint in list(observed.joint.items()):
            counts = joint.counts[joint.counts.index.isin(codes)]
            if of == family and len(counts) and ECONOMIC[family] not in joint.attributes:
                given = observed.joint.get((other, name), replace(joint, counts=counts)).counts
                observed.joint[other, name] = replace(joint, counts=given.combine_first(counts))
