"""R's data frames and tables. The library `rdata` parses the file, and only wanted columns are converted.

Left to itself, `rdata` makes several Python objects of every text cell, which takes minutes.
"""

import io
import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from popweave.core import limits
from popweave.core.errors import InputError, some, suggest
from popweave.files.readers.archives import pieces

_NA = -(2**31)
_CELL = struct.Struct(">ii")  # a text's flags and length
_LONG = 100  # vectors from this length on take the quick way
_LATIN1 = 1 << 2


class _Texts(NamedTuple):
    """A vector of text: its distinct cells, each with R's flags, and each row's position there."""

    cells: list[tuple[int, bytes | None]]
    codes: np.ndarray


class _Parser(ParserXDR):
    def __init__(self, data: bytes, start: int) -> None:
        # `as.character(x)` may be stored as the numbers x, which read the same.
        deferred = {b"deferred_string": lambda state: (state.value[0].info, state.value[0].value)}
        known = {**DEFAULT_ALTREP_MAP, **deferred}
        super().__init__(data, expand_altrep=True, altrep_constructor_dict=known)  # type: ignore[arg-type]
        self.data = data
        self.file.seek(start)

    def parse_nullable_int_array(self, **_: Any) -> Any:
        return self._view(">i4")

    def parse_nullable_bool_array(self, **_: Any) -> Any:
        return self._view(">i4")

    def parse_double_array(self) -> Any:
        return self._view(">f8")

    def _view(self, dtype: str) -> np.ndarray:
        length = self.parse_int()
        values = np.frombuffer(self.data, dtype, length, self.file.tell())
        self.file.seek(values.nbytes, 1)
        return values

    def _parse_vector_value(self, *arguments: Any, **keys: Any) -> Any:
        data, at = self.data, self.file.tell()
        length, flags = _CELL.unpack(data[at : at + 8].ljust(8))
        if length < _LONG or flags & 0xFF != RObjectType.CHAR.value:
            return super()._parse_vector_value(*arguments, **keys)
        seen: dict[bytes, int] = {}
        codes, unpack, at = [], _CELL.unpack_from, at + 4
        for _ in range(length):
            size = unpack(data, at)[1]
            end = at + 8 + size if size > 0 else at + 8
            codes.append(seen.setdefault(data[at:end], len(seen)))
            at = end
        self.file.seek(at)
        cells = [(unpack(c)[0] >> 12, c[8:] if unpack(c)[1] >= 0 else None) for c in seen]
        return _Texts(cells, np.array(codes, dtype=np.int32))


def read_r(
    path: Path, source: str, keep: Callable[[str], bool], item: str | None = None
) -> tuple[pd.DataFrame, dict[str, dict[Any, str]]]:
    """The file's one data frame, or that at `item`: names or positions from 1, joined by `/`."""
    content = _parse(path, source)
    for name in item.split("/") if item else ():
        items = _items(content)
        by_position = {str(number): own for number, own in enumerate(items.values(), 1)}
        if name not in by_position | items:
            raise InputError(source, f"has no item {name!r}{suggest(name, items)}")
        content = (by_position | items)[name]
    frames = dict(_frames(content, []))
    proper = {at: node for at, node in frames.items() if not _dimnames(node)}
    frames = proper or frames
    if item and "" not in frames:
        raise InputError(source, f"{item!r} is not a data frame")
    if len(frames) != 1:
        listed = f" ({some(frames)}); name one as `item`" if frames else ""
        raise InputError(source, f"holds {len(frames)} data frames, not one{listed}")
    [frame] = frames.values()
    if "data.frame" not in _attribute(frame, "class"):
        return _crosstab(frame), {}
    kept = [(n, c) for n, c in zip(_names(frame), frame.value, strict=True) if keep(n)]
    columns = [_column(column).rename(name) for name, column in kept]
    labels = {name: own for name, column in kept if (own := _labels(column))}
    return (pd.concat(columns, axis=1) if columns else pd.DataFrame()), labels


def _parse(path: Path, source: str) -> RObject:
    with io.BytesIO() as whole:
        whole.writelines(pieces(path, limits.ARCHIVE_BYTES, source))
        data = whole.getvalue()
    start = 5 if data.startswith(b"RDX") else 0
    if data[start : start + 2] != b"X\n":  # saved as text, which is rare
        return parse_data(data, extension=path.suffix.lower()).object
    return _Parser(data, start + 2).parse_all().object


def _pairs(node: RObject | None) -> dict[str, RObject]:
    found = {}
    while node is not None and node.info.type == RObjectType.LIST:
        tag = node.tag and (node.tag.referenced_object or node.tag).value
        found[_decoded(tag.info.gp, tag.value) or "" if tag else ""], node = node.value
    return found


def _attribute(node: RObject, name: str) -> list[Any]:
    found = _pairs(node.attributes).get(name)
    return [] if found is None else _column(found).tolist()


def _names(node: RObject) -> list[str]:
    names = _attribute(node, "names") or [""] * len(node.value)
    return [str(n if pd.isna(name) or name == "" else name) for n, name in enumerate(names, 1)]


def _items(node: RObject) -> dict[str, RObject]:
    if node.info.type == RObjectType.VEC:
        return dict(zip(_names(node), node.value, strict=True))
    return _pairs(node)


def _frames(node: RObject, at: list[str]) -> Iterator[tuple[str, RObject]]:
    if "data.frame" in _attribute(node, "class") or _dimnames(node):
        yield "/".join(at), node
    else:
        for name, item in _items(node).items():
            yield from _frames(item, [*at, name])


def _dimnames(node: RObject) -> RObject | None:
    """Those of a `table`, an `xtabs`, or any array of numbers whose dimensions all have labels."""
    found = _pairs(node.attributes).get("dimnames")
    numbers = node.info.type in (RObjectType.INT, RObjectType.REAL)
    labelled = found and all(part.info.type == RObjectType.STR for part in found.value)
    return found if numbers and labelled else None


def _crosstab(node: RObject) -> pd.DataFrame:
    """A row per cell, as `as.data.frame` gives it. Rows by columns stay so if neither has a name."""
    dimensions = _dimnames(node)
    assert dimensions
    labels = [_column(part).fillna("NA").tolist() for part in dimensions.value]
    names = _attribute(dimensions, "names") or [""] * len(labels)
    counts = _column(node).to_numpy(float, na_value=np.nan)
    if len(labels) == 2 and not any(names):
        wide = pd.DataFrame(counts.reshape(-1, len(labels[0])).T, labels[0], labels[1])
        return wide.reset_index(names="Var1")
    names = [name or f"Var{number}" for number, name in enumerate(names, 1)]
    # In R the first dimension changes fastest.
    cells = pd.MultiIndex.from_product(labels[::-1], names=names[::-1]).to_frame(index=False)
    return cells[names].assign(Freq=counts)


def _decoded(flags: int, text: bytes | None) -> str | None:
    """R leaves text unmarked that is in the encoding of the machine that saved it."""
    for encoding in ("cp1252",) if flags & _LATIN1 else ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            return None if text is None else text.decode(encoding)
    return (text and text.decode("latin-1")) or ""


def _column(node: RObject) -> pd.Series:
    kind, value, classes = node.info.type, node.value, _attribute(node, "class")
    if kind == RObjectType.STR:
        if not isinstance(value, _Texts):
            value = _Texts([(cell.info.gp, cell.value) for cell in value], np.arange(len(value)))
        texts = np.array([_decoded(*cell) for cell in value.cells], dtype=object)
        return pd.Series(texts[value.codes], dtype="string")
    if kind not in (RObjectType.INT, RObjectType.LGL, RObjectType.REAL):  # a list, such as shapes
        return pd.Series([None] * len(value or ()), dtype=object)
    values = np.ma.getdata(value).astype(np.float64 if kind == RObjectType.REAL else np.int32)
    unknown = np.ma.getmaskarray(value) | ((values == _NA) & (kind != RObjectType.REAL))
    if "factor" in classes:
        codes, levels = pd.factorize(pd.Series(_attribute(node, "levels"), dtype="string"))
        rows = np.append(-1, codes)[np.where(unknown, 0, values).astype(int)]
        return pd.Series(pd.Categorical.from_codes(rows, levels))
    if "integer64" in classes:  # 64 bits of an integer, stored where R expects a float
        whole = values.view(np.int64)
        return pd.Series(pd.arrays.IntegerArray(whole, whole == -(2**63)))
    unknown |= np.isin(values, _attribute(node, "na_values"))  # SPSS's own marks, kept by haven
    if span := _attribute(node, "na_range"):
        unknown |= (values >= span[0]) & (values <= span[1])
    if "Date" in classes or "POSIXct" in classes:
        seconds = np.where(unknown, np.nan, values) * (86_400 if "Date" in classes else 1)
        return pd.Series(pd.to_datetime(seconds, unit="s"))
    if kind == RObjectType.LGL:
        return pd.Series(pd.arrays.BooleanArray(values != 0, unknown))
    if kind == RObjectType.INT:
        return pd.Series(pd.arrays.IntegerArray(values, unknown))
    return pd.Series(np.where(unknown, np.nan, values))


def _labels(node: RObject) -> dict[Any, str]:
    """As the packages haven and foreign keep them."""
    attributes = _pairs(node.attributes)
    labels = attributes.get("labels") or attributes.get("value.labels")
    return dict(zip(_column(labels).tolist(), _names(labels), strict=True)) if labels else {}
