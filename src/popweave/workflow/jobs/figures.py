"""The job that draws the paper's figures."""

from pathlib import Path

import geopandas as gpd
import matplotlib.style

from popweave.core import layout
from popweave.core.files import PathLike
from popweave.core.randomness import generator
from popweave.files.output.summary import built_regions
from popweave.report.figures.errors import draw_chosen_k, draw_errors, draw_relative
from popweave.report.figures.exhibit import STYLE
from popweave.report.figures.flow import draw_flow
from popweave.report.figures.names import NAMES
from popweave.report.figures.sources import draw_sources
from popweave.report.figures.tables import draw_attributes, draw_example
from popweave.report.results import read_result

_OPEN = (
    "This run has only open samples and no licensed survey, so it shows the method "
    "and does not reproduce the paper's values."
)
_FICTIONAL = "The countries and their surveys are the demo's, and fictional."


def draw_figures(
    *,
    regions: PathLike,
    statistics: PathLike,
    validation: PathLike,
    imputation: PathLike,
    flow: PathLike,
    shapes: PathLike | None,
    seed: int,
    only_open: bool,
    fictional: bool,
    folder: Path,
) -> None:
    counts, scores = read_result(statistics), read_result(validation)
    largest = counts.at[counts["Nr_individuals"].idxmax(), "GDLcode"]
    remark = _FICTIONAL if fictional else _OPEN if only_open else ""
    with matplotlib.style.context(["default", STYLE]):  # whatever the user's matplotlibrc says
        exhibits = [
            draw_sources(counts, gpd.read_parquet(shapes) if shapes else None),
            draw_flow(read_result(flow)),
            draw_errors(scores, "lis", 3),
            draw_errors(scores, "dhs", 4),
            draw_relative(scores),
            draw_chosen_k(read_result(imputation)),
            draw_example(
                built_regions(Path(regions).parent, region=largest)[0].file(layout.POPULATION),
                generator(seed, "table"),
            ),
            draw_attributes(),
        ]
        for name, exhibit in zip(NAMES, exhibits, strict=True):
            exhibit.save(folder / name, remark)
