"""The table inside a text file or a spreadsheet: its header, and rows without the trimmings."""

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd

from popweave.core.errors import InputError
from popweave.readers.numbers import is_number
from popweave.readers.text import key

log = logging.getLogger(__name__)

Row = tuple[int, list[str]]  # the line number and the cells
_HEAD = 60  # the header is looked for in this many rows
_TOTAL = re.compile(r"(grand |sub-?)?(total[es]?|totaal|sum|summe|gesamt|insgesamt):?", re.I)
_CREDIT = re.compile(r"(data )?(sources?|notes?|quelle|fuente) ?:", re.I)
_NOTE = re.compile(r"[*#\u2020\u00a9(\[]|(sources?|notes?|quelle|fuente)\b|.*\w: |(\S+ ){3}", re.I)


def split(text: str, source: str, expected: Sequence[str]) -> tuple[list[Row], str]:
    """The rows of delimited text, and its delimiter."""
    declared = re.match(r'"?sep=(.)"?[ ,;]*(?=[\r\n])', text)
    if declared:
        return list(_rows(text[declared.end() :], declared[1], source)), declared[1]
    wanted, start = {key(name) for name in expected}, text[:200_000]

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = [cells for _, cells in islice(_rows(start, delimiter, source, False), _HEAD)]
        except InputError:
            return -1, 0
        named = max((len(wanted & set(map(key, cells))) for cells in rows), default=0)
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        return named, max(widths.values(), default=0)

    delimiter = max("\t;,|", key=merit)
    if not merit(delimiter)[1]:
        delimiter = ","
    return list(_rows(text, delimiter, source)), delimiter


def _rows(text: str, delimiter: str, source: str, whole: bool = True) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from io.StringIO(text, newline="")
        ended = True

    reader, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if ended and whole:  # the reader ran off the end while it was inside a field
                raise csv.Error("a quotation mark is never closed")
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(source, f"is not a readable table: {error}", f"line {line}") from None


def workbook_rows(path: Path, source: str, expected: Sequence[str]) -> list[Row]:
    """The rows of the sheet that has the expected columns, else of the first one with any."""
    import openpyxl

    try:
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs declare them wrongly
                rows = enumerate(sheet.iter_rows(), 1)
                sheets[sheet.title] = [(n, [_cell(cell) for cell in row]) for n, row in rows]
    except Exception as error:
        raise InputError(source, f"is not a readable Excel file ({error})") from None
    wanted = {key(name) for name in expected}
    named = {
        title: max((len(wanted & set(map(key, cells))) for _, cells in rows[:_HEAD]), default=0)
        for title, rows in sheets.items()
        if any(any(cells) for _, cells in rows)
    }
    best = [title for title, count in named.items() if count == max(named.values())]
    if len(best) > 1:
        log.warning(f"{source}: read the sheet {best[0]!r} and not {', '.join(best[1:])}")
    return sheets[best[0]] if best else []


def _cell(cell: object) -> str:
    value, shown = getattr(cell, "value", None), getattr(cell, "number_format", None) or ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and set(shown) == {"0"}:  # a code such as 007
        return str(value).zfill(len(shown))
    return "" if value is None else str(value).strip()


def frame(rows: list[Row], source: str, expected: Sequence[str], unit: str) -> pd.DataFrame:
    """Text cells under the header, indexed by line number."""
    rows = [row for row in rows if any(row[1])]
    if not rows:
        raise InputError(source, "is empty")
    at = _header(rows, expected)
    header, body = rows[at][1], [row for row in rows[at + 1 :] if row[1] != rows[at][1]]
    width, named = len(header), sum(map(bool, header))
    skipped = []
    while body and _is_note(body[-1][1], named):
        skipped.append(body.pop()[0])
    kept = {}
    for line, cells in body:
        first = next(filter(None, cells))
        if is_total(first) or (first[0] == "#" and _is_note(cells, named)):
            skipped.append(line)
        elif any(cells[width:]):
            cause = f"has {len(cells)} cells under {width} headers; is a separator not quoted?"
            raise InputError(source, cause, f"{unit} {line}")
        else:
            kept[line] = cells[:width] + [""] * (width - len(cells))
    if skipped:
        log.warning(f"{source}: skipped totals or notes in {unit} {sorted(skipped)[:10]}")
    table = pd.DataFrame(list(kept.values()), index=list(kept), columns=range(width), dtype=str)
    used = [i for i in range(width) if header[i] or (table[i] != "").any()]
    return table[used].set_axis([" ".join(header[i].split()) for i in used], axis=1)


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(text) is not None


def _header(rows: list[Row], expected: Sequence[str]) -> int:
    """The row that names most expected columns, else the first as wide as the table."""
    head, wanted = [cells for _, cells in rows[:_HEAD]], {key(name) for name in expected}
    filled = [sum(map(bool, cells)) for cells in head]
    usual = sorted(filled)[len(filled) // 2]
    wide = [
        i
        for i, count in enumerate(filled)
        if count >= max(usual - 1, min(max(filled), 2))
        and not (head[i][0].startswith("# ") and i + 1 < len(head))
    ] or [0]
    return max(wide, key=lambda i: (len(wanted & set(map(key, head[i]))), -i))


def _is_note(cells: list[str], width: int) -> bool:
    """Prose in a row that is mostly empty. A short row of data is left to be refused."""
    filled = [cell for cell in cells if cell]
    if _CREDIT.match(filled[0]):  # its own commas may have cut it into what looks like data
        return True
    if len(filled) == 1:
        return bool(_NOTE.match(filled[0]) or (width > 2 and " " in filled[0]))
    few = len(filled) < width and not any(map(is_number, filled))
    return few and _NOTE.match(filled[0]) is not None
