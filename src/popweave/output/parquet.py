"""Population files: one Parquet file per region, which describes itself."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic
from popweave.core.seed import Seed
from popweave.output.expand import BATCH_ROWS, expand

FORMAT_VERSION = 1
_KEY = b"popweave"


def write_population(
    path: PathLike, region: str, seed: Seed, counts: np.ndarray, metadata: dict[str, Any]
) -> None:
    """Write `counts` copies of each template. `metadata` must be fit for JSON."""
    values = {name: pa.array(listed) for name, listed in seed.values.items()}
    # Plain encoding under zstd, with neither statistics nor nulls, is three times as fast as
    # pyarrow's defaults and a tenth of the size.
    schema = pa.schema(
        [
            pa.field("REGION", pa.dictionary(pa.int8(), pa.string()), nullable=False),
            pa.field("HID", pa.int32(), nullable=False),
            *(
                pa.field(name, values[name].type)
                if name in values
                else pa.field(name, pa.from_numpy_dtype(column.dtype), nullable=False)
                for name, column in seed.columns.items()
            ),
        ],
        {_KEY: json.dumps({"format_version": FORMAT_VERSION, "region": region, **metadata})},
    )
    code = region.encode()
    offsets = pa.py_buffer(np.array([0, len(code)], dtype=np.int32))
    codes = pa.Array.from_buffers(pa.string(), 1, [None, offsets, pa.py_buffer(code)])
    with (
        atomic(path) as partial,
        pq.ParquetWriter(
            str(partial),
            schema,
            filesystem=_local(),
            compression="zstd",
            compression_level=1,
            use_dictionary=["REGION", *values],
            column_encoding={"HID": "DELTA_BINARY_PACKED"},
            write_statistics=False,
            write_batch_size=1 << 14,
            max_rows_per_page=BATCH_ROWS,
        ) as writer,
    ):
        for batch in expand(seed, counts):
            zeros = _wrap(np.zeros(len(batch["HID"]), dtype=np.int8))
            arrays = [pa.DictionaryArray.from_arrays(zeros, codes, safe=False)]
            for name, column in batch.items():
                arrays.append(values[name].take(_wrap(column)) if name in values else _wrap(column))
            writer.write_batch(
                pa.record_batch(arrays, schema=schema), row_group_size=2 * BATCH_ROWS
            )


def _local() -> Any:
    """Without it, pyarrow tries a path as a URI and decodes its percent signs."""
    from pyarrow.fs import LocalFileSystem

    return LocalFileSystem()


def _wrap(column: np.ndarray) -> pa.Array:
    """`pa.array` would import pandas, which takes longer than most regions take to write."""
    kind = pa.from_numpy_dtype(column.dtype)
    return pa.Array.from_buffers(kind, len(column), [None, pa.py_buffer(column)])


def read_metadata(path: PathLike) -> dict[str, Any]:
    """What a population file says of itself: code book, summary, controls and provenance."""
    try:
        with open(path, "rb") as file:
            metadata: dict[str, Any] = json.loads(pq.read_schema(file).metadata[_KEY])
    except (OSError, pa.ArrowException, KeyError, TypeError) as error:
        raise InputError(path, f"is not a population file of popweave ({error})") from None
    if metadata["format_version"] > FORMAT_VERSION:
        raise InputError(
            path, f"has format {metadata['format_version']}; upgrade popweave to read it"
        )
    return metadata


def read_batches(path: PathLike, columns: Sequence[str]) -> Iterator[dict[str, np.ndarray]]:
    """Stream columns of a population file, in whole households."""
    with pq.ParquetFile(str(path), filesystem=_local()) as file:
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, columns=columns, use_threads=False)
            yield {name: _unwrap(table[name].combine_chunks()) for name in columns}


def _unwrap(array: pa.Array) -> np.ndarray:
    if pa.types.is_signed_integer(array.type) and not array.null_count:  # no pandas, as in _wrap
        return np.from_dlpack(array)
    return np.asarray(array.to_numpy(zero_copy_only=False))
