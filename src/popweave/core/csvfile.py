"""CSV for people: text that a spreadsheet would run as a formula stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from popweave.core.files import PathLike, atomic

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"(?!-[\d.]+$)'*[=+\-@\t\r]")


def escape(cell: Any) -> Any:
    if cell != cell:  # NaN
        return ""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell


def write_rows(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    _write_escaped(path, header, (map(escape, row) for row in rows))


def write_csv(path: PathLike, frame: "pd.DataFrame") -> None:
    columns = []
    for _, column in frame.items():
        cells = column.astype(object).where(column.notna(), None).tolist()
        columns.append(cells if column.dtype.kind in "iufb" else map(escape, cells))
    _write_escaped(path, list(frame.columns), zip(*columns, strict=True))


def _write_escaped(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    with atomic(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(escape, header))
        writer.writerows(rows)
