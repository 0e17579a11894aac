"""Parquet pages made from templates and their copies, for columns of single bytes.

pyarrow would look at every cell of every person. Here a column that is the household's costs one run
per template, and one that is personal costs a byte per person, copied in blocks. The numbers in
the structures are the field ids of parquet.thrift (Apache Parquet format 2.6).
"""

import base64
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pyarrow as pa

from popweave.files.output.expand import repeat_blocks, runs
from popweave.files.output.households import Households

_INT32, _BYTE_ARRAY = 1, 6
_PLAIN, _RLE, _DELTA_BINARY_PACKED, _RLE_DICTIONARY = 0, 3, 5, 8
_ZSTD = 6
_BLOCK, _MINIBLOCKS = 1024, 4  # of DELTA_BINARY_PACKED
_CODEC = pa.Codec("zstd", 1)
Column = tuple[bytes | None, int, bytes]  # its dictionary, the entries of that, and its values


def fits(members: pa.Schema) -> bool:
    return all(field.type == pa.int8() and not field.nullable for field in members)


def write_pages(
    file: IO[bytes], schema: pa.Schema, region: str, parts: Iterable[Households]
) -> None:
    """`schema` has REGION, then HID or else TEMPLATE and COPIES, and then the members' columns."""
    file.write(b"PAR1")
    groups: list[dict[int, Any]] = []
    first, expanded = 1, schema.names[1] == "HID"
    for part in parts:
        written = part if expanded else replace(part, copies=np.ones_like(part.copies))
        for templates, lengths, columns in _row_groups(written, region, first):
            rows = int(lengths.sum())
            if not expanded:
                columns.insert(2, _numbers(part.copies[templates], lengths))
            chunks = [_chunk(file, f, rows, own) for f, own in zip(schema, columns, strict=True)]
            groups.append({1: chunks, 2: _Long(sum(c[3][6] for c in chunks)), 3: _Long(rows)})
        first += int(written.copies.sum())
    kinds = [{1: _BYTE_ARRAY, 6: 0}] + [{1: _INT32}] * (2 - expanded)
    kinds += [{1: _INT32, 6: 15}] * (len(schema) - len(kinds))
    fields = [kind | {3: 0, 4: name} for kind, name in zip(kinds, schema.names, strict=True)]
    about = dict(schema.metadata)
    if expanded:  # it repeats the metadata, which is a tenth of a compact file
        about[b"ARROW:schema"] = base64.b64encode(schema.serialize())
    footer = _struct(
        {
            1: 2,
            2: [{4: "schema", 5: len(fields)}, *fields],
            3: _Long(sum(group[3] for group in groups)),
            4: groups,
            5: [{1: key, 2: value} for key, value in about.items()],
            6: "popweave",
        }
    )
    file.write(footer + len(footer).to_bytes(4, "little") + b"PAR1")


def _row_groups(
    part: Households, region: str, first: int
) -> Iterator[tuple[np.ndarray, np.ndarray, list[Column]]]:
    """The templates of each, their numbers of rows, and its columns."""
    starts, code = part.starts, region.encode()
    is_head = np.zeros(len(part.members), dtype=np.uint8)
    is_head[starts] = 1
    coded = []
    for column in part.members.columns if len(is_head) else ():
        values = column.to_numpy()
        low, high = int(values.min()), int(values.max())
        indices = (values.astype(np.int16) - low).astype(np.uint8)
        personal = (np.repeat(indices[starts], part.sizes) != indices).any()
        coded.append((np.arange(low, high + 1, dtype="<i4"), indices, personal))
    for templates, copies in runs(part.sizes, part.copies):
        sizes, own = part.sizes[templates], starts[templates]
        repeat, rows = repeat_blocks(own, sizes, copies), int(sizes @ copies)
        only_region = _repeated(np.zeros(1, np.uint8), np.array([rows]))
        columns: list[Column] = [
            (len(code).to_bytes(4, "little") + code, 1, only_region),
            (None, 0, _counting(np.frombuffer(repeat(is_head), np.uint8), first)),
        ]
        for dictionary, indices, personal in coded:
            if (
                personal or rows == sizes.sum()
            ):  # one bit-packed run of eight bits a value, in groups of eight
                header = b"\x08" + _varint(-(-rows // 8) << 1 | 1)
                data = repeat(indices, header, bytes(-rows % 8))
            else:
                data = _repeated(indices[own], sizes * copies)
            columns.append((dictionary.tobytes(), len(dictionary), data))
        first += int(copies.sum())
        yield templates, sizes * copies, columns


def _repeated(indices: np.ndarray, lengths: np.ndarray) -> bytes:
    """Dictionary indices as runs: each a varint of twice its length, then its value in whole bytes."""
    indices, lengths = indices[lengths > 0], lengths[lengths > 0]
    begins = np.flatnonzero(np.append(True, indices[1:] != indices[:-1]))
    doubled = np.add.reduceat(lengths, begins) << 1
    rest = doubled[:, None] >> np.arange(0, int(doubled.max()).bit_length() + 7, 7)
    width = max(-(-int(indices.max()).bit_length() // 8), 1)
    values = indices[begins].astype("<u4").view(np.uint8).reshape(-1, 4)[:, :width]
    lengths = (rest[:, :-1] & 127 | (rest[:, 1:] > 0) << 7).astype(np.uint8)
    needed = np.hstack([rest[:, :-1] > 0, np.ones(values.shape, dtype=bool)])
    return bytes([8 * width]) + np.hstack([lengths, values])[needed].tobytes()


def _numbers(numbers: np.ndarray, lengths: np.ndarray) -> Column:
    """Runs of any 32-bit numbers."""
    dictionary, indices = np.unique(numbers, return_inverse=True)
    return dictionary.astype("<i4").tobytes(), len(dictionary), _repeated(indices, lengths)


def _counting(is_head: np.ndarray, first: int) -> bytes:
    """Ids that go up by one at each head, as deltas of one bit."""
    bits, width = np.packbits(is_head[1:], bitorder="little"), _BLOCK // 8
    blocks = np.zeros((-(-len(bits) // width), 1 + _MINIBLOCKS + width), dtype=np.uint8)
    blocks[:, 1 : 1 + _MINIBLOCKS] = 1  # after the least delta, 0, the bits of each miniblock
    blocks[:, 1 + _MINIBLOCKS :] = np.pad(bits, (0, -len(bits) % width)).reshape(-1, width)
    unused = -len(bits) % width // (width // _MINIBLOCKS) * (width // _MINIBLOCKS)
    header = b"".join(map(_varint, (_BLOCK, _MINIBLOCKS, len(is_head), first << 1)))
    return header + blocks.ravel()[: blocks.size - unused].tobytes()


def _chunk(file: IO[bytes], field: pa.Field, rows: int, column: Column) -> dict[int, Any]:
    """Write a column of a row group, and return its ColumnChunk."""
    dictionary, entries, data = column
    encoding = _DELTA_BINARY_PACKED if dictionary is None else _RLE_DICTIONARY
    pages = [(data, {1: 0, 5: {1: rows, 2: encoding, 3: _RLE, 4: _RLE}})]
    if dictionary is not None:
        pages.insert(0, (dictionary, {1: 2, 7: {1: entries, 2: _PLAIN}}))
    offsets, unpacked = [], 0
    for content, about in pages:
        packed = _CODEC.compress(content)
        header = _struct(about | {2: len(content), 3: len(packed)})
        offsets.append(_Long(file.tell()))
        file.write(header)
        file.write(packed)
        unpacked += len(header) + len(content)
    about = {
        1: _BYTE_ARRAY if pa.types.is_dictionary(field.type) else _INT32,
        2: [encoding, _RLE] + [_PLAIN] * (dictionary is not None),
        3: [field.name],
        4: _ZSTD,
        5: _Long(rows),
        6: _Long(unpacked),
        7: _Long(file.tell() - offsets[0]),
        9: offsets[-1],
    }
    return {2: _Long(0), 3: about | ({} if dictionary is None else {11: offsets[0]})}


class _Long(int):
    """An i64 of Thrift's compact protocol. Any other int is an i32."""


_THRIFT = {int: 5, _Long: 6, bytes: 8, str: 8, list: 9, dict: 12}


def _struct(fields: dict[int, Any]) -> bytes:
    encoded, before = bytearray(), 0
    for number, value in sorted(fields.items()):
        encoded += bytes([(number - before) << 4 | _THRIFT[type(value)]]) + _value(value)
        before = number
    return bytes(encoded + b"\0")


def _value(value: Any) -> bytes:
    if isinstance(value, int):
        return _varint(value << 1)
    if isinstance(value, dict):
        return _struct(value)
    if isinstance(value, list):
        head = bytes([min(len(value), 15) << 4 | _THRIFT[type(value[0]) if value else dict]])
        return head + _varint(len(value)) * (len(value) >= 15) + b"".join(map(_value, value))
    data = value.encode() if isinstance(value, str) else value
    return _varint(len(data)) + data


def _varint(number: int) -> bytes:
    encoded = bytearray()
    while number > 127:
        encoded.append(number & 127 | 128)
        number >>= 7
    return bytes([*encoded, number])
