"""Load results into pandas."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.parquet import persons, read_households, read_metadata, with_region
from popweave.files.output.summary import Selection, list_regions
from popweave.results.totals import counts_before


def read(
    results_dir: PathLike,
    country: Selection = None,
    region: Selection = None,
    columns: Sequence[str] | None = None,
    labels: bool = False,
    ids: bool = False,
) -> pd.DataFrame:
    """One row per person of the chosen countries or regions (one code, or several).

    With `labels`, coded columns become categoricals of their labels, missing where unavailable.
    HID starts anew in each region. `ids` adds HOUSEHOLD_ID and PERSON_ID, which are unique in the
    run and do not depend on the selection.
    """
    tables, code_book = [], dict[str, dict[str, str]]()
    stored = None if columns is None else [n for n in columns if n not in ("REGION", "HID")]
    before = counts_before(results_dir) if ids else {}
    for own in list_regions(results_dir, country, region):
        code_book |= read_metadata(own.households)["code_book"]
        households, people = before.get(own.code, (0, 0))
        for table in persons(read_households(own.households, stored)):
            table = with_region(table, own.code)
            # One byte cannot number the regions of a whole run.
            wide = table["REGION"].cast(pa.dictionary(pa.int32(), pa.string()))
            table = table.set_column(0, "REGION", wide)
            chosen = table if columns is None else table.select(list(columns))
            if ids:
                rows = np.arange(people + 1, (people := people + len(table)) + 1)
                homes = table["HID"].to_numpy().astype(np.int64) + households
                chosen = chosen.append_column("HOUSEHOLD_ID", [homes])
                chosen = chosen.append_column("PERSON_ID", [rows])
            tables.append(chosen)
    frame = pa.concat_tables(tables, promote_options="permissive").to_pandas()
    return labelled(frame, code_book) if labels else frame


def labelled(frame: pd.DataFrame, code_book: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    for name, book in code_book.items():
        if name in frame and book:
            positions = pd.Index(map(int, book)).get_indexer(frame[name])
            frame[name] = pd.Categorical.from_codes(positions, list(book.values()))
    return frame


def column_list(columns: str | Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """One name, several, or `A,B`. None may be `taken` by a column of the result."""
    names = columns.split(",") if isinstance(columns, str) else columns
    listed = list(dict.fromkeys(filter(None, (name.strip() for name in names))))
    for name in (name for name in listed if name in taken):
        raise InputError("by", f"the result has its own column {name!r}")
    return listed
