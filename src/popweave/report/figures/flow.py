"""Figure 2: the flow of steps, in layers (Sugiyama et al. 1981)."""

import re
import textwrap
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np
import pandas as pd

from popweave.report.figures.exhibit import GREY, Exhibit, blank

_BOX, _BEND, _ROW = (
    2.75,
    0.3,
    0.92,
)  # inches: the room of a rule and of a passing arrow, and a layer


def draw_flow(flow: pd.DataFrame) -> Exhibit:
    """`flow` has each `rule` with its `purpose`, and the rules that it `needs`."""
    needs = dict(zip(flow["rule"], flow["needs"].fillna("").str.split(), strict=True))
    depth, routes = _route(needs)
    x = _arrange(depth, routes, set(needs))
    left, right, rows = (
        min(x.values()) - _BOX / 2,
        max(x.values()) + _BOX / 2,
        max(depth.values()) + 1,
    )
    figure = blank(rows * _ROW, max(right - left, 6))
    axes = figure.subplots()
    axes.set(xlim=(left, right), ylim=(rows - 0.55, -0.45))
    axes.set_axis_off()
    for route in routes:
        points = [(x[node], depth[node] + side) for node in route for side in (-0.33, 0.33)][1:-1]
        axes.plot(*zip(*points[:-1], strict=True), color=GREY, linewidth=0.8)
        arrow = {"arrowstyle": "-|>", "color": GREY, "lw": 0.8, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", points[-1], points[-2], arrowprops=arrow)
    for rule, purpose in zip(flow["rule"], flow["purpose"].fillna(""), strict=True):
        colour = "#dfecf6" if re.match(r"Steps? \d", purpose) else "#f1f3f5"
        at = x[rule], depth[rule]
        axes.bar(
            at[0], 0.66, _BOX - 0.15, at[1] - 0.33, color=colour, edgecolor=GREY, linewidth=0.6
        )
        axes.text(at[0], at[1] - 0.2, rule, ha="center", va="center", weight="bold", size=8.5)
        words = textwrap.fill(purpose, 48, max_lines=3)
        axes.text(at[0], at[1] + 0.11, words, ha="center", va="center", size=6.8)
    caption = (
        "Figure 2. The rules of this run, from Snakemake's own graph; blue ones are steps of the "
        "paper. An arrow that a longer path implies is left out."
    )
    return Exhibit(figure, flow, caption)


def _route(needs: dict[str, list[str]]) -> tuple[dict[str, int], list[list[str]]]:
    """Each node's layer, and the nodes along each arrow, with a bend in every layer that it passes."""
    depth: dict[str, int] = {}
    above: dict[str, set[str]] = {}
    routes = []
    for rule in TopologicalSorter(needs).static_order():
        implied = set().union(*(above[other] for other in needs[rule]))
        above[rule] = implied.union(needs[rule])
        depth[rule] = max((depth[other] + 1 for other in needs[rule]), default=0)
        for other in sorted(above[rule] - implied):
            bends = {f"{other} {rule} {d}": d for d in range(depth[other] + 1, depth[rule])}
            depth |= bends
            routes.append([other, *bends, rule])
    return depth, routes


def _arrange(depth: dict[str, int], routes: list[list[str]], rules: set[str]) -> dict[str, float]:
    """Sweep down and up, moving each node towards the mean of its neighbours."""
    edges = [edge for route in routes for edge in pairwise(route)]
    x = dict.fromkeys(depth, 0.0)
    layers = [sorted(n for n in depth if depth[n] == d) for d in range(max(depth.values()) + 1)]
    for layer in (layers + layers[::-1]) * 8:
        wanted = {}
        for node in layer:
            near = [x[b if a == node else a] for a, b in edges if node in (a, b)]
            wanted[node] = float(np.mean(near or [0.0]))
        layer.sort(key=wanted.__getitem__)
        room = np.array([_BOX if node in rules else _BEND for node in layer])
        packed = room.cumsum() - room / 2
        x |= dict(zip(layer, packed + np.mean(list(wanted.values())) - packed.mean(), strict=True))
    return x
