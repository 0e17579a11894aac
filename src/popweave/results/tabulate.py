"""Cross-tables of a population, counted from its templates and their copies."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pyarrow as pa

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.summary import Region, Selection
from popweave.results.options import Cut, Where
from popweave.results.question import COUNTS as COUNTS
from popweave.results.question import Columns, Question, add_up, over_series


@over_series
def tabulate(
    results: PathLike,
    by: Columns = (),
    level: str = "person",
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    *,
    where: Where = None,
    cut: Cut = None,
    mean: Columns = (),
    series: bool = False,
) -> pd.DataFrame:
    """Count persons or households by their attributes.

    The table has the columns `by` and `count`. A combination that nobody has gets no row.

    Args:
        results: The run's folder.
        by: The columns to count by, which may include COUNTRY and REGION.
        level: "person", or "household". A household has the personal attributes of its head.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        labels: Labels in place of codes, and the names of countries and regions.
        where: Only the persons who match, and the households that have such a member.
        cut: The edges of classes, for numbers in `by`.
        mean: Columns to add as `mean_<column>`, over those of a row whose value is known.
        series: Ask every year of the series, and add `scenario` and `year`.

    Example:
        >>> popweave.tabulate("results/demo", ["COUNTRY", "GENDER"], mean="AGE_YEARS")
        >>> popweave.tabulate("results/demo", "AGE_YEARS", cut={"AGE_YEARS": [15, 65]})
    """
    if level not in ("person", "household"):
        raise InputError("level", f"{level!r} is neither 'person' nor 'household'")
    question = Question.of(
        results, by, country, region, labels, where=where, cut=cut, mean=mean, taken=["count"]
    )

    def count(region: Region) -> pa.Table:
        return question.with_areas(question.count_region(region), region)

    with ThreadPoolExecutor(4) as pool:  # Arrow decodes without Python's lock
        counts = add_up(pool.map(count, question.regions), question.by).to_pandas()
    if question.stored:
        counts = counts[counts[f"{level}s"] > 0]
    means = question.means(counts, f"{level}s")
    table = counts[question.by].assign(count=counts[f"{level}s"], **means)
    return question.finish(table.sort_values(question.by, ignore_index=True))


def count_region(region: Region, by: Sequence[str]) -> pa.Table:
    return Question.of(region.results, by).count_region(region)
