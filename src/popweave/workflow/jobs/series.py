"""The jobs that sum up a series."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from popweave.core import layout
from popweave.core.csvfile import unescape, write_csv
from popweave.core.curve import LINES
from popweave.core.files import PathLike
from popweave.results.tabulate import tabulate


def count_countries(results: PathLike, period: Mapping[str, Any], out: PathLike) -> None:
    """One folder's rows of series.csv, counted from its households."""
    cells = tabulate(results, ["COUNTRY", "RURAL", "AGE", "EDUC"])
    adult = cells["AGE"] >= 4
    who = {
        "persons": True,
        "urban": cells["RURAL"] == 0,
        "under_15": cells["AGE"] <= 2,
        "aged_25_up": adult,
        "aged_65_up": cells["AGE"] == 8,
        "secondary_25_up": adult & (cells["EDUC"] >= 4),
    }
    rows = pd.DataFrame({name: cells["count"] * chosen for name, chosen in who.items()})
    rows = rows.groupby(cells["COUNTRY"].rename("country")).sum()
    regions = pd.read_csv(Path(results, "regions.csv"), converters={"country": unescape})
    rows.insert(1, "households", regions.groupby("country")["households"].sum())
    rows.insert(2, "household_size", (rows["persons"] / rows["households"]).round(3))
    if Path(results, layout.POVERTY).exists():
        rows = rows.join(_national_poverty(Path(results, layout.POVERTY)))
    rows = rows.reset_index()
    rows.insert(0, "scenario", period["scenario"])
    rows.insert(1, "year", period["year"])
    write_csv(out, rows)


def _national_poverty(file: Path) -> pd.DataFrame:
    regions = pd.read_csv(file, converters={"country": unescape}, index_col="country")
    sums = regions[["mean_dollars", *LINES]].mul(regions["persons"], axis=0).groupby("country")
    persons = regions["persons"].groupby("country").sum()
    return sums.sum(min_count=1).div(persons, axis=0).round(4)


def summarise_series(
    parts: Sequence[PathLike], remark: str, out: PathLike, figure: PathLike
) -> None:
    import matplotlib as mpl

    from popweave.report.figures.exhibit import STYLE
    from popweave.report.figures.series import draw_series

    texts = dict.fromkeys(["scenario", "country"], unescape)
    series = pd.concat(pd.read_csv(path, converters=texts) for path in parts)
    write_csv(out, series)
    with mpl.rc_context(STYLE):  # type: ignore[arg-type]
        draw_series(series).save(Path(figure), remark)
