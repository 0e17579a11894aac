"""A figure with its caption and its data, and how it is saved."""

import textwrap
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from popweave.core.csvfile import write_csv
from popweave.core.files import atomic

BLUE, GOLD, GREEN, RED, GREY = "#2f6f9f", "#e0a030", "#4f9d7a", "#c4432b", "#5b6775"
WIDTH = 9.0  # inches
STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class Exhibit:
    figure: Figure
    data: pd.DataFrame
    caption: str

    def save(self, stem: Path, remark: str) -> None:
        """Write the three files. They hold no date, so the same data gives the same bytes."""
        caption = f"{self.caption} {remark}".strip()
        lines = textwrap.fill(caption, int(15.5 * self.figure.get_figwidth()))
        self.figure.text(0.01, -0.1 / self.figure.get_figheight(), lines, va="top", fontsize=8.5)
        described = {
            "pdf": {"Subject": caption, "CreationDate": None},
            "png": {"Description": caption},
        }
        for kind, metadata in described.items():
            with atomic(stem.with_suffix(f".{kind}")) as partial:
                self.figure.savefig(
                    partial, format=kind, dpi=150, bbox_inches="tight", metadata=metadata
                )
        write_csv(stem.with_suffix(".csv"), self.data)


def blank(height: float, width: float = WIDTH) -> Figure:
    return Figure((width, height), layout="constrained")


def say(axes: Axes, text: str) -> None:
    """Put a sentence where there is nothing to draw."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)
