"""A page of maps of one place, with a heading, borders, a scale bar and legends."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from pyproj import CRS
from shapely.plotting import patch_from_polygon

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.readers.shapes import project
from popweave.place.geometry import geocentric, transform
from popweave.results.plots import MOST_PANELS, literal, save_picture

INK, FAINT = "#1d2733", "#5b6775"
_LOCAL_METRES = 3.5e6  # from the middle, within which one scale bar serves the whole map
_HEAD, _CAPTION, _FOOT = 0.75, 0.55, 1.1  # inches


@dataclass(frozen=True)
class Heading:
    """`about` says of whom and of when the picture is."""

    title: str
    about: str

    def write(self, figure: Figure) -> None:
        width, height = figure.get_size_inches()
        lines = (self.title, 0.33, 14, "bold", INK), (self.about, 0.58, 10, "normal", FAINT)
        for text, inches, size, weight, colour in lines:
            place = 0.2 / width, 1 - inches / height
            written = figure.text(*place, literal(text), size=size, weight=weight, color=colour)
            room = (width - 0.4) * figure.dpi / max(written.get_window_extent().width, 1)
            written.set_fontsize(size * min(room, 1))


@dataclass(frozen=True)
class View:
    """The CRS to draw in, and the box to show. A `local` one is in metres, true to scale."""

    crs: CRS
    bounds: np.ndarray
    local: bool

    @staticmethod
    def around(points: np.ndarray, crs: CRS) -> "View":
        """An equal-area map about the points' middle; or if they span continents, their own map."""
        metres, local = geocentric(transform(points, crs)), False
        if np.isfinite(metres).all():
            x, y, z = middle = (metres.min(axis=0) + metres.max(axis=0)) / 2
            local = bool(np.linalg.norm(metres - middle, axis=1).max() < _LOCAL_METRES)
        if local:
            lon, lat = np.degrees([math.atan2(y, x), math.atan2(z, math.hypot(x, y))])
            centred = CRS(proj="laea", lon_0=lon, lat_0=lat, datum="WGS84")
            points, crs = transform(points, crs, centred), centred
        low, high = points.min(axis=0), points.max(axis=0)
        margin = 0.02 * (high - low).max()
        return View(crs, np.array([low - margin, high + margin]), local)

    def project(self, shapes: gpd.GeoSeries) -> np.ndarray:
        """Without the details that no picture can show."""
        detail = np.ptp(self.bounds, axis=0).max() / 4000
        return np.asarray(shapely.simplify(project(shapes, self.crs), detail))


class Atlas:
    def __init__(self, view: View, count: int, heading: Heading, path: PathLike) -> None:
        if count > MOST_PANELS:
            raise InputError(path, f"would have {count} maps; the limit is {MOST_PANELS}")
        self._view, self._path = view, path
        across = count if count <= 3 else math.ceil(math.sqrt(count))
        down, (wide, high) = math.ceil(count / across), np.ptp(view.bounds, axis=0)
        width = 7 if count == 1 else 4.8
        panel = width * float(np.clip(high / wide, 0.4, 1.3))
        height = _HEAD + (_CAPTION + panel) * down + _FOOT
        self._figure = figure = Figure((width * across, height))
        top = 1 - (_HEAD + _CAPTION) / height
        figure.subplots_adjust(0.02, _FOOT / height, 0.98, top, 0.04, _CAPTION / panel)
        heading.write(figure)
        self.panels = [figure.add_subplot(down, across, n + 1, aspect=1) for n in range(count)]
        for axes in self.panels:
            axes.set(xlim=view.bounds[:, 0], ylim=view.bounds[:, 1], autoscale_on=False)
            axes.set_axis_off()
        if view.local:
            self._add_scale_bar(self.panels[(down - 1) * across])

    def name(self, axes: Axes, headline: str, detail: str) -> None:
        axes.set_title(headline, size=11, weight="bold", color=INK, pad=18)
        detail = literal(detail if len(detail) <= 70 else f"…{detail[-69:]}")
        place: dict[str, Any] = {"ha": "center", "va": "bottom", "transform": axes.transAxes}
        axes.text(0.5, 1.008, detail, size=9, color=FAINT, **place)

    def label(self, axes: Axes, shapes: np.ndarray, names: Iterable[object]) -> None:
        """A name that would run into another is left out."""
        style: dict[str, Any] = {"size": 7, "ha": "center", "va": "center", "color": INK}
        halo, taken = [withStroke(linewidth=1.6, foreground="white")], list[Bbox]()
        axes.apply_aspect()
        for point, name in zip(shapely.point_on_surface(shapes), names, strict=True):
            if not point.is_empty:
                text = axes.text(point.x, point.y, literal(name), path_effects=halo, **style)
                if (box := text.get_window_extent()).count_overlaps(taken):
                    text.remove()
                else:
                    taken.append(box)

    def draw_borders(self, regions: gpd.GeoSeries | None, countries_only: bool = False) -> None:
        """`regions` are indexed by their country."""
        if regions is None or regions.empty:
            return
        shapes = gpd.GeoSeries(self._view.project(regions), regions.index)
        whole = gpd.GeoSeries(project(regions, self._view.crs), regions.index).groupby(level=0)
        countries = np.array([_outline(parts) for _, parts in whole])
        for axes in self.panels:
            if not countries_only:
                add_shapes(axes, shapes.values, facecolors="none", edgecolors=FAINT, linewidths=0.4)
            width = 0.9 if self._view.local else 0.3
            add_shapes(axes, countries, facecolors="none", edgecolors=INK, linewidths=width)

    def add_legend(
        self, scale: ScalarMappable, label: str, numbers: str, place: int = 0, places: int = 1
    ) -> None:
        """A colour bar, as one of several `places` along the foot of the page."""
        height, width = self._figure.get_figheight(), 0.38 if places > 1 else 0.7
        left = (place + 0.5) / places - width / 2
        bar = self._figure.add_axes((left, 0.65 / height, width, 0.1 / height))
        self._figure.colorbar(scale, bar, orientation="horizontal", format=numbers)
        bar.set_xlabel(label, size=9)
        bar.tick_params(labelsize=8)
        bar.minorticks_off()

    def save(self) -> None:
        save_picture(self._figure, self._path)

    def _add_scale_bar(self, axes: Axes) -> None:
        (west, south), (east, _) = self._view.bounds
        longest = (east - west) / 4
        power = 10 ** math.floor(math.log10(longest))
        metres = max(step * power for step in (1, 2, 5) if step * power <= longest)
        left, south = west + (east - west) * 0.02, south - (east - west) * 0.01
        style: dict[str, Any] = {
            "color": INK,
            "marker": "|",
            "linewidth": 1.2,
            "clip_on": False,
            "zorder": 5,
        }
        axes.plot([left, left + metres], [south, south], **style)
        text = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
        place: dict[str, Any] = {
            "textcoords": "offset points",
            "va": "center",
            "annotation_clip": False,
        }
        axes.annotate(text, (left + metres, south), (5, 0), size=8, color=INK, **place)


def add_shapes(axes: Axes, shapes: np.ndarray, facecolors: Any, **style: Any) -> None:
    """`facecolors` is one name, or a colour for each shape."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    kept = shapely.area(parts) > 0
    fill = facecolors if isinstance(facecolors, str) else facecolors[shape[kept]]
    patches = [patch_from_polygon(part) for part in parts[kept]]
    axes.add_collection(PatchCollection(patches, facecolors=fill, **style), autolim=False)


def _outline(regions: gpd.GeoSeries) -> shapely.Geometry:
    """Without the slivers that are left between neighbours."""
    parts = shapely.get_parts(regions.union_all())
    return shapely.multipolygons(
        shapely.polygons(shapely.get_exterior_ring(parts[shapely.area(parts) > 0]))
    )
