"""Load results into pandas."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from popweave.core import layout
from popweave.core.csvfile import unescape
from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.output.parquet import read_metadata

Selection = str | Iterable[str] | None


def population_files(
    results_dir: PathLike, country: Selection = None, region: Selection = None
) -> dict[str, Path]:
    """The population file of each selected region in a run's `regions.csv`."""
    listing = Path(results_dir, "regions.csv")
    if not listing.is_file():
        raise InputError(results_dir, "has no regions.csv; is it the folder of a finished run?")
    with listing.open(newline="", encoding="utf-8-sig") as file:
        rows = [{k: unescape(v) for k, v in row.items()} for row in csv.DictReader(file)]
    for column, selection in (("country", country), ("region", region)):
        if selection is None:
            continue
        wanted = {selection} if isinstance(selection, str) else set(selection)
        known = {row[column] for row in rows}
        for code in sorted(wanted - known):
            raise InputError(listing, f"has no {column} {code!r}{suggest(code, sorted(known))}")
        rows = [row for row in rows if row[column] in wanted]
    return {
        row["region"]: layout.region_file(
            results_dir, layout.POPULATION, row["country"], row["region"]
        )
        for row in rows
    }


def read(
    results_dir: PathLike,
    country: Selection = None,
    region: Selection = None,
    columns: Sequence[str] | None = None,
    labels: bool = False,
) -> pd.DataFrame:
    """One row per person of the chosen countries or regions (one code, or several).

    With `labels`, coded columns become categoricals of their labels, missing where unavailable.
    """
    tables, code_book = [], {}
    for path in population_files(results_dir, country, region).values():
        code_book = read_metadata(path)["code_book"]
        with path.open("rb") as file:
            parquet = pq.ParquetFile(file)
            names = parquet.schema_arrow.names
            for name in set(columns or ()) - set(names):
                raise InputError(path, f"has no column {name!r}{suggest(name, names)}")
            table = parquet.read(columns)
        if "REGION" in table.column_names:  # one byte cannot number the regions of a whole run
            wide = table["REGION"].cast(pa.dictionary(pa.int32(), pa.string()))
            table = table.set_column(table.column_names.index("REGION"), "REGION", wide)
        tables.append(table)
    if not tables:
        raise InputError(results_dir, "no region is selected")
    frame = pa.concat_tables(tables, promote_options="permissive").to_pandas()
    for name in code_book if labels else ():
        if name in frame and code_book[name]:
            positions = pd.Index(map(int, code_book[name])).get_indexer(frame[name])
            frame[name] = pd.Categorical.from_codes(positions, list(code_book[name].values()))
    return frame
