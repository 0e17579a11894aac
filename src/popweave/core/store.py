"""What one job leaves for the next: JSON, or a zip of JSON with arrays and Parquet tables.

A file holds data alone. The job that reads it names the type, and so imports the code that gives the
data its meaning, which is how the rerun logic learns of that code. Equal values give equal bytes.
"""

import hashlib
import io
import json
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, TypeAdapter
from pydantic_core import to_json

from popweave.core.bundle import INDEX, array_bytes, open_bundle, write_bundle
from popweave.core.files import PathLike, write_if_changed

T = TypeVar("T")
_SCALARS = {type(None), bool, int, float, str}
_INLINE = 200  # an array with no more numbers than this stays in the JSON


def dumps(value: object) -> bytes:
    """JSON; or if the value has tables or long arrays, a zip with that JSON as `index`."""
    members: list[bytes] = []
    index = to_json(_plain(value, members), inf_nan_mode="constants")  # five times as fast as json
    if not members:
        return index
    numbered = ((str(number), member) for number, member in enumerate(members))
    write_bundle(content := io.BytesIO(), [(INDEX, index), *numbered])
    return content.getvalue()


def digest(value: object) -> str:
    return hashlib.sha256(dumps(value)).hexdigest()[:20]


def save(path: PathLike, value: object) -> None:
    write_if_changed(path, dumps(value))


def load(path: PathLike, kind: type[T]) -> T:
    def restore(item: dict[str, Any]) -> Any:
        match item:
            case {"$pairs": pairs}:
                return {tuple(k) if isinstance(k, list) else k: v for k, v in pairs}
            case {"$numbers": numbers, "type": dtype, "shape": shape}:
                return np.array(numbers, dtype).reshape(shape)
            case {"$member": number, "type": form} if read:
                data = io.BytesIO(read(str(number)))
                if form == "array":
                    return np.load(data)
                table = pd.read_parquet(data)
                return table if form == "table" else table["value"].rename(None)
        return item

    with open(path, "rb") as file:
        zipped = file.read(2) == b"PK"
    with open_bundle(path) if zipped else nullcontext() as read:
        plain = json.loads(read(INDEX) if read else Path(path).read_bytes(), object_hook=restore)
    return _adapter(kind).validate_python([plain])[0]  # type: ignore[arg-type]


@cache
def _adapter(kind: Any) -> TypeAdapter:
    return TypeAdapter(tuple[kind], config=ConfigDict(arbitrary_types_allowed=True))


@cache
def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.init]


def _plain(value: Any, members: list[bytes]) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= _SCALARS:
            return value
        return [item if type(item) in _SCALARS else _plain(item, members) for item in value]
    if is_dataclass(value):
        names = _names(type(value))  # type: ignore[arg-type]
        return dict(zip(names, _plain([getattr(value, n) for n in names], members), strict=True))
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, Mapping):
        pairs = [(_plain(k, members), _plain(v, members)) for k, v in value.items()]
        named = all(isinstance(k, str) and not k.startswith("$") for k, _ in pairs)
        return dict(pairs) if named else {"$pairs": pairs}
    if isinstance(value, np.ndarray):
        if value.size <= _INLINE:
            return {"$numbers": value.tolist(), "type": value.dtype.str, "shape": value.shape}
        form, content = "array", array_bytes(value)
    else:
        form = "table" if isinstance(value, pd.DataFrame) else "column"
        (value if form == "table" else value.to_frame("value")).to_parquet(data := io.BytesIO())
        content = data.getvalue()
    members.append(content)
    return {"$member": len(members) - 1, "type": form}
