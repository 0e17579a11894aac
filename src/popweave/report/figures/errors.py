"""Figures 3 and 4, the errors relative to the first condition, and the chosen k."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from popweave.core.attributes import ECONOMIC
from popweave.report.figures.exhibit import BLUE, GOLD, GREEN, GREY, RED, Exhibit, blank, say
from popweave.report.validation.conditions import CONDITIONS, PUBLISHED, REFERENCES

_COLOURS, _MARKERS = [BLUE, GOLD, GREEN, "#b0689c", GREY, "#7fc0e0"], "os^vPX"
_MANY = "Boxes hold the middle half of the countries, and a line marks the median."


def draw_errors(validation: pd.DataFrame, family: str, number: int) -> Exhibit:
    data = validation[(validation["family"] == family) & validation["error"].notna()]
    references = [name for name in REFERENCES if (data["against"] == name).any()] or ["sample"]
    figure = blank(3.3)
    panels = figure.subplots(1, len(references), sharex=True, sharey=True, squeeze=False)[0]
    for axes, against in zip(panels, references, strict=True):
        _by_condition(axes, data[data["against"] == against], "error", data["country"])
        axes.set(title=f"Against {REFERENCES[against]}", xlabel="sum of squared errors")
    if data.empty:
        say(panels[0], f"No country of this run has a {family.upper()} survey that can be scored.")
        panels[0].set_title("")
    _legend(panels[0])
    caption = (
        f"Figure {number}. Equation 1 for the countries with a survey of the {family.upper()} "
        f"family, by what was withheld; independence and national are benchmarks. {_MANY}"
    )
    return Exhibit(figure, data, caption)


def draw_relative(validation: pd.DataFrame) -> Exhibit:
    data = validation[validation["relative"].notna()].copy()
    data["published"] = [
        PUBLISHED[row.family][row.condition] if row.against == "sample" else None
        for row in data.itertuples()
    ]
    references = [name for name in REFERENCES if (data["against"] == name).any()] or ["sample"]
    figure = blank(5.6)
    grid = figure.subplots(2, len(references), sharex=True, sharey=True, squeeze=False)
    for panels, family in zip(grid, PUBLISHED, strict=True):
        for axes, against in zip(panels, references, strict=True):
            own = data[(data["family"] == family) & (data["against"] == against)]
            _by_condition(axes, own, "relative", data["country"])
            axes.axvline(1, color=GREY, linewidth=0.6, zorder=0)
            axes.set_title(
                f"{family.upper()}: {'no country' if own.empty else REFERENCES[against]}"
            )
            if against == "sample":
                medians = list(PUBLISHED[family].values())
                axes.plot(medians, range(6), "D", color=RED, mfc="none", label="the paper's median")
    figure.supxlabel("error relative to that with both observed", size=9)
    _legend(*grid.ravel())
    caption = (
        f"Errors as multiples of each country's error with survey and marginals observed. {_MANY}"
    )
    return Exhibit(figure, data, caption)


def _by_condition(axes: Axes, rows: pd.DataFrame, column: str, countries: pd.Series) -> None:
    """A dot per country, which is named if there are few."""
    names = sorted(countries.unique())
    for y, condition in enumerate(CONDITIONS):
        values = rows.loc[rows["condition"] == condition, column].astype(float)
        if len(values):
            low, median, high = values.quantile([0.25, 0.5, 0.75])
            axes.barh(y, high - low, 0.7, low, color="#e3e8ed", zorder=0)
            axes.vlines(median, y - 0.35, y + 0.35, color="black", linewidth=1.2)
    for i, country in enumerate(names):
        own = rows[rows["country"] == country]
        y = own["condition"].map(CONDITIONS.index).to_numpy(float) + 0.5 * (
            (i + 0.5) / len(names) - 0.5
        )
        look = {"color": BLUE, "marker": ".", "alpha": 0.6}
        if len(names) <= len(_COLOURS):
            look = {"color": _COLOURS[i], "marker": _MARKERS[i], "ms": 4.5, "label": country}
        axes.plot(own[column].to_numpy(float), y, linestyle="", **look)  # type: ignore[arg-type]
    axes.use_sticky_edges = False
    axes.set_yticks(range(len(CONDITIONS)), CONDITIONS)
    axes.set_ylim(len(CONDITIONS) - 0.4, -0.6)
    if len(rows):
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())


def _legend(*panels: Axes) -> None:
    found = {
        line.get_label(): line for axes in panels for line in axes.get_legend_handles_labels()[0]
    }
    if found:
        panels[0].figure.legend(handles=list(found.values()), loc="outside upper center", ncols=7)


def draw_chosen_k(imputation: pd.DataFrame) -> Exhibit:
    data = imputation.dropna(subset="error")
    figure = blank(1.2 + 0.3 * max(len(data.groupby(["family", "attribute"])), 1))
    caption = (
        "The number of nearest regions that the paper's method averages (for income and wealth, of "
        "groups by relative SHDI), and each method's error with every country left out in turn."
    )
    if data.empty:
        say(figure.subplots(), "Too few countries have observed marginals to leave one out.")
        return Exhibit(figure, data, caption)
    left, right = figure.subplots(1, 2, sharey=True)
    table = data.pivot(index=["family", "attribute"], columns="method")
    k, y = table["k", "neighbours"].astype(float).fillna(0), np.arange(len(table))
    grouped = table.index.get_level_values("attribute").isin(list(ECONOMIC.values()))
    bars = left.barh(y, k, color=np.where(grouped, "#b9c2cc", BLUE))
    left.bar_label(
        bars, [f"{n:.0f}{' groups' * bool(g)}" for n, g in zip(k, grouped, strict=True)], padding=3
    )
    left.set_yticks(y, [f"{family.upper()} {attribute}" for family, attribute in table.index])
    left.set(xlabel="chosen k", ylim=(len(y) - 0.4, -0.6), xlim=(0, 1.25 * max(k.max(), 1)))
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    for i, method in enumerate(data["method"].unique()):
        right.plot(
            table["error", method].to_numpy(), y, _MARKERS[i], color=_COLOURS[i], label=method
        )
    right.set(xlabel="held-out error (total variation)", xlim=(0, None))
    right.xaxis.set_major_locator(MaxNLocator(5))
    right.grid(axis="y", color="#e3e8ed")
    _legend(right)
    return Exhibit(figure, data, caption)
