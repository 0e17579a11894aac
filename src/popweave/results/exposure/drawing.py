"""A map of the exposed persons, over everybody else."""

import math

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.place.geometry import metres_per_unit, transform
from popweave.results.exposure.surface import Surface
from popweave.results.plots import MOST_PANELS, literal, save_picture

_SQUARES = 500  # along the longer side, at most
_PEOPLE = LinearSegmentedColormap.from_list("people", ["#f4efe4", "#d8c9a8", "#8a6f47"])
_EXPOSED = LinearSegmentedColormap.from_list("exposed", ["#8fd0ee", "#1f78c1", "#0a1f5c"])
_UNKNOWN = LinearSegmentedColormap.from_list("unknown", ["#d5d7db", "#d5d7db"])


def draw_exposure(surface: Surface, path: PathLike) -> None:
    """A panel per hazard and threshold, all on one scale."""
    count = len(surface.titles)
    if count > MOST_PANELS:
        raise InputError(path, f"would have {count} maps; the limit is {MOST_PANELS}")
    x, y, sums, known, metres = _squares(surface, path)
    stretch = 1.0
    corners = transform(np.column_stack([x.ravel(), y.ravel()]), surface.crs)
    if np.isfinite(corners).all() and np.ptp(corners, axis=0).max() < 60:  # else the grid's own map
        x, y = corners.T.reshape(2, *x.shape)
        stretch = 1 / math.cos(math.radians(y.mean()))
    across = count if count <= 3 else math.ceil(math.sqrt(count))
    down, shape = math.ceil(count / across), np.clip(np.ptp(y) * stretch / np.ptp(x), 0.4, 1.5)
    width = 7 if count == 1 else 4.6
    height = (width * shape + 0.7) * down + 0.8
    figure = Figure((width * across, height))
    figure.subplots_adjust(0.02, 0.8 / height, 0.98, 1 - 0.7 / height, 0.04, 0.7 / (width * shape))
    people, exposed = np.ma.masked_less_equal(sums[0], 0), np.ma.masked_less(sums[1:], 0.5)
    low, high = np.percentile(people.compressed(), [5, 99.9])
    crowd = LogNorm(max(low, 1), max(high, 2 * low, 10))
    scale = LogNorm(1, max(sums[1:].max(), 10))
    for layer, title in enumerate(surface.titles):
        axes = figure.add_subplot(down, across, layer + 1, aspect=stretch)
        everybody = axes.pcolormesh(x, y, people, cmap=_PEOPLE, norm=crowd, rasterized=True)
        unknown = np.ma.masked_where(known[layer], people)
        axes.pcolormesh(x, y, unknown, cmap=_UNKNOWN, rasterized=True)
        wet = axes.pcolormesh(x, y, exposed[layer], cmap=_EXPOSED, norm=scale, rasterized=True)
        axes.set_axis_off()
        axes.set_title(f"{sums[layer + 1].sum():,.0f} persons exposed", weight="bold", pad=20)
        name = literal(title if len(title) <= 70 else f"…{title[-69:]}")
        axes.text(0.5, 1.01, name, size=9, ha="center", va="bottom", transform=axes.transAxes)
    square = f"per square of {metres / 1000:.3g} km"
    for place, image, label in (
        (0.08, wet, f"Exposed persons {square}"),
        (0.56, everybody, "All persons (grey: not covered)"),
    ):
        bar = figure.add_axes((place, 0.52 / height, 0.36, 0.1 / height))
        figure.colorbar(image, bar, orientation="horizontal", format="{x:,.0f}", label=label)
        bar.minorticks_off()
    save_picture(figure, path)


def _squares(
    surface: Surface, path: PathLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    """The squares' corners, their persons by layer, whether each is covered, and their metres."""
    corner, size = surface.extent(path)
    # Some of those beyond the hazard's edge are shown too, so that the edge is seen.
    low = np.min([cells.min(axis=1) for cells, _ in surface.pieces], axis=0)
    high = np.max([cells.max(axis=1) for cells, _ in surface.pieces], axis=0) + 1
    corner, end = np.maximum(corner - size // 4, low), np.minimum(corner + size + size // 4, high)
    size = end - corner
    peopled = sum(cells.shape[1] for cells, _ in surface.pieces)
    step = math.ceil(size.max() / min(_SQUARES, 30 + 3 * peopled**0.5))  # few must still be seen
    width, height = (size - 1) // step + 1
    sums = np.zeros((len(surface.titles) + 1, height * width))
    known = np.zeros(sums.shape, dtype=bool)
    for cells, values in surface.pieces:
        column, row = (cells - corner[:, None]) // step
        shown = (column >= 0) & (column < width) & (row >= 0) & (row < height)
        at = (row * width + column)[shown]
        for layer, persons in enumerate(values[:, shown]):
            sums[layer] += np.bincount(at, np.nan_to_num(persons), height * width)
            known[layer, at[np.isfinite(persons)]] = True
    columns, rows = np.meshgrid(np.arange(width + 1) * step, np.arange(height + 1) * step)
    x, y = surface.lattice @ (columns + corner[0], rows + corner[1])
    metres = step * abs(surface.lattice.determinant) ** 0.5 * metres_per_unit(surface.crs)
    return x, y, sums.reshape(-1, height, width), known[1:].reshape(-1, height, width), metres
