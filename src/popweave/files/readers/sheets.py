"""The table inside a text file or a spreadsheet: its header, and rows without the trimmings."""

import csv
import io
import json
import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile, zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from popweave.core.errors import InputError, suggest
from popweave.core.guesses import say_guess
from popweave.files.readers.numbers import is_number
from popweave.files.readers.text import key
from popweave.files.readers.units import scale
from popweave.files.readers.words import is_total, is_unknown

log = logging.getLogger(__name__)

Row = tuple[int, list[str]]  # the line number and the cells
_HEAD = 60  # the header is looked for in this many rows
_SOURCE = r"(data )?(sources?|(foot)?notes?|quellen?|fuentes?|fontes?|notas?|bron|k\u00e4lla|kilde)"
_DESCRIBES = re.compile(
    r"!!|\b(estimate|number|count|total|persons|people|households|percent)\b", re.I
)
_AREA = re.compile(
    r"(geo\w*|zones?|areas?|regions?|districts?|states?|provinces?|count(y|ry)|municipality|tract"
    r"|ward|lga|sa\d|row labels)( (names?|codes?)| ?\(.*\))?",
    re.I,
)
_CREDIT = re.compile(rf"{_SOURCE} ?:", re.I)
_NOTE = re.compile(
    rf"[*#\u2020\u00a9(\[\u00b9\u00b2]|___|\d\) |{_SOURCE}\b|.*\w: |(\S+ ){{3}}", re.I
)


def split(text: str, source: str, expected: Sequence[str]) -> tuple[list[Row], str]:
    """The rows of delimited text, and its delimiter."""
    if re.match(r"\s*\[\s*\[", text):  # the US Census's API answers with a JSON list of rows
        with suppress(ValueError, TypeError):
            listed = enumerate(json.loads(text), 1)
            return [(n, [_cell(value, "") for value in row]) for n, row in listed], ","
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

    eurostat = re.match(r"(\w+,)+\w+\\\w+\t", text)  # `sex,age,geo\time`, and then tabs
    delimiter = "\t" if eurostat else max("\t;,|", key=merit)
    if not merit(delimiter)[1]:
        lines = [line.split() for line in start.splitlines()[:_HEAD] if line.strip()]
        aligned = len(set(map(len, lines))) == 1 and lines[0][1:] and _has_counts(lines[-1])
        delimiter = " " if aligned or re.match(r'"[^"]*" "', text) else ","  # R's write.table
    rows = list(_rows(text, delimiter, source))
    if re.match(r'".*\r?\n"', text) and {len(c) for _, c in rows[1:] if c} == {len(rows[0][1]) + 1}:
        rows[0][1].insert(0, "")  # it gives the names of rows no header
    elif eurostat:
        rows[0][1][0] = rows[0][1][0].partition("\\")[0]
        rows = [(line, cells[0].split(",") + cells[1:]) for line, cells in rows if cells]
    return rows, delimiter


def _rows(text: str, delimiter: str, source: str, whole: bool = True) -> Iterator[Row]:
    ended, guarded = False, '="' in text

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from io.StringIO(text, newline="")
        ended = True

    reader, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if ended and whole:  # the reader ran off the end while it was inside a field
                raise csv.Error("a quotation mark is never closed")
            # `="007"` is how an export keeps a spreadsheet from dropping the zeros.
            cells = [c[2:-1] if c[:2] == '="' else c for c in cells] if guarded else cells
            yield line, list(map(str.strip, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(source, f"is not a readable table: {error}", f"line {line}") from None


def workbook_rows(
    path: Path, source: str, expected: Sequence[str], old: bool, sheet: str | None = None
) -> list[Row]:
    """The rows of that `sheet`, or of the one with the expected columns, or the first with numbers."""
    try:
        sheets = dict(_old_sheets(path) if old else _sheets(path))
    except Exception as error:
        raise InputError(source, f"is not a readable Excel file ({error})") from None
    if sheet and sheet not in sheets:
        raise InputError(source, f"has no sheet {sheet!r}{suggest(sheet, sheets)}")
    wanted = {key(name) for name in expected}
    named = {
        title: (
            max(len(wanted & set(map(key, cells))) for _, cells in rows[:_HEAD]),
            any(_has_counts(cells) for _, cells in rows[:_HEAD]),
        )
        for title, rows in sheets.items()
        if any(any(cells) for _, cells in rows) and sheet in (None, title)
    }
    best = [title for title, count in named.items() if count == max(named.values())]
    if len(best) > 1:
        say_guess(source, f"read the sheet {best[0]!r} and not {', '.join(best[1:])}")
    return sheets[best[0]] if best else []


def _sheets(path: Path) -> Iterator[tuple[str, list[Row]]]:
    import openpyxl

    with path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs declare them wrongly
            rows = enumerate(sheet.iter_rows(), 1)
            yield (
                sheet.title,
                [(n, [_cell(c.value, c.number_format or "") for c in row]) for n, row in rows],
            )


def _old_sheets(path: Path) -> Iterator[tuple[str, list[Row]]]:
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, logfile=io.StringIO())

    def text(cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a number
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(cell.value, getattr(shown, "format_str", None) or "")

    for sheet in book.sheets():
        yield sheet.name, [(n, list(map(text, row))) for n, row in enumerate(sheet.get_rows(), 1)]


def _cell(value: object, shown: str) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and set(shown) == {"0"}:  # a code such as 007
        return str(value).zfill(len(shown))
    return "" if value is None else str(value).strip()


def frame(
    rows: list[Row], source: str, expected: Sequence[str], unit: str
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Text cells under the header, by line number; and what titles say of each column's unit."""
    rows = [row for row in rows if any(row[1]) and not row[1][0].startswith("```")]
    if not rows:
        raise InputError(source, "is empty")
    at = _header(rows, expected)
    header, body = rows[at][1], [row for row in rows[at + 1 :] if row[1] != rows[at][1]]
    named = sum(map(bool, header))
    shapes = {_shape(cells[0]) for _, cells in body[:_HEAD] if sum(map(bool, cells)) >= named}
    end = _footer(body, named, shapes)
    body, notes = body[:end], body[end:]
    skipped = [line for line, _ in notes]
    title = next((cell for _, cells in rows[:at] + notes for cell in cells if scale(cell) > 1), "")
    units: dict[int, str] = {}
    above = rows[at - 1][1] if at else []
    if sum(map(bool, above)) > 1 and (not header[0] or len(set(filter(None, header))) < named):
        header = _joined(above, header)
    if stub := _stub(header, [cells for _, cells in body[:_HEAD]], expected):
        say_guess(source, f"took {stub[0]!r} in {unit} {body.pop(0)[0]} for a header")
        header = [*stub, *header[len(stub) :]]
    while body and _is_header(body[0][1], [c for _, c in body[1:_HEAD]]):
        skipped.append(body[0][0])
        below = body.pop(0)[1]
        units |= {i: cell for i, cell in enumerate(below) if scale(cell) > 1}
        if not _numbers_columns(below) and any(
            low and not top for top, low in zip_longest(header, below)
        ):
            header = _joined(header, below)
    kept, width = {}, len(header)
    for line, cells in body:
        if cells[0][:1] == "#" and _is_note(cells, named, shapes):
            skipped.append(line)
        elif any(cells[width:]):
            cause = f"has {len(cells)} cells under {width} headers; is a separator not quoted?"
            raise InputError(source, cause, f"{unit} {line}")
        else:
            kept[line] = cells[:width] + [""] * (width - len(cells))
    if skipped:
        log.warning(f"{source}: skipped descriptions or notes in {unit} {sorted(skipped)[:10]}")
    grid = np.array(list(kept.values()), dtype=object).reshape(len(kept), width)
    names = {i: " ".join(header[i].split()) for i in range(width) if header[i] or grid[:, i].any()}
    for i in [i for i, name in names.items() if not name][1:]:  # Destatis names no stub column
        names[i] = f"column {i + 1}"
        if any(map(is_number, grid[:_HEAD, i])):
            del names[i]
    said = {name: units.get(i, title) for i, name in names.items() if title or i in units}
    return pd.DataFrame(grid[:, list(names)], list(kept), list(names.values()), dtype=object), said


def plain_frame(rows: list[Row], expected: Sequence[str]) -> pd.DataFrame:
    """Every row under the one that names most `expected` columns, with nothing joined or skipped."""
    rows, wanted = [row for row in rows if any(row[1])], set(map(key, expected))
    named = [len(wanted.intersection(map(key, cells))) for _, cells in rows[:_HEAD]]
    (_, header), *body = rows[named.index(max(named)) :]
    width = len(header)
    cells = [cells[:width] + [""] * (width - len(cells)) for _, cells in body]
    names = [" ".join(name.split()) for name in header]
    frame = pd.DataFrame(cells, [line for line, _ in body], names, dtype=object)
    return frame.loc[:, [bool(name) for name in names]]


def _stub(header: list[str], body: list[list[str]], expected: Sequence[str]) -> list[str]:
    """The names of the first columns, if a cross-table has them on a row of their own.

    An area whose counts are all left empty looks the same, so there must be a further sign.
    """
    if len(body) < 2:
        return []
    first, *rest = body
    stub = list(takewhile(bool, first))
    width = len(stub)
    if not stub or any(first[width:]) or width >= sum(map(bool, header[1:])) + 1:
        return []
    if any(map(is_number, stub)) or not any(map(is_number, rest[0][width:])):
        return []
    coded = all(re.search(r"\d", row[0]) for row in rest[:3]) and not re.search(r"\d", stub[0])
    named = key(stub[0]) in map(key, expected) or _AREA.fullmatch(stub[0])
    return stub if coded or named or not header[0] or len(first) < len(header) - 1 else []


def _footer(body: list[Row], width: int, shapes: set[str]) -> int:
    """Where the notes begin. After a credit or a gap, a legend of symbols belongs to them."""
    end = len(body)
    for at in range(len(body) - 1, -1, -1):
        line, cells = body[at]
        note, apart = _is_note(cells, width, shapes), at and line > body[at - 1][0] + 1
        if note and (end == at + 1 or apart or _CREDIT.match(cells[0])):
            end = at
        elif _has_counts(cells) or sum(map(bool, cells)) > 2 or len(body) - at > _HEAD:
            break
    return end


def _has_counts(cells: list[str]) -> bool:
    return any(map(is_number, cells[1:]))


def _numbers_columns(cells: list[str]) -> bool:
    """Printed tables have `(1) (2) (3)` under their headers."""
    return len(cells) > 2 and [cell.strip("()") for cell in cells] == [
        str(n + 1) for n in range(len(cells))
    ]


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _is_header(cells: list[str], rest: list[list[str]]) -> bool:
    """Whether a row has descriptions or units where the `rest` has numbers, and no number itself."""
    if rest and _numbers_columns(cells):  # a record may happen to read 1, 2, 3
        named = not any(re.search(r"\d", row[0]) for row in rest)
        return cells[0] == "(1)" or (named and len(rest) > 1)
    if any(map(is_number, cells)) or not rest:
        return False
    words = [
        cell
        for cell, column in zip(cells, zip_longest(*rest, fillvalue=""), strict=False)
        if cell and 2 * sum(map(is_number, column)) >= sum(not is_unknown(c) for c in column) > 0
    ]
    if not cells[0] and set(cells) == {"", "-"} and cells.count("-") == len(words):
        return all(row[0] for row in rest)  # a row of units, where there are none
    if all(is_unknown(word) or word[0] in "<>$" or word[-1] == "+" for word in words):
        return False
    if not cells[0]:
        return not any(map(is_total, cells[:2])) and all(row[0] for row in rest)
    prose = {word for word in words if re.search(r"[^\W\d]{3}", word) and not is_unknown(word)}
    shapes = {(i, _shape(cell)) for row in rest for i, cell in enumerate(row) if cell}
    if prose != set(words) or is_total(cells[0]) or shapes & set(enumerate(map(_shape, cells))):
        return False
    # One word among numbers is rather a slip, which must be refused, unless the row has no code.
    coded = all(re.search(r"\d", row[0]) for row in rest)
    return (
        len(prose) > 1
        or all(map(_DESCRIBES.search, prose))
        or (coded and not re.search(r"\d", cells[0]))
    )


def _joined(top: list[str], low: list[str]) -> list[str]:
    """One header from two rows. Where the lower repeats, as ages under each sex, both are in it."""
    repeats, names, group = len(set(filter(None, low))) < sum(map(bool, low)), [], ""
    for upper, lower in zip_longest(top, low, fillvalue=""):
        group = upper or group  # a merged cell has its text in its first column
        names.append(f"{group} {lower}".strip() if lower and repeats else lower or upper)
    return names


def _header(rows: list[Row], expected: Sequence[str]) -> int:
    """The row that names most expected columns, else the first as wide as the table."""
    head, wanted = [cells for _, cells in rows[:_HEAD]], {key(name) for name in expected}
    filled = [sum(map(bool, cells)) for cells in head]
    data = [i for i, cells in enumerate(head) if _has_counts(cells)] or range(len(head))
    middle = sorted(data, key=filled.__getitem__)[len(data) // 2]
    usual = max(filled[middle], sorted(filled)[len(filled) // 2])
    wide = [
        i
        for i, count in enumerate(filled)
        if count >= max(usual - 1 - (head[i][:2] == ["", ""]), min(max(filled), 2))
        and not (head[i][0].startswith("# ") and i + 1 < len(head))
    ] or [0]
    # Merged cells leave a header's rows narrow.
    wide += [i for i, cells in enumerate(head) if len(wanted & set(map(key, cells))) > 1]
    return max(wide, key=lambda i: (len(wanted & set(map(key, head[i]))), -i))


def _is_note(cells: list[str], width: int, shapes: set[str]) -> bool:
    """Prose in a row that is mostly empty. A short row of data is left to be refused."""
    filled = [cell for cell in cells if cell]
    if _CREDIT.match(filled[0]):  # its own commas may have cut it into what looks like data
        return True
    if width == 1:  # a list of names, which may be long
        return filled[0].startswith(("* ", "# "))
    if cells[0] and _shape(cells[0]) in shapes:
        return False
    if len(filled) == 1:
        return bool(_NOTE.match(filled[0]) or (width > 2 and " " in filled[0]))
    few = len(filled) < width and not any(map(is_number, filled))
    return few and _NOTE.match(filled[0]) is not None
