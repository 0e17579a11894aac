"""Files of places: Parquet, and GeoParquet where rows have a point."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.files.output.parquet import column_names, open_parquet, read_batches
from popweave.files.output.seal import sealed

Batch = dict[str, np.ndarray]
_KEY = b"popweave"
_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("xy", "<f8", 2)])  # well-known binary


def write_places(
    path: PathLike,
    region: str,
    empty: Batch,
    batches: Iterable[Batch],
    crs: Mapping[str, Any],
    facts: Callable[[], dict[str, Any]],
) -> None:
    """Write a row group per batch. `empty` is a batch of no rows, for the columns and their types.

    A `geometry` is rows of x and y. A masked array is written as nulls. `facts` is called last.
    """
    schema = _table(region, empty).schema
    if "geometry" in empty:
        column = {"encoding": "WKB", "geometry_types": ["Point"], "crs": crs}
        geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
        schema = schema.with_metadata({"geo": json.dumps(geo)})
    with (
        sealed(path) as file,
        pq.ParquetWriter(
            file,
            schema,
            compression="zstd",
            compression_level=1,
            use_dictionary=["REGION"],
            column_encoding={"HID": "DELTA_BINARY_PACKED"} if "HID" in empty else None,
            write_statistics=False,
            write_batch_size=1 << 14,
        ) as writer,
    ):
        for batch in batches:
            table = _table(region, batch)
            writer.write_table(table, row_group_size=len(table))
        writer.add_key_value_metadata({_KEY: json.dumps({"crs": crs} | facts())})


def _table(region: str, batch: Batch) -> pa.Table:
    columns = {name: _array(column) for name, column in batch.items()}
    zeros = _array(np.zeros(len(next(iter(batch.values()))), dtype=np.int32))
    columns = {"REGION": pa.DictionaryArray.from_arrays(zeros, [region], safe=False), **columns}
    return pa.Table.from_arrays(list(columns.values()), names=list(columns))


def _array(column: np.ndarray) -> pa.Array:
    kind = pa.binary() if column.ndim == 2 else pa.from_numpy_dtype(column.dtype)
    if isinstance(column, np.ma.MaskedArray):
        return pa.nulls(len(column), kind)
    if column.ndim == 1:
        return pa.array(column, kind, from_pandas=True)
    points = np.empty(len(column), _POINT)
    points["order"], points["type"], points["xy"] = 1, 1, column
    offsets = np.arange(len(column) + 1, dtype=np.int32) * _POINT.itemsize
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(points.tobytes())]
    return pa.Array.from_buffers(kind, len(column), buffers)


def read_facts(path: PathLike) -> dict[str, Any]:
    """What a file of places says of itself: `crs`, `bounds`, `lattice` and its `summary`."""
    if not os.path.exists(path):
        raise InputError(path, "does not exist; run the target `place` first")
    with open_parquet(path, rows=False) as file:
        facts = (file.metadata.metadata or {}).get(_KEY)
    if not facts:
        raise InputError(path, "is not a file of places of popweave")
    return dict(json.loads(facts))


def read_points(path: PathLike) -> Iterator[np.ndarray]:
    """The points of each row group as rows of x and y, NaN for a region that has none."""
    with open_parquet(path) as file:
        for group in range(file.num_row_groups):
            column = file.read_row_group(group, ["geometry"], use_threads=False)["geometry"]
            if column.null_count:
                yield np.full((len(column), 2), np.nan)
            else:
                data = column.combine_chunks().buffers()[2]
                yield np.frombuffer(data, _POINT, len(column))["xy"].copy()


def read_persons(
    population: PathLike, columns: Sequence[str] = ()
) -> Iterator[tuple[Batch, np.ndarray, np.ndarray]]:
    """Per row group: the persons' HID and `columns`, and each household's first row and size."""
    names = column_names(population)
    for name in columns:
        if name not in names:
            raise InputError(population, f"has no column {name!r}{suggest(name, names)}")
    for batch in read_batches(population, list(dict.fromkeys(["HID", *columns]))):
        if len(ids := batch["HID"]):
            starts = np.flatnonzero(np.concatenate([[True], ids[1:] != ids[:-1]]))
            yield batch, starts, np.diff(starts, append=len(ids))
