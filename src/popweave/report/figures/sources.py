"""Figure 1: where each region's data come from."""

import geopandas as gpd
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from popweave.core.attributes import ATTRIBUTES
from popweave.report.figures.exhibit import Exhibit, blank
from popweave.report.projection import Projection, drawable

_SHADES = ["#1f4e79", "#3f86bd", "#5fb3a8", "#b5d3e8", "#c96a12", "#f2c879"]
_COLOURS = dict(zip(ATTRIBUTES["SOURCE"].labels.values(), _SHADES, strict=True))


def draw_sources(statistics: pd.DataFrame, boundaries: gpd.GeoDataFrame | None) -> Exhibit:
    names = {"GDLcode": "region", "iso_code": "country", "Source": "source"}
    data = statistics.rename(columns=names | {"Nr_individuals": "persons"})
    data = data[[*names.values(), "persons"]]
    shapes = drawable(boundaries, list(data["region"]))
    caption = "Figure 1. The source of each region's data, and each source's share of the persons."
    figure = blank(5.8 if len(shapes) else 1.6)
    if boundaries is not None and len(shapes):
        rows = figure.add_gridspec(2, height_ratios=[4, 1])
        above, bars = (figure.add_subfigure(rows[i]).subplots() for i in range(2))
        projection = Projection(shapely.get_coordinates(shapes.to_numpy()))
        flat = projection.shapes(shapes)
        around = drawable(boundaries, list(boundaries.index.difference(shapes.index)))
        around = around[around.intersects(shapely.box(*shapes.total_bounds).buffer(10))]
        if len(around):
            _fill(above, projection.shapes(around), dict.fromkeys(around.index, "#e9ecef"), 0)
        colours = dict(zip(data["region"], data["source"].map(_COLOURS), strict=True))
        _fill(above, flat, colours, 0.15 if len(flat) > 40 else 0.5)
        west, south, east, north = flat.total_bounds
        above.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        above.set_axis_off()
    else:
        bars = figure.subplots()
    if len(shapes) < len(data):
        caption += f" Regions without a shape: {len(data) - len(shapes):,} of {len(data):,}."

    groups = data.groupby("source").agg(
        persons=("persons", "sum"), countries=("country", "nunique")
    )
    groups = groups.reindex(list(_COLOURS), fill_value=0)
    shares = groups["persons"] / max(groups["persons"].sum(), 1)
    drawn = bars.barh(list(_COLOURS), shares, color=_SHADES)
    labels = [
        f"{share:.1%}, {n} {'country' if n == 1 else 'countries'}" if n else "none"
        for share, n in zip(shares, groups["countries"], strict=True)
    ]
    bars.bar_label(drawn, labels, padding=4)
    bars.set(xlim=(0, 1.25 * max(shares.max(), 0.1)), xticks=[], ylim=(5.6, -0.6))
    bars.spines["bottom"].set_visible(False)
    return Exhibit(figure, data, caption)


def _fill(axes: Axes, shapes: gpd.GeoSeries, colours: dict[str, str], edge: float) -> None:
    for code, shape in shapes.orient_polygons().items():
        rings = shapely.get_rings(shapely.get_parts(shape))
        path = Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings))
        axes.add_artist(PathPatch(path, fc=colours[code], ec="white", lw=edge))
