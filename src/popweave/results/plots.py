"""Pictures of answers, as files."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic
from popweave.results.mixing.model import SETTINGS

MOST_PANELS = 36
_FORMATS = (".png", ".pdf", ".svg")


def check_picture(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(path, f"must end in {', '.join(_FORMATS)}")


def save_picture(figure: Figure, path: PathLike) -> None:
    check_picture(path)
    with atomic(path) as partial:
        figure.savefig(partial, format=Path(path).suffix.lower()[1:], dpi=130)


def literal(text: object) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return str(text).replace("$", r"\$")


def plot_contacts(table: pd.DataFrame, path: PathLike) -> None:
    """Draw a result of `contacts`: a matrix for each group, all on one scale."""
    by = list(table.columns[: table.columns.get_loc("age")])
    daily = by[-1:] == ["setting"]
    groups = list(table.groupby(by, dropna=False, observed=True)) if by else [((), table)]
    if not 0 < len(groups) <= MOST_PANELS:
        cause = (
            f"would have {len(groups):,} matrices, and can have 1 to {MOST_PANELS}; select fewer"
        )
        raise InputError(path, cause)
    other, unit = ("contact", "Contacts a day") if daily else ("housemate", "Housemates")
    across = math.ceil(math.sqrt(len(groups)))
    if daily and len(groups) > len(SETTINGS):
        across = len(SETTINGS)
    down = math.ceil(len(groups) / across)
    side = 5 if across == 1 else 3.6
    figure = Figure((side * across + 1, side * down), layout="constrained")
    names = [str(name) for name in table["age"].unique()]
    ticks = range(0, len(names), math.ceil(len(names) / 20))
    # Classmates would outshine all else on an even scale.
    scale = PowerNorm(0.5 if daily else 1, 0, table["contacts"].max())
    for position, (values, rows) in enumerate(groups, 1):
        axes = figure.add_subplot(down, across, position)
        matrix = np.reshape(rows["contacts"], (len(names), -1)).T
        image = axes.imshow(matrix, "YlGnBu", scale, origin="lower")
        axes.set_xticks(ticks, names[:: ticks.step], rotation=90, fontsize=8)
        axes.set_yticks(ticks, names[:: ticks.step], fontsize=8)
        title = ", ".join(f"{name} {value}" for name, value in zip(by, values, strict=True))
        axes.set(title=literal(title), xlabel="Age of person", ylabel=f"Age of {other}")
    figure.colorbar(image, ax=figure.axes, label=f"{unit} per person", shrink=0.7)
    save_picture(figure, path)
