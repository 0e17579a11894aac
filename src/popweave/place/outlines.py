"""Which shapes of the boundaries each region of a run lies in."""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.config.place import Outline
from popweave.controls.sources import recognise
from popweave.core.errors import InputError, suggest
from popweave.files.readers.shapes import project, within_180

_BOX = "the box of {}"


def respell(boundaries: gpd.GeoDataFrame, codes: Sequence[str]) -> gpd.GeoDataFrame:
    """The boundaries under the run's `codes`, where one of the two has lost leading zeros."""
    free = boundaries.index.difference(codes).to_series()
    lacking = list(pd.Index(codes).difference(boundaries.index))
    if free.empty or not lacking:
        return boundaries
    found = recognise(free, lacking).dropna()
    return boundaries.rename(index=found[~found.duplicated(keep=False)].to_dict())


def with_boxes(shapes: gpd.GeoSeries, outlines: Mapping[str, Outline]) -> gpd.GeoSeries:
    """The shapes, and one more for each outline with a box. That is cut out of the others."""
    boxes = {code: shapely.box(*own.box) for code, own in outlines.items() if own.box}
    if not boxes:
        return shapes
    given = gpd.GeoSeries(within_180(np.array(list(boxes.values()))), crs=4326)
    added = {}
    for code, box in zip(boxes, project(given, shapes.crs), strict=True):
        if names := outlines[code].shapes:
            box = box.intersection(shapely.union_all(shapes[shapes.index.isin(names)].values))
        parts = shapely.get_parts(box)
        added[_BOX.format(code)] = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
    taken, shapes = shapely.union_all(list(added.values())), shapes.copy()
    touched = shapes.intersects(taken)
    shapes[touched] = shapes[touched].difference(taken)
    return pd.concat([shapes, gpd.GeoSeries(added, crs=shapes.crs)])


def shapes_of(
    code: str, shapes: gpd.GeoSeries, countries: pd.Series, outlines: Mapping[str, Outline]
) -> list[str]:
    """A region's outline in the config, else its own shape, else for `<ISO3>t` its country's."""
    if outline := outlines.get(code):
        for other in (other for other in outline.shapes if other not in shapes.index):
            cause = f"the boundaries have no {other!r}{suggest(other, countries.index)}"
            raise InputError("config", cause, f"key place.outlines.{code}")
        names = [_BOX.format(code)] if outline.box else outline.shapes
    elif code in shapes.index and not shapes[code].is_empty:
        names = [code]
    else:
        names = list(countries.index[countries + "t" == code])
    return [name for name in names if not shapes[name].is_empty]
