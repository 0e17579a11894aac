"""Which regions a survey's places lie in: by GPS, else by name or by the user's crosswalk."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.world.regions.names import Crosswalk, Links, link

_FARTHEST = 0.5  # degrees, about 50 km: DHS displaces by 10 km, and coasts are drawn coarsely


def link_places(
    places: pd.DataFrame, names: pd.Series, shapes: gpd.GeoSeries | None, crosswalk: Crosswalk
) -> tuple[dict[int, list[str]], Links]:
    """The regions of each place that has any, and how the labels that were needed were linked.

    `names` and `shapes` are those of the survey's own country, so that a point displaced across
    a border comes back.
    """
    found: dict[int, list[str]] = {}
    located = places.dropna(subset=["lon", "lat"])
    if shapes is not None and len(located):
        tree = shapely.STRtree(shapes.to_crs(4326).values)
        points = shapely.points(located[["lon", "lat"]].to_numpy(float))
        point, shape = tree.query_nearest(points, max_distance=_FARTHEST, all_matches=False)
        found = {located.index[p]: [shapes.index[s]] for p, s in zip(point, shape, strict=True)}
    rest = places.drop(index=list(found))
    if len(names) == 1:
        return found | {place: list(names.index) for place in rest.index}, Links({}, {})
    links = link(filter(None, rest["label"]), names, crosswalk)
    # A survey region whose located clusters all lie in one region tells where its others are.
    for label in list(links.doubtful):
        seen = {found[p][0] for p in places.index[places["label"] == label] if p in found}
        if len(seen) == 1:
            links.regions[label] = list(seen)
            del links.doubtful[label]
    named = {place: links.regions.get(label) for place, label in rest["label"].items()}
    return found | {place: codes for place, codes in named.items() if codes}, links


def households_by_region(place: np.ndarray, links: dict[int, list[str]]) -> dict[str, np.ndarray]:
    """The sample households of each region. A place of several regions counts for each."""
    places: dict[str, list[int]] = {}
    for position, codes in links.items():
        for code in codes:
            places.setdefault(code, []).append(position)
    return {code: np.flatnonzero(np.isin(place, places[code])) for code in sorted(places)}
