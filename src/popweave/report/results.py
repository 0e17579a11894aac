"""Read back a table that the run itself wrote."""

import pandas as pd

from popweave.core.csvfile import unescape
from popweave.core.files import PathLike

_CODES = ["region", "country", "GDLcode", "iso_code"]


def read_result(file: PathLike) -> pd.DataFrame:
    """Only an empty cell is missing, and codes such as `007`, `NA` and `=1` are what they were."""
    table = pd.read_csv(file, dtype=dict.fromkeys(_CODES, str), keep_default_na=False, na_values="")
    for name in table.columns.intersection(_CODES):
        table[name] = table[name].map(unescape, na_action="ignore")
    return table
