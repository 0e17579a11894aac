"""Cross-tables of a population, counted from its templates and their copies."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.summary import Region, Selection
from popweave.results.options import Cut, Where
from popweave.results.question import ZONE, Columns, Question, add_up, column_list, over_series

if TYPE_CHECKING:
    from popweave.results.zones.zones import GivenZones

_THREADS = 2  # Arrow decodes without Python's lock, and that is half of the work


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
    zones: "GivenZones" = None,
    id_column: str | None = None,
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
        zones: Polygons to count by, as a file or a GeoDataFrame. They add the column ZONE, which is
            "" outside them. A grid's cell is shared by area, so the counts have fractions.
        id_column: The column that names the zones. By default the index, or the row's number.
        series: Ask every year of the series, and add `scenario` and `year`.

    Example:
        >>> popweave.tabulate("results/demo", ["COUNTRY", "GENDER"], mean="AGE_YEARS")
        >>> popweave.tabulate("results/demo", "AGE_YEARS", cut={"AGE_YEARS": [15, 65]})
        >>> popweave.tabulate("results/demo", "AGE", zones="districts.gpkg", id_column="code")
    """
    if level not in ("person", "household"):
        raise InputError("level", f"{level!r} is neither 'person' nor 'household'")
    zoned = zones is not None or id_column is not None
    by = [name for name in column_list(by) if not (zoned and name == ZONE)]
    question = Question.of(
        results, by, country, region, labels, where=where, cut=cut, mean=mean, taken=["count"]
    )
    if zoned:
        return question.finish(_by_zone(question, f"{level}s", zones, id_column))

    def count(region: Region) -> list[pa.Table]:
        parts = question.count_level(region, f"{level}s")
        return [question.with_areas(counts, region) for counts in parts]

    with ThreadPoolExecutor(_THREADS) as pool:
        parts = chain.from_iterable(pool.map(count, question.regions))
        return question.finish(_table(question, parts, question.by, f"{level}s"))


def _table(
    question: Question, parts: Iterable[pa.Table], keys: list[str], level: str
) -> pd.DataFrame:
    counts = add_up(parts, keys).to_pandas()
    table = counts[keys].assign(count=counts[level].round(3), **question.means(counts, level))
    return table.sort_values(keys, ignore_index=True)


def _by_zone(
    question: Question, level: str, given: "GivenZones", id_column: str | None
) -> pd.DataFrame:
    # These load the libraries for shapes, which other tables do without.
    from popweave.results.zones.zones import Zones
    from popweave.results.zones.zoning import Zoning

    zones = Zones.of(given, id_column)
    assert zones is not None
    zoning = Zoning(question.regions, zones)
    parts = (
        question.with_areas(counts, region)
        for region in question.regions
        for counts in zoning.count(question, region)
    )
    table = _table(question, parts, [ZONE, *question.by], level)
    table = table[table["count"] > 0]
    return zones.listed(table, zeros=[] if question.by else ["count"])
