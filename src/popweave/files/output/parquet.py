"""A region's two files. Both describe themselves, and both give the same persons.

The compact file has each template once, with its number of copies. The population file has a row
per person.
"""

import io
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow.fs import LocalFileSystem

from popweave.core.controls import GROUP_QUARTERS
from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.files.output import pages
from popweave.files.output.expand import BATCH_ROWS
from popweave.files.output.households import Households
from popweave.files.output.seal import is_whole, sealed

FORMAT_VERSION = 2  # version 1 lacks AGE_YEARS, and is read as it is
_KEY = b"popweave"
_SMALL = 2**21  # bytes
# Without this, pyarrow tries a path as a URI and decodes its percent signs.
_LOCAL = LocalFileSystem()
_REGION = pa.field("REGION", pa.dictionary(pa.int8(), pa.string()), nullable=False)
_HID, _TEMPLATE, _COPIES = (
    pa.field(name, pa.int32(), nullable=False) for name in ("HID", "TEMPLATE", "COPIES")
)
# A seed may have columns with the names of the compact file's own.
_ESCAPED = {"TEMPLATE": "seed.TEMPLATE", "COPIES": "seed.COPIES"}


def write_compact(
    path: PathLike, region: str, parts: Iterable[Households], metadata: dict[str, Any]
) -> None:
    """There is one part at least, if only for its columns. `metadata` must be fit for JSON."""

    def tables() -> Iterator[pa.Table]:
        first = 1
        for part in parts:
            numbers = np.arange(first, first + len(part.sizes), dtype=np.int32)
            names = [_ESCAPED.get(name, name) for name in part.members.column_names]
            table = part.members.rename_columns(names)
            table = table.add_column(0, _TEMPLATE, [numbers.repeat(part.sizes)])
            yield table.add_column(1, _COPIES, [part.copies.astype(np.int32).repeat(part.sizes)])
            first += len(part.sizes)

    _write_tables(path, region, tables(), metadata, compact=True)


def write_population(
    path: PathLike, region: str, parts: Iterable[Households], metadata: dict[str, Any]
) -> None:
    """As `write_compact`, with a row for each member of each copy."""
    first = next(parts := iter(parts))
    parts, members = chain([first], parts), first.members.schema
    if not pages.fits(members):
        _write_tables(path, region, persons(parts), metadata, compact=False)
        return
    with sealed(path) as file:
        pages.write_pages(file, _schema(members.insert(0, _HID), region, metadata), region, parts)


def _schema(columns: pa.Schema, region: str, metadata: dict[str, Any]) -> pa.Schema:
    about = {**metadata, "format_version": FORMAT_VERSION, "region": region}
    return columns.insert(0, _REGION).with_metadata({_KEY: json.dumps(about)})


def persons(parts: Iterable[Households]) -> Iterator[pa.Table]:
    """HID and the members' columns for every copy; or if there is none, a table of no rows."""
    first = 1
    for part in parts:
        if first == 1 and not part.copies.any():
            yield part.members.schema.insert(0, _HID).empty_table()
        yield from part.persons(first)
        first += int(part.copies.sum())


def with_region(table: pa.Table, region: str) -> pa.Table:
    zeros = np.zeros(len(table), dtype=np.int8)
    return table.add_column(0, _REGION, pa.DictionaryArray.from_arrays(zeros, [region], safe=False))


def _write_tables(
    path: PathLike, region: str, tables: Iterator[pa.Table], metadata: dict[str, Any], compact: bool
) -> None:
    """A row group per table, so that each holds whole households."""
    first = next(tables)
    schema = _schema(first.schema, region, metadata)
    # For a population, plain encoding under zstd, with neither statistics nor nulls, is three times
    # as fast as pyarrow's defaults and a tenth of the size. A compact file is written and read
    # fastest with deltas of its codes.
    small = len(first) < 2000  # a zone's file: setting up the codecs would take most of its time
    counting = ["TEMPLATE", "COPIES"] if compact else ["HID"]
    coded = [field.name for field in first.schema if field.nullable]
    if compact and not small:
        counting += [f.name for f in first.schema if f.type == pa.int8() and not f.nullable]
    with (
        sealed(path) as file,
        pq.ParquetWriter(
            file,
            schema,
            compression="snappy" if small else "zstd",
            compression_level=None if small else 1,
            use_dictionary=["REGION", *coded],
            column_encoding=dict.fromkeys(counting, "DELTA_BINARY_PACKED"),
            write_statistics=False,
            store_schema=not compact,  # it repeats the metadata, which is a tenth of a compact file
            write_batch_size=1 << 14,
            max_rows_per_page=BATCH_ROWS,
        ) as writer,
    ):
        for table in filter(len, chain([first], tables)):
            writer.write_table(with_region(table, region), row_group_size=len(table))
        if compact:
            writer.add_key_value_metadata(schema.metadata)


@contextmanager
def open_parquet(path: PathLike, rows: bool = True) -> Iterator[pq.ParquetFile]:
    """A result file, once its seal is checked. Without `rows`, only its footer may be read."""
    try:
        with open(path, "rb", buffering=0) as stored:
            # A small file is fetched in one go, as each call to the system costs.
            small = rows and os.fstat(stored.fileno()).st_size < _SMALL
            content = stored.read() if small else b""
            if not is_whole(io.BytesIO(content) if small else stored, rows):
                raise OSError("it is not as it was written")
        source = pa.BufferReader(content) if small else _LOCAL.open_input_file(os.fspath(path))
        # Without reading ahead: a thread of Arrow's that outlives Python can abort the exit.
        with source:
            yield pq.ParquetFile(source, pre_buffer=False)
    except (OSError, UnicodeError, pa.ArrowException) as error:
        said = getattr(error, "strerror", None) or " ".join(str(error).split())
        cause = f"is missing or damaged, and a rerun will make it again ({said})"
        raise InputError(path, cause) from None


def read_metadata(path: PathLike) -> dict[str, Any]:
    """What a region's file says of itself: code book, summary, controls and provenance."""
    with open_parquet(path, rows=False) as file:
        about = (file.schema_arrow.metadata or {}).get(_KEY)
    if not about or "format_version" not in (metadata := json.loads(about)):
        raise InputError(path, "is not a population file of popweave")
    if metadata["format_version"] > FORMAT_VERSION:
        raise InputError(
            path, f"has format {metadata['format_version']}; upgrade popweave to read it"
        )
    return dict(metadata)


def column_names(path: PathLike) -> list[str]:
    with open_parquet(path, rows=False) as file:
        return list(file.schema_arrow.names)


def read_households(path: PathLike, columns: Sequence[str] | None = None) -> Iterator[Households]:
    """Either file of a region, a row group at a time. In a population, each has one copy."""
    for members, more in _row_groups(path, columns, ["HID", "TEMPLATE", "COPIES", GROUP_QUARTERS]):
        ids = more["HID" if "HID" in more else "TEMPLATE"]
        starts = np.flatnonzero(np.concatenate([[len(ids) > 0], ids[1:] != ids[:-1]]))
        copies = more["COPIES"][starts] if "COPIES" in more else np.ones(len(starts))
        is_household: np.ndarray | bool = True
        if GROUP_QUARTERS in more and "group_quarters" in read_metadata(path)["summary"]:
            is_household = more[GROUP_QUARTERS][starts] != 1
        sizes = np.append(starts[1:], len(ids))[: len(starts)] - starts
        yield Households(members, sizes, copies.astype(np.int64), is_household)


def read_members(path: PathLike, columns: Sequence[str]) -> Iterator[tuple[pa.Table, np.ndarray]]:
    """The members of `read_households`, and the copies of each. This is quicker to read."""
    for members, more in _row_groups(path, columns, ["HID", "COPIES"]):
        yield members, more["COPIES"] if "COPIES" in more else np.ones(len(more["HID"]))


def _row_groups(
    path: PathLike, columns: Sequence[str] | None, more: Sequence[str]
) -> Iterator[tuple[pa.Table, dict[str, np.ndarray]]]:
    """The members' `columns`, and those of `more` that the file has. There is one at least."""
    with open_parquet(path) as file:
        names = file.schema.names
        expanded = "HID" in names
        of_file = ["REGION", "HID"] if expanded else ["REGION", *_ESCAPED]
        unescaped = {} if expanded else {stored: name for name, stored in _ESCAPED.items()}
        known = {unescaped.get(name, name): name for name in names if name not in of_file}
        columns = list(known if columns is None else columns)
        for name in (name for name in columns if name not in known):
            raise InputError(path, f"has no column {name!r}{suggest(name, known)}")
        stored = [known[name] for name in columns]
        # In a population, a column named COPIES is the seed's.
        more = [name for name in more if name in names and not (expanded and name in _ESCAPED)]
        for groups in [[group] for group in range(file.num_row_groups)] or [[]]:
            table = file.read_row_groups(groups, [*{*more, *stored}], use_threads=False)
            members = table.select(stored).replace_schema_metadata()
            members = members if stored == columns else members.rename_columns(columns)
            yield members, {name: table[name].to_numpy() for name in more}


def read_batches(path: PathLike, columns: Sequence[str]) -> Iterator[dict[str, np.ndarray]]:
    """Stream columns of a Parquet file as arrays, a row group at a time."""
    with open_parquet(path) as file:
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, columns=columns, use_threads=False)
            yield {name: table[name].to_numpy() for name in columns}
