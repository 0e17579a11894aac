"""Tables 1 and 2: some written households, and the code book."""

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from popweave.core.attributes import ATTRIBUTES, DWELLING, ECONOMIC
from popweave.core.files import PathLike
from popweave.files.output.parquet import read_batches, read_metadata
from popweave.report.figures.exhibit import Exhibit, blank

_EXAMPLES = 4


def draw_example(population: PathLike, rng: np.random.Generator) -> Exhibit:
    names = ["HID", *ATTRIBUTES]
    persons = pd.DataFrame(next(read_batches(population, names), None), columns=names)
    ids = persons["HID"].unique()
    data = persons[persons["HID"].isin(rng.choice(ids, min(_EXAMPLES, len(ids)), replace=False))]
    header = [name.replace("_", "_\n") for name in names]
    figure = _typeset(header, data.astype(str).to_numpy().tolist(), data["HID"].tolist(), size=7.5)
    region = read_metadata(population)["region"].replace("$", r"\$")
    caption = f"Table 1. Households of {region}, a row per person. -1 is unavailable."
    return Exhibit(figure, data, caption)


def draw_attributes() -> Exhibit:
    rows = [("HID", "household", "1, 2, ... within a region")]
    for name, attribute in ATTRIBUTES.items():
        codes = [f"{code}: {label}" for code, label in attribute.labels.items()]
        codes += ["-1: unavailable"] * (name in (*DWELLING, *ECONOMIC.values()))
        rows.append((name, attribute.level, ", ".join(codes)))
    data = pd.DataFrame(rows, columns=["attribute", "level", "codes"])
    cells = [[name, level, textwrap.fill(codes, 110)] for name, level, codes in rows]
    figure = _typeset(list(data.columns), cells, range(len(rows)), size=8.5)
    return Exhibit(figure, data, "Table 2. The attributes and their codes.")


def _typeset(
    header: list[str], rows: list[list[str]], groups: Sequence[int], size: float
) -> Figure:
    """Columns as wide as their longest line, and a rule wherever `groups` changes."""
    cells = [header, *rows]
    widths = np.array([[max(map(len, cell.split("\n"))) + 2 for cell in row] for row in cells])
    heights = np.array([max(cell.count("\n") for cell in row) + 1.6 for row in cells])
    x, y = (np.concatenate([[0], steps.cumsum()]) for steps in (widths.max(axis=0), heights))
    figure = blank(y[-1] * size / 60 + 0.1, 10)
    axes = figure.subplots()
    axes.set(xlim=(0, x[-1]), ylim=(y[-1] + 0.1, -0.1))
    axes.set_axis_off()
    for i, row in enumerate(cells):
        for left, cell in zip(x, row, strict=False):
            weight = "normal" if i else "bold"
            axes.text(left, (y[i] + y[i + 1]) / 2, cell, va="center", size=size, weight=weight)
    axes.hlines(y[2:-1][np.diff(groups) != 0], 0, x[-1], color="#c9cfd6", linewidth=0.6)
    axes.hlines(y[[0, 1, -1]], 0, x[-1], color="black", linewidth=0.8)
    return figure
