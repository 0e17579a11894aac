"""Stata, SPSS, SAS and R files, as numeric codes. Labels differ by country, and repeat."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from popweave.core.errors import InputError
from popweave.files.readers.text import key

Labels = dict[str, dict[Any, str]]
R_SUFFIXES = (".rda", ".rdata", ".rds")
_READSTAT = {".sav": "sav", ".zsav": "sav", ".por": "por", ".sas7bdat": "sas7bdat", ".xpt": "xport"}
SUFFIXES = (".dta", *_READSTAT, *R_SUFFIXES)
TITLES = "titles"  # among the `attrs` of a frame that was read: the label of each column
_CHUNK = 250_000


def read_statfile(
    path: Path, source: str, columns: Sequence[str] | None = None, item: str | None = None
) -> tuple[pd.DataFrame, Labels]:
    """The file's columns, or those of `columns` that it has, and their value labels."""
    wanted = None if columns is None else {key(name) for name in columns}

    def keep(name: str) -> bool:
        return wanted is None or key(name) in wanted

    suffix = path.suffix.lower()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if suffix not in R_SUFFIXES:
                return (_stata if suffix == ".dta" else _spss_or_sas)(path, keep)
            from popweave.files.readers.rfiles import read_r

            return read_r(path, source, keep, item)
    except (MemoryError, InputError):
        raise
    except Exception as error:  # the parsers raise all kinds on a damaged file
        raise InputError(source, f"is not a readable {suffix} file ({error})") from None


def _stata(path: Path, keep: Callable[[str], bool]) -> tuple[pd.DataFrame, Labels]:
    """pandas reads the rows, being several times faster than ReadStat on a wide file."""
    import pyreadstat

    meta = _readstat(pyreadstat.read_dta, path, metadataonly=True)[1]
    columns = [name for name in meta.column_names if keep(name)]
    rows = max(1000, _CHUNK * 40 // max(len(meta.column_names), 40))
    with pd.read_stata(
        path, columns=columns, convert_categoricals=False, convert_dates=False, chunksize=rows
    ) as reader:
        chunks = [chunk.copy() for chunk in reader] if columns else []
    frame = pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame(columns=columns)
    return _described(frame, meta), _labels(meta)


def _spss_or_sas(path: Path, keep: Callable[[str], bool]) -> tuple[pd.DataFrame, Labels]:
    import pyreadstat

    read = getattr(pyreadstat, f"read_{_READSTAT[path.suffix.lower()]}")
    meta = _readstat(read, path, metadataonly=True)[1]
    columns = [name for name in meta.column_names if keep(name)]
    options = {"usecols": columns, "disable_datetime_conversion": True}
    return _described(_readstat(read, path, **options)[0], meta), _labels(meta)


def _readstat(read: Callable[..., Any], path: Path, **options: Any) -> Any:
    import pyreadstat

    try:
        return read(str(path), **options)
    except (pyreadstat.ReadstatError, UnicodeError):  # every byte is a character in Latin-1
        return read(str(path), encoding="LATIN1", **options)


def _described(frame: pd.DataFrame, meta: Any) -> pd.DataFrame:
    """A variable's label may give its unit."""
    frame.attrs[TITLES] = {name: text for name, text in meta.column_names_to_labels.items() if text}
    return frame


def _labels(meta: Any) -> Labels:
    return {
        name: {code: _mended(str(text)) for code, text in labels.items()}
        for name, labels in meta.variable_value_labels.items()
    }


def _mended(label: str) -> str:
    """Undo a wrong guess. Stata before 14 names no encoding, and one bad label forces Latin-1."""
    for guessed, true in (("cp1252", "utf-8"), ("latin-1", "utf-8"), ("latin-1", "cp1252")):
        with suppress(UnicodeError):
            return label.encode(guessed).decode(true)
    return label
