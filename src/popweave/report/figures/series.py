"""Persons, households, old age and schooling over time, by scenario."""

from itertools import cycle

import pandas as pd
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from popweave.report.figures.exhibit import BLUE, GOLD, GREEN, GREY, RED, Exhibit, blank

_PANELS = {
    "persons": "Persons",
    "households": "Households",
    "old": "Aged 65 and over",
    "schooled": "Completed secondary school, from age 25",
}
_COLOURS = {"un": GREY, "ssp1": GREEN, "ssp2": BLUE, "ssp3": RED}


def draw_series(series: pd.DataFrame) -> Exhibit:
    """`series` is as in series.csv, and its countries are added up."""
    data = series.drop(columns=["country", "household_size"]).groupby(["scenario", "year"]).sum()
    data["old"] = data["aged_65_up"] / data["persons"]
    data["schooled"] = data["secondary_25_up"] / data["aged_25_up"]
    data = data[list(_PANELS)].round(4).reset_index()
    figure, others = blank(5.6), cycle([GOLD, "#8a5fb0", "#5fb3a8", "#8c6d4f"])
    colours = {name: _COLOURS.get(name) or next(others) for name in data["scenario"].unique()}
    for axes, (column, title) in zip(figure.subplots(2, 2).flat, _PANELS.items(), strict=True):
        for name, own in data.groupby("scenario"):
            axes.plot(own["year"], own[column], "o-", color=colours[name], label=name, markersize=4)
        counted = column in ("persons", "households")
        axes.yaxis.set_major_formatter(_Short() if counted else PercentFormatter(1, 0))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        if data["year"].nunique() == 1:  # or the axis would span two centuries
            axes.set_xticks(data["year"].unique())
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.set(title=title, ylim=(0, 1.1 * data[column].max() or 1))
    figure.axes[0].legend()
    countries = sorted(series["country"].unique())
    whose = (
        ", ".join(countries) if len(countries) <= 10 else f"{len(countries)} countries and areas"
    )
    return Exhibit(
        figure, data, f"The population of {whose}, by scenario. Each dot is a built year."
    )


class _Short(EngFormatter):
    ENG_PREFIXES = {0: "", 3: "thousand", 6: "million", 9: "billion"}  # noqa: RUF012
