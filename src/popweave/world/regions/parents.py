"""What a run's own regions, such as districts, take from the parent regions that they lie in.

The table of regions says it in three columns. `parents` has an own region's shares of them as JSON,
and `lineage` the same in words. `rest` is the share of a parent's people that no own region holds.
That rest is planned with the own regions and never built, so the tables of a whole country are
shared out over a whole country, however little of it the run covers.
"""

import json

import pandas as pd

_KNOWN = 0.5  # the share of a region whose parents must have a value, for it to inherit one


def is_own(regions: pd.DataFrame) -> pd.Series:
    """Which regions are none of the parents. A run without parents has no such regions."""
    return regions.get("parents", pd.Series("", regions.index)) != ""


def with_rest(regions: pd.DataFrame) -> pd.DataFrame:
    """The table with the rest of each parent marked as `built`, and only those people in its row."""
    if "rest" not in regions:
        return regions
    rest = regions["rest"]
    people = {part: regions[part] * rest.fillna(1) for part in ("urban", "rural")}
    # A country's regions are projected from one year, which is that of the own ones.
    counted = regions["year"].where(is_own(regions)).groupby(regions["country"]).transform("first")
    year = regions["year"].mask(rest.notna(), counted).astype(int)
    return regions.assign(built=regions["built"] | rest.notna(), year=year, **people)


def inherited(regions: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """For the own regions whose parents have a row of `values`, the mean over their people."""
    own = regions.loc[is_own(regions), "parents"].items() if "parents" in regions else ()
    links = [(code, *link) for code, shares in own for link in json.loads(shares).items()]
    if not links:
        return values[:0]
    pairs = pd.DataFrame(links, columns=["region", "parent", "share"]).set_index("region")
    theirs = values.reindex(pairs["parent"]).set_axis(pairs.index).astype(float)
    weights = theirs.notna().mul(pairs["share"].to_numpy(), axis=0)
    sums, known = (table.groupby(level=0).sum() for table in (theirs * weights, weights))
    return (sums / known.where(known >= _KNOWN)).dropna(how="all")
