"""Steps 1 and 5 for LIS: the listing that LISSY sends back, however it was saved.

The job writes `@kind,arguments;` before each section and `;` after each row. White space means
nothing, so a mail program may wrap and quote the lines as it likes.
"""

import email
import html
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote_to_bytes

import numpy as np
import pandas as pd

from popweave.config import inputs
from popweave.core import limits
from popweave.core.attributes import DWELLING, UNAVAILABLE
from popweave.core.errors import InputError, some
from popweave.files.readers.text import decode
from popweave.world.surveys.lissy import dataset_name
from popweave.world.surveys.rebuild import rebuild
from popweave.world.surveys.survey import COUNT_COLUMNS, Survey
from popweave.world.surveys.tables import LAYOUTS, Tally

_OPTIONAL = {"INCOME", "WEALTH", "RURAL", "EDUC", "HEAD_EDUC", *DWELLING}
_START = re.compile(r"@popweave,(\w+);")
_END = re.compile(r"@end,(\d+);")
_R_ERROR = re.compile(r"^[> ]*(Error(?: in |:).*(?:\n +\S.*)?)", re.MULTILINE)
_AGAIN = "run the target `lissy_jobs`, submit its job, and save the whole answer"


def read_listing(name: str, spec: inputs.SurveyFiles) -> Survey:
    tallies, counts, labels, notes = {}, [], [], []
    for section in _payload(spec.file[0], dataset_name(spec.dataset)).split("@")[2:]:
        header, *rows = section.split(";")[:-1]
        kind, *arguments = header.split(",")
        if kind == "note":
            notes.append(_text(arguments[0], spec.file[0]))
        elif kind == "places":
            labels = [_text(row, spec.file[0]) for row in rows]
        elif kind == "counts":
            counts.append(
                _cells(rows, ["place", "category"], "count").assign(attribute=arguments[0])
            )
        elif kind == "table":
            table, records, *axes = arguments
            tallies[table] = Tally(_cells(rows, axes, "weight"), int(records))
    for table, layout in LAYOUTS.items():
        found = set(tallies[table].cells) - {"weight"} if table in tallies else set()
        if not set(layout.axes) - _OPTIONAL <= found <= set(layout.axes) or not found:
            raise InputError(spec.file[0], f"answers the job of another popweave version; {_AGAIN}")
        for axis in set(layout.axes) - found:
            tallies[table].cells[axis] = UNAVAILABLE
    rows_of_all = pd.concat(counts, ignore_index=True)[COUNT_COLUMNS]
    places = pd.DataFrame({"label": labels, "lon": np.nan, "lat": np.nan}).sort_values("label")
    return Survey(
        name,
        "lis",
        spec.country,
        spec.open,
        seed=rebuild(tallies) if (rows_of_all["attribute"] == "RURAL").any() else None,
        places=places.reset_index(drop=True),
        counts=rows_of_all.assign(place=places.index.get_indexer(rows_of_all["place"])),
        notes=tuple(notes),
    )


def _cells(rows: list[str], axes: list[str], value: str) -> pd.DataFrame:
    numbers = np.array([row.split(",") for row in rows], dtype=float).reshape(-1, len(axes) + 1)
    return pd.DataFrame(numbers[:, :-1].astype(int), columns=axes).assign(**{value: numbers[:, -1]})


def _text(encoded: str, path: str) -> str:
    return decode(unquote_to_bytes(encoded), path).strip()


def _payload(path: str, dataset: str) -> str:
    """What the job wrote for this data set, without white space, and checked to be whole."""
    if not Path(path).is_file():
        raise InputError(path, "is not a file")
    limits.TABLE_BYTES.check(Path(path).stat().st_size, path)
    texts = list(_texts(Path(path).read_bytes()))
    fault, others = "", set()
    for text in texts:
        pieces = _START.split(re.sub(r"[^\w@,;%.+-]", "", text, flags=re.ASCII))
        for found, rest in zip(pieces[1::2], pieces[2::2], strict=True):
            end = _END.search(rest)
            if found != dataset:
                others.add(found)
            elif not end:
                fault = fault or "is cut short: the end of its tables is missing"
            elif _checksum(payload := f"@popweave,{found};{rest[: end.start()]}") == int(end[1]):
                return payload
            else:
                fault = "has lost or changed some of its tables: their check sum is wrong"
    if not fault and (error := _R_ERROR.search("\n".join(texts))):
        raise InputError(path, f"the job failed on LISSY: {' '.join(error[1].split())[:300]}")
    if not fault and others:
        fault = f"is the listing of {some(sorted(others))}, not of {dataset}"
    raise InputError(path, f"{fault or 'holds no tables of a popweave job'}; {_AGAIN}")


def _texts(data: bytes) -> Iterator[str]:
    """The decoded parts of a mail, and then the file as it is. Only its ASCII matters."""
    data = data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \r\n")  # UTF-16, and the marks
    for part in email.message_from_bytes(data).walk():
        if isinstance(body := part.get_payload(decode=True), bytes):
            text = body.decode("latin-1")
            if part.get_content_subtype() == "html" or "<html" in text[:2000].lower():
                text = html.unescape(re.sub(r"<[^<>]*>", "\n", text))
            yield text
    yield data.decode("latin-1")


def _checksum(payload: str) -> int:
    codes = np.frombuffer(payload.encode(), dtype=np.uint8)
    return int(codes @ (np.arange(1, len(codes) + 1) % 251 + 1))
