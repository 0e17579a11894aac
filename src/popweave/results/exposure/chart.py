"""A chart of exposure: bars for groups of people, or lines over the years of a series."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.results.exposure.atlas import FAINT, INK, Heading
from popweave.results.exposure.layers import ANNUAL, picture_title
from popweave.results.plots import MOST_PANELS, literal, save_picture
from popweave.results.question import AREAS, ZONE, Question

_BARS, _LINES = 30, 10  # the most that can be read; those with the most exposed are shown
_MEASURES = {"persons": "Persons exposed", "rate": "Share exposed", "damage": "Damage"}
_DASHES = ["-", "--", ":", "-."]
_BLUE = "#2f6f9f"


def draw_chart(
    table: pd.DataFrame, groups: list[str], question: Question, heading: Heading, path: PathLike
) -> None:
    """A row of panels for each hazard and threshold; with return periods, for the annual ones."""
    if table.empty:
        raise InputError(path, "would be empty, as the hazard covers nobody")
    annual, over_time = "return_period" in table, "year" in table and "year" not in groups
    table = table[table["hazard"] == ANNUAL] if annual else table
    layers = list(table.groupby(["hazard", "above"], dropna=False, sort=False))
    if len(layers) > MOST_PANELS:
        raise InputError(path, f"would have {len(layers)} charts; the limit is {MOST_PANELS}")
    measures = [name for name in _MEASURES if name in table]
    shown, left_out = _choose(table, groups, _LINES if over_time else _BARS)
    names = _names(shown, question)
    row = 3.2 if over_time else 1 + 0.24 * len(names)
    height = 0.8 + row * len(layers)
    figure = Figure((1.5 + 3.6 * len(measures), height), layout="constrained")
    figure.get_layout_engine().set(rect=(0.01, 0, 0.98, 1 - 0.8 / height))  # type: ignore[union-attr,call-arg]
    remark = f"; the {len(names)} with the most exposed" if left_out else ""
    grouping = f"by {' and '.join(groups)}{remark}" if groups else ""
    Heading(heading.title, ", ".join(filter(None, [heading.about, grouping]))).write(figure)
    grid = figure.subplots(
        len(layers), len(measures), squeeze=False, sharey=not over_time and "row"
    )
    for panels, ((hazard, above), rows) in zip(grid, layers, strict=True):
        rows = rows.merge(shown.assign(group=range(len(shown))), "inner" if groups else "cross")
        sums = _add_up(rows, ["group", *(["scenario", "year"] if over_time else [])])
        for axes, measure in zip(panels, measures, strict=True):
            (_draw_lines if over_time else _draw_bars)(axes, sums[measure], names, _format(measure))
            label = _MEASURES[measure] + (" a year" if annual else "")
            axes.set_title(label, loc="left", size=10, weight="bold", color=INK, pad=16)
            axes.tick_params(labelsize=8.5, color=FAINT)
            axes.spines[["top", "right"]].set_visible(False)
        title = picture_title(hazard, above, annual)
        place = {"xycoords": "axes fraction", "textcoords": "offset points", "in_layout": False}
        panels[0].annotate(literal(title[-70:]), (0, 1), (0, 4), size=8.5, color=FAINT, **place)
    if over_time:
        handles, labels = grid[0, 0].get_legend_handles_labels()
        figure.legend(
            handles, labels, loc="outside lower center", ncols=4, frameon=False, fontsize=8.5
        )
    save_picture(figure, path)


def _choose(table: pd.DataFrame, groups: list[str], most: int) -> tuple[pd.DataFrame, bool]:
    """The groups to show, and whether there are more. Places come by size, and others in order."""
    if not groups:
        return pd.DataFrame(index=[0]), False
    exposed = table.groupby(groups, dropna=False, observed=True, sort=ZONE not in groups)[
        "persons"
    ].sum()
    largest = np.argsort(-exposed.to_numpy(), kind="stable")[:most]
    order = np.sort(largest)
    if set(groups) <= {*AREAS, ZONE}:
        order = largest[: max(np.count_nonzero(exposed), 1)]
    return exposed.index[order].to_frame(index=False), len(order) < len(exposed)


def _add_up(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    sums = rows.groupby(keys)[list(rows.columns.intersection(["persons", "dry", "damage"]))].sum()
    return sums.assign(rate=sums["persons"] / (sums["persons"] + sums["dry"]))


def _names(groups: pd.DataFrame, question: Question) -> list[str]:
    """In words, whether or not the table has labels."""
    if groups.columns.empty:
        return [""]
    labelled = question.results.labelled(groups.copy(), {})

    def word(column: str, value: object) -> str:
        if column in question.cut and not pd.isna(value):
            edges = [-np.inf, *question.cut[column].edges, np.inf]
            at = int(np.searchsorted(edges, value, "right"))  # type: ignore[call-overload]
            low, high = edges[at - 1], edges[at]
            span = f"{low:g} to under {high:g}" if at < len(edges) - 1 else f"{low:g} and over"
            return f"{column} {span if at > 1 else f'under {high:g}'}"
        if pd.isna(value) or value == "":
            return "in no zone" if column == ZONE else f"{column} unavailable"
        return str(question.results.code_book.get(column, {}).get(str(value), value))

    columns = [
        [word(name, value) for value in labelled.get(f"{name}_NAME", groups[name])]
        for name in groups
    ]
    return [literal(", ".join(words)) for words in zip(*columns, strict=True)]


def _format(measure: str) -> Callable[[float], str]:
    def amount(value: float) -> str:
        for size, unit in ((1e9, " bn"), (1e6, " m")):
            if value >= size:
                return f"{value / size:,.4g}{unit}"
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

    return (lambda value: f"{100 * value:.3g}%") if measure == "rate" else amount


def _draw_bars(
    axes: Axes, values: pd.Series, names: Sequence[str], spell: Callable[[float], str]
) -> None:
    bars = axes.barh(values.index, values.fillna(0), color=_BLUE, height=0.7)
    texts = ["not covered" if np.isnan(value) else spell(value) for value in values]
    axes.bar_label(bars, texts, padding=3, size=8, color=INK)
    axes.set_yticks(range(len(names)), names)
    axes.set(
        ylim=(len(names) - 0.5, -0.5), xlim=(0, 1.25 * (values.fillna(0).max() or 1)), xticks=[]
    )
    axes.spines["bottom"].set_visible(False)


def _draw_lines(
    axes: Axes, values: pd.Series, names: Sequence[str], spell: Callable[[float], str]
) -> None:
    """Groups differ by colour and scenarios by dashes; without groups, scenarios by colour."""
    scenarios = list(values.index.unique("scenario"))
    for (group, scenario), line in values.groupby(["group", "scenario"]):
        number = scenarios.index(scenario)
        colour, dashes = (group, number) if names[1:] else (number, 0)
        label = ", ".join(filter(None, [names[group], literal(scenario)]))
        years, style = line.index.get_level_values("year"), _DASHES[dashes % len(_DASHES)]
        axes.plot(years, line, f"o{style}", color=f"C{colour}", markersize=3, label=label)
    axes.set_ylim(0, 1.08 * (values.fillna(0).max() or 1))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: spell(value)))
    axes.grid(axis="y", color="#e4e7eb")
