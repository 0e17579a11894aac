"""The downloads that the manifest pins. Their content is known, so nothing is guessed about it."""

import csv
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from popweave.core.files import PathLike, sha256
from popweave.files.download.manifest import shipped_sources
from popweave.files.readers.text import key


def is_pinned(file: PathLike) -> bool:
    """Whether a file, under `downloads/` or in a mirror, is one of the manifest's, unchanged."""
    path = Path(file)
    for name, source in shipped_sources().items():
        if source.sha256 and path.as_posix().endswith(f"/{name}") and path.is_file():
            if source.member or source.parts:  # the checksum is that of what it was taken from
                return True
            return _digest(path.resolve(), path.stat().st_mtime_ns) == source.sha256
    return False


def read_csv(path: Path, expected: Sequence[str]) -> pd.DataFrame | None:
    """Text cells by line; or None unless the file is UTF-8 with commas, and begins with its header."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header = [" ".join(name.split()) for name in next(csv.reader(file), [])]
        if len(header) < 2 or set(map(key, header)).isdisjoint(map(key, expected)):
            return None
        places = [str(place) for place in range(len(header))]
        cells = pyarrow.csv.read_csv(
            path,
            pyarrow.csv.ReadOptions(column_names=places, skip_rows=1, use_threads=False),
            pyarrow.csv.ParseOptions(newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(places, pa.string())),
        )
    except (UnicodeError, csv.Error, pa.ArrowInvalid):
        return None
    trimmed = [pc.utf8_trim_whitespace(column) for column in cells.columns]
    frame = pa.table(trimmed, places).to_pandas(use_threads=False).set_axis(header, axis=1)
    frame = frame.set_axis(range(2, len(frame) + 2))
    return frame.loc[(frame != "").any(axis=1), [bool(name) for name in header]]


def plain_numbers(texts: pd.Series) -> pd.Series | None:
    """A column as floats, or None unless each cell is a plain number, empty or `NA`."""
    cells = pa.array(texts.mask(texts.isin(["", "NA"])), pa.string(), from_pandas=True)
    try:
        return pd.Series(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False), texts.index)
    except pa.ArrowInvalid:
        return None


@lru_cache(maxsize=256)
def _digest(path: Path, version: int) -> str:
    return sha256(path)
