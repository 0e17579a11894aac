"""Maps of exposure: the exposed persons of each cell, or the rate of each zone."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap, LogNorm

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.grids.geotiff import add_up_cells
from popweave.place.geometry import metres_per_unit, transform
from popweave.results.exposure.atlas import Atlas, Heading, View, add_shapes
from popweave.results.exposure.layers import Layer, Layers, picture_title
from popweave.results.exposure.surface import Surface
from popweave.results.question import ZONE
from popweave.results.zones.zones import OUTSIDE, Zones

_SQUARES = 500  # along the longer side, at most
_GREY = "#d5d7db"
_PEOPLE = LinearSegmentedColormap.from_list("people", ["#f4efe4", "#d8c9a8", "#8a6f47"])
_EXPOSED = LinearSegmentedColormap.from_list("exposed", ["#8fd0ee", "#1f78c1", "#0a1f5c"])
_RATES = np.outer(10.0 ** np.arange(-7, 1), [1, 2, 5]).ravel()[:-2]  # the edges of classes
_CLASSES = 8
_HATCHED = 0.2  # the share of a zone's persons who are not covered, from which its rate is doubtful
_NAMED = 40  # zones, up to which their names fit on one map


def draw_cells(
    surface: Surface,
    layers: Layers,
    borders: gpd.GeoSeries | None,
    heading: Heading,
    path: PathLike,
) -> None:
    """The exposed persons over everybody else, with all panels on one scale."""
    corners, sums, metres = _squares(surface, path)
    view = View.around(corners.reshape(-1, 2), surface.crs)
    x, y = transform(corners.reshape(-1, 2), surface.crs, view.crs).T.reshape(2, *corners.shape[:2])
    atlas, exposed = Atlas(view, len(layers.headline), heading, path), sums[-len(layers.headline) :]
    people = np.ma.masked_less_equal(np.nan_to_num(sums[0]), 0)
    low, high = np.percentile(people.compressed(), [5, 99.9]) if people.count() else (1, 10)
    crowd = LogNorm(max(low, 1), max(high, 2 * low, 10))
    least = 0.01 if layers.has_annual else 1
    scale = LogNorm(least, max(np.nanmax(exposed), 10 * least))
    for axes, layer, wet in zip(atlas.panels, layers.headline, exposed, strict=True):
        unknown = np.ma.masked_where(np.isfinite(wet), people)
        axes.pcolormesh(x, y, people, cmap=_PEOPLE, norm=crowd, rasterized=True)
        axes.pcolormesh(x, y, unknown, cmap=ListedColormap([_GREY]), rasterized=True)
        shown = np.ma.masked_less(np.nan_to_num(wet), least / 2)
        axes.pcolormesh(x, y, shown, cmap=_EXPOSED, norm=scale, rasterized=True)
        atlas.name(axes, *_captions(layer, np.nansum(wet), layers.has_annual))
    atlas.draw_borders(borders)
    label = f"Exposed persons per square of {metres / 1000:.3g} km"
    atlas.add_legend(ScalarMappable(scale, _EXPOSED), label, "{x:,g}", 0, 2)
    label = "All persons (grey: not covered)"
    atlas.add_legend(ScalarMappable(crowd, _PEOPLE), label, "{x:,.0f}", 1, 2)
    atlas.save()


def draw_rates(
    table: pd.DataFrame,
    layers: Layers,
    zones: Zones,
    borders: gpd.GeoSeries | None,
    heading: Heading,
    path: PathLike,
) -> None:
    """`table` has the rows of one layer after another, with one row for each zone."""
    table = table[table[ZONE] != OUTSIDE]
    columns = table[["rate", "persons", "dry", "uncovered"]].to_numpy(float).T
    shown = columns.reshape(4, len(layers.items), -1)[:, -len(layers.headline) :]
    rates, everybody = shown[0], shown[1:, 0].sum(axis=0)
    shapes, known = zones.shapes, np.isfinite(rates).any(axis=0)
    if not known.any():
        raise InputError(path, "would be empty, as the hazard covers nobody in any zone")
    peopled = everybody > 0
    view = View.around(shapes[peopled].get_coordinates().to_numpy(), shapes.crs)
    atlas, drawn = Atlas(view, len(layers.headline), heading, path), view.project(shapes)
    top = max(int(np.searchsorted(_RATES, np.nanmax(rates))), _CLASSES - 1)
    edges = 100 * np.append(0, _RATES[top - _CLASSES + 1 : top + 1])
    colours = ListedColormap(colormaps["YlGnBu"](np.linspace(0, 0.95, _CLASSES)))
    scale = ScalarMappable(BoundaryNorm(edges, _CLASSES), colours.with_extremes(bad=_GREY))
    width = 0.5 if len(shapes) < 500 else 0.08
    panels = zip(atlas.panels, layers.headline, *shown, strict=True)
    for axes, layer, rate, exposed, _, uncovered in panels:
        fill = scale.to_rgba(np.ma.masked_invalid(100 * rate))
        add_shapes(axes, drawn, facecolors=fill, edgecolors="#77808c", linewidths=width)
        atlas.name(axes, *_captions(layer, exposed.sum(), layers.has_annual, " in the zones"))
        partly = np.isfinite(rate) & (uncovered > _HATCHED * everybody)
        add_shapes(axes, drawn[partly], "none", edgecolors="#77808c", linewidths=0, hatch="///")
        if peopled.sum() <= _NAMED and shapes.index.dtype.kind not in "iu":
            atlas.label(axes, drawn[peopled], shapes.index[peopled])
    atlas.draw_borders(borders, countries_only=True)
    label = "Share of persons exposed" + " in a year" * layers.has_annual
    label += "\nGrey: not covered, or nobody lives there. Hatched: over a fifth are not covered"
    atlas.add_legend(scale, label, "{x:g}%")
    atlas.save()


def _captions(layer: Layer, persons: float, annual: bool, where: str = "") -> tuple[str, str]:
    headline = f"{persons:,.0f} persons exposed{where}" + " in a mean year" * annual
    return headline, picture_title(layer.hazard, layer.above, annual)


def _squares(surface: Surface, path: PathLike) -> tuple[np.ndarray, np.ndarray, float]:
    """The squares' corners by row and column, their sums by band, and their side in metres."""
    corner, size = surface.extent(path)
    # Some of those beyond the hazard's edge are shown too, so that the edge is seen.
    low = np.min([cells.min(axis=1) for cells, _ in surface.pieces], axis=0)
    high = np.max([cells.max(axis=1) for cells, _ in surface.pieces], axis=0) + 1
    corner, end = np.maximum(corner - size // 4, low), np.minimum(corner + size + size // 4, high)
    size = end - corner
    peopled = sum(cells.shape[1] for cells, _ in surface.pieces)
    step = math.ceil(size.max() / min(_SQUARES, 30 + 3 * peopled**0.5))  # few must still be seen
    width, height = ((size - 1) // step + 1).tolist()
    sums = add_up_cells(surface.pieces, corner, width, height, step)
    columns, rows = np.meshgrid(np.arange(width + 1) * step, np.arange(height + 1) * step)
    corners = np.stack(surface.lattice @ (columns + corner[0], rows + corner[1]), axis=-1)
    metres = step * abs(surface.lattice.determinant) ** 0.5 * metres_per_unit(surface.crs)
    return corners, sums, metres
