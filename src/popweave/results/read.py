"""A run's persons in pandas."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from popweave.core.files import PathLike
from popweave.files.output.households import Households
from popweave.files.output.parquet import persons
from popweave.files.output.summary import Region, Selection
from popweave.results.folder import Results
from popweave.results.options import Where
from popweave.results.question import AREAS, Columns, Question, column_list, over_series

_IDS = ["HOUSEHOLD_ID", "PERSON_ID"]
_CHOSEN = " chosen"  # no column's name starts with a space


@over_series
def read(
    results_dir: PathLike,
    country: Selection = None,
    region: Selection = None,
    columns: Columns | None = None,
    labels: bool = False,
    ids: bool = False,
    *,
    where: Where = None,
    series: bool = False,
) -> pd.DataFrame:
    """Load the persons, with a row for each.

    A household's members are adjacent, the head first. HID starts again in each region.

    Args:
        results_dir: The run's folder.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        columns: Only these columns, which may include COUNTRY. By default all.
        labels: Labels in place of codes, and the names of countries and regions.
        ids: Add HOUSEHOLD_ID and PERSON_ID, which are unique in the run whatever is selected.
        where: Only the persons who match.
        series: Read every year of the series, and add `scenario` and `year`.

    Example:
        >>> popweave.read("results/demo", country="XAG", columns="AGE_YEARS", ids=True)
        >>> popweave.read("results/demo", region="XAGr101", where={"GENDER": "female"}, labels=True)
    """
    results = Results.of(results_dir)
    wanted = ["REGION", "HID", *results.schema.names] if columns is None else column_list(columns)
    stored = [name for name in wanted if name not in (*AREAS, "HID")]
    question = Question.of(results, (), country, region, labels, where=where)
    results.require(stored)
    tables = [
        table.select([*wanted, *(_IDS if ids else ())])
        for region in question.regions
        for table in _rows(question, region, stored, ids)
    ]
    return question.finish(pa.concat_tables(tables, promote_options="permissive").to_pandas())


def _rows(question: Question, region: Region, columns: list[str], ids: bool) -> Iterator[pa.Table]:
    def marked(part: Households) -> Households:
        if (chosen := question.chosen(part.members)) is None:
            return part
        members = part.members.append_column(
            pa.field(_CHOSEN, pa.int8(), nullable=False), [chosen.view(np.int8)]
        )
        return Households(members, part.sizes, part.copies)

    homes_before, persons_before = question.results.ids_before[region.code]
    for table in persons(map(marked, question.parts(region, columns))):
        zeros = np.zeros(len(table), dtype=np.int32)
        for name, code in zip(AREAS, (region.country, region.code), strict=True):
            if name not in table.column_names:
                table = table.append_column(name, pa.DictionaryArray.from_arrays(zeros, [code]))
        if ids:
            homes = table["HID"].to_numpy().astype(np.int64) + homes_before
            table = table.append_column(_IDS[0], [homes])
            table = table.append_column(_IDS[1], [np.arange(len(table)) + persons_before + 1])
            persons_before += len(table)
        yield table.filter(table[_CHOSEN].cast(pa.bool_())) if question.where else table
