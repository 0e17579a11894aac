"""Finding the parents of a run's own regions, and entering them in the table of regions."""

import json
import logging
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.config.parents import Parents
from popweave.core.errors import some
from popweave.files.readers.shapes import project
from popweave.place.outlines import shapes_of, with_boxes
from popweave.world.regions import table
from popweave.world.regions.boundaries import read_boundaries
from popweave.world.regions.development import INDICATORS
from popweave.world.regions.names import simplify
from popweave.world.regions.parents import inherited
from popweave.world.regions.totals import read_totals

log = logging.getLogger(__name__)
_EQUAL_AREA = "EPSG:6933"
_SLIVER = 0.1  # an overlap below this share of both shapes comes from a coarse border
_OFFSHORE = 50_000  # metres within which a region outside all parents belongs to the nearest
# Own regions are their whole country if they hold this much of its people, or cover this much of it.
# Without shapes nothing else tells a part of a country from a census that found fewer people.
_WHOLE_PEOPLE, _WHOLE_AREA, _WHOLE_WITHOUT_SHAPES = 0.97, 0.93, 0.8
_NATIONAL = [f"national_{name}" for name in INDICATORS]


def with_parents(
    regions: pd.DataFrame,
    boundaries: gpd.GeoDataFrame | None,
    spec: Parents,
    development: pd.DataFrame,
    apart: Mapping[str, str],
    year: int,
) -> pd.DataFrame:
    """The table with a row for every parent, and the columns that `parents.py` describes."""
    totals = read_totals(spec.totals)
    added = regions.get("added", pd.Series(False, regions.index))
    own = regions.index[regions["built"] & ~added].difference(totals.index)
    if own.empty:
        return regions
    drawn = read_boundaries(**spec.boundaries.model_dump())
    parents = table.join_regions(totals, None, drawn, development).loc[totals.index]
    parents = parents.assign(nation=table.list_nations(parents, apart), year=year, issue="")
    parents = parents.assign(built=False, **({"added": False} if "added" in regions else {}))
    unbuilt = parents.drop(regions.index[regions["built"]], errors="ignore")
    regions = pd.concat([regions, unbuilt.drop(regions.index, errors="ignore")]).sort_index()
    regions = regions.fillna(unbuilt).assign(parents="", lineage="", rest=np.nan)

    # A table by names means the own region, where a parent is called the same.
    names = regions["country"] + " " + regions["name"].map(simplify)
    namesakes = unbuilt.index[names[unbuilt.index].isin(names[own])]
    regions.loc[namesakes, "name"] = namesakes

    shapes = gpd.GeoSeries([], crs=_EQUAL_AREA)
    if boundaries is not None:
        shapes = _in_metres(boundaries.geometry[boundaries.index.isin(own)])
    outlined = with_boxes(drawn.geometry, spec.outlines)
    for country, codes in own.groupby(regions.loc[own, "country"]).items():
        kin = parents[parents["country"] == country]
        listed = [shapes_of(code, outlined, drawn["country"], spec.outlines) for code in kin.index]
        joined = [shapely.union_all(outlined[parts].values) for parts in listed]
        homes = _in_metres(gpd.GeoSeries(joined, kin.index, crs=outlined.crs))
        _link(regions, codes, shapes[shapes.index.isin(codes)], kin, homes)

    guessed = inherited(regions, regions[INDICATORS]).drop(
        regions.index[regions["has_shdi"]], errors="ignore"
    )
    regions.loc[guessed.index, INDICATORS] = guessed
    regions.loc[guessed.index[regions.loc[guessed.index, "issue"] != ""], "issue"] = ""
    people = regions["urban"] + regions["rural"]
    regions.loc[own, "rural_share"] = (regions["rural"] / people)[own].round(6)
    return regions.rename_axis("region")


def _in_metres(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    projected = gpd.GeoSeries(project(shapes, _EQUAL_AREA), shapes.index, crs=_EQUAL_AREA)
    return projected[projected.area > 0]


def _link(
    regions: pd.DataFrame,
    codes: pd.Index,
    shapes: gpd.GeoSeries,
    parents: pd.DataFrame,
    homes: gpd.GeoSeries,
) -> None:
    """Enter the own regions `codes` of one country. Some have `shapes`, and some parents `homes`."""
    regions.loc[codes, "parents"] = "{}"
    if parents.empty:
        return
    country, people = parents["country"].iloc[0], regions["urban"] + regions["rural"]
    listed = parents["urban"] + parents["rural"]
    usual = parents.loc[listed.idxmax()]
    regions.loc[codes[~regions.loc[codes, "has_shdi"]], _NATIONAL] = usual[_NATIONAL].to_numpy(
        float
    )
    for column in ("lon", "lat", "continent"):
        regions.loc[codes[regions.loc[codes, column].isna()], column] = usual[column]

    pairs = _overlaps(shapes, homes)
    covered = pairs.groupby("parent")["of_parent"].sum().clip(upper=1).reindex(parents.index)
    inside = pairs.groupby("region")["of_region"].sum()
    largest = pairs["of_region"] == pairs.groupby("region")["of_region"].transform("max")
    pairs = pairs[largest | (pairs[["of_region", "of_parent"]].max(axis=1) >= _SLIVER)]
    share = pairs["of_parent"] * pairs["parent"].map(listed).astype(float) + 1e-12
    pairs = pairs.assign(share=(share / share.groupby(pairs["region"]).transform("sum")).round(4))
    pairs = pairs.sort_values("share", ascending=False, kind="stable")

    found: dict[str, dict[str, float]] = {}
    for code, parent, part in pairs[["region", "parent", "share"]].itertuples(index=False):
        found.setdefault(code, {})[parent] = part
    for code in codes:
        shares = found.get(code, {})
        regions.at[code, "parents"] = json.dumps(shares)
        regions.at[code, "lineage"] = _in_words(
            shares, inside.get(code), code in shapes.index, country
        )
        if shares:
            regions.at[code, "nation"] = parents.at[next(iter(shares)), "nation"]
    if len(lost := shapes.index.difference(list(found))):
        log.warning(f"{some(lost)} lie in no region of {country}; check their country and CRS")

    unbuilt = parents.index[~regions.loc[parents.index, "built"]]
    held = people[codes].sum() + people[parents.index.difference(unbuilt)].sum()
    missed = (listed * (1 - covered.fillna(0)))[unbuilt.intersection(homes.index)].sum()
    whole = held >= (_WHOLE_PEOPLE if found else _WHOLE_WITHOUT_SHAPES) * listed.sum()
    whole |= bool(found) and missed <= (1 - _WHOLE_AREA) * listed[homes.index].sum()
    # The people of regions without parents come from all parents alike.
    taken = (pairs["share"] * pairs["region"].map(people)).groupby(pairs["parent"]).sum()
    left = (people[unbuilt] - taken.reindex(unbuilt).fillna(0)).clip(lower=0)
    left *= max(1 - people[codes.difference(list(found))].sum() / max(left.sum(), 1), 0)
    regions.loc[unbuilt, "rest"] = 0.0 if whole else (left / people[unbuilt]).fillna(0).round(6)


def _overlaps(shapes: gpd.GeoSeries, homes: gpd.GeoSeries) -> pd.DataFrame:
    """`region` and `parent` of each overlap, and its share of the area of either."""
    region, parent = homes.sindex.query(shapes.values, predicate="intersects")
    outside = np.setdiff1d(np.arange(len(shapes)), region)
    if len(outside) and len(homes):
        near = homes.sindex.nearest(shapes.values[outside], False, _OFFSHORE)
        region, parent = np.append(region, outside[near[0]]), np.append(parent, near[1])
    first, second = shapes.values[region], homes.values[parent]
    area = shapely.area(shapely.intersection(first, second))
    pairs = {"region": shapes.index[region], "parent": homes.index[parent]}
    pairs |= {"of_region": area / shapely.area(first), "of_parent": area / shapely.area(second)}
    return pd.DataFrame(pairs)


def _in_words(shares: Mapping[str, float], inside: float, has_shape: bool, country: str) -> str:
    if not shares:
        why = f"lies in no region of {country}" if has_shape else "has no shape"
        return f"it {why}, and so inherits no regional table"
    named = [f"{code} ({share:.0%})" if len(shares) > 1 else code for code, share in shares.items()]
    outside = f", though {1 - inside:.0%} of it lies outside {country}" if inside < 0.8 else ""
    return f"it inherits from {some(named, 5)}{outside}"
