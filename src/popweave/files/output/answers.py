"""A table as a file, in the format that the file's name says."""

import io
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from popweave.core.csvfile import write_csv
from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic

_EXCEL_ROWS = 2**20 - 1  # below the header
# Names that promise a format that is not written. Any other name, such as `ages.txt`, gets CSV.
_OTHER_FORMATS = (
    ".7z .arrow .bz2 .db .dbf .docx .dta .duckdb .feather .fgb .geojson .gz .h5 .htm .html "
    ".jpg .json .kml .nc .ods .pdf .pickle .pkl .png .rda .rdata .rds .sav .shp .sqlite .svg .tif "
    ".tiff .tsv .xls .xlsb .xlsm .xml .xz .yaml .zip .zst"
)


def write_table(path: PathLike, table: pd.DataFrame) -> None:
    """Points become GeoParquet, or in CSV and Excel the columns `lon` and `lat`."""
    check_table_name(path)
    WRITERS.get(Path(path).suffix.lower(), _write_csv)(path, table)


def check_table_name(path: PathLike) -> None:
    """For a command to call before it starts on the work."""
    if Path(path).suffix.lower() in _OTHER_FORMATS.split() - WRITERS.keys():
        raise InputError(path, f"a table must end in one of {', '.join(WRITERS)}")
    if Path(path).is_dir():
        raise InputError(path, "is a folder; name a file")


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    if not hasattr(table, "to_crs"):
        return table
    points = table.geometry.to_crs(4326)
    return table.drop(columns="geometry").assign(lon=points.x, lat=points.y)


def _write_csv(path: PathLike, table: pd.DataFrame) -> None:
    write_csv(path, _flat(table))


def _write_parquet(path: PathLike, table: pd.DataFrame) -> None:
    # `aggregate` names zones by numbers, and the rest by an empty text.
    mixed = [n for n in table if pd.api.types.infer_dtype(table[n]).startswith("mixed")]
    with atomic(path) as partial, partial.open("wb") as file:
        texts = table.astype({name: "str" for name in mixed if table[name].dtype == object})
        texts.to_parquet(file, compression="zstd", index=False)


def _write_excel(path: PathLike, table: pd.DataFrame) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(table) > _EXCEL_ROWS:
        cause = f"would have {len(table):,} rows, and Excel takes {_EXCEL_ROWS:,}; use .parquet"
        raise InputError(path, cause)
    book = Workbook(write_only=True)
    sheet = book.create_sheet("popweave")

    def cell(value: Any) -> Any:
        if not (isinstance(value, str) or (isinstance(value, float) and math.isinf(value))):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
        text.data_type = "s"  # also if it looks like a formula
        return text

    table = _flat(table)
    sheet.append(list(map(cell, table.columns)))
    for row in table.astype(object).where(table.notna(), None).itertuples(index=False):
        sheet.append(list(map(cell, row)))
    with atomic(path) as partial:
        book.save(partial)


def _write_geopackage(path: PathLike, table: pd.DataFrame) -> None:
    if not hasattr(table, "to_crs"):
        raise InputError(path, "would have no shapes; name a .csv, .parquet or .xlsx file")
    labelled = table.select_dtypes("category").columns
    # GDAL can miss a full disk, so Python writes the bytes.
    table.astype(dict.fromkeys(labelled, object)).to_file(
        content := io.BytesIO(), driver="GPKG", layer="popweave", index=False
    )
    with atomic(path) as partial:
        partial.write_bytes(content.getbuffer())


WRITERS: dict[str, Callable[[PathLike, pd.DataFrame], None]] = {
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".geoparquet": _write_parquet,
    ".xlsx": _write_excel,
    ".gpkg": _write_geopackage,
}
