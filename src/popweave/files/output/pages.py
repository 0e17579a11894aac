"""A population's Parquet pages, made from templates and their copies.

pyarrow would look at every cell of every person. Here a column that is the household's costs one run
per template, and one that is personal costs a byte per person, copied in blocks. The numbers in
the structures are the field ids of parquet.thrift (Apache Parquet format 2.6).
"""

import base64
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa

from popweave.files.output.expand import repeat_blocks, runs
from popweave.files.output.households import Households

_INT32, _FLOAT, _BYTE_ARRAY = 1, 4, 6
_PLAIN, _RLE, _DELTA_BINARY_PACKED, _RLE_DICTIONARY = 0, 3, 5, 8
_ZSTD = 6
_BLOCK, _MINIBLOCKS = 1024, 4  # of DELTA_BINARY_PACKED
_CODEC = pa.Codec("zstd", 1)
# The SchemaElement of each type: how it is stored, and what that stands for.
_ELEMENTS = {
    pa.dictionary(pa.int8(), pa.string()): {1: _BYTE_ARRAY, 6: 0},
    pa.int32(): {1: _INT32},
    pa.int8(): {1: _INT32, 6: 15},
    pa.float32(): {1: _FLOAT},
}


class _Pages(NamedTuple):
    """A column of one row group, before compression."""

    values: bytes
    dictionary: bytes | None = None
    entries: int = 0


def fits(members: pa.Schema) -> bool:
    """Whether all columns are of the types that popweave's own have."""
    return all(field.type in (pa.int8(), pa.float32()) and not field.nullable for field in members)


def write_pages(
    file: IO[bytes], schema: pa.Schema, region: str, parts: Iterable[Households]
) -> None:
    """`schema` has REGION, HID, and then the members' columns."""
    file.write(b"PAR1")
    groups: list[dict[int, Any]] = []
    first = 1
    for part in parts:
        for rows, columns in _row_groups(part, region, first):
            chunks = [
                _chunk(file, field, rows, pages)
                for field, pages in zip(schema, columns, strict=True)
            ]
            groups.append({1: chunks, 2: _Long(sum(c[3][6] for c in chunks)), 3: _Long(rows)})
        first += int(part.copies.sum())
    fields = [_ELEMENTS[field.type] | {3: 0, 4: field.name} for field in schema]
    about = schema.metadata | {b"ARROW:schema": base64.b64encode(schema.serialize())}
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
) -> Iterator[tuple[int, Iterator[_Pages]]]:
    """The number of rows of each, and its columns, which must be taken before the next."""
    is_head = np.zeros(len(part.members), dtype=np.uint8)
    is_head[part.starts] = 1
    # Fractions go by their bits, so that NaN equals NaN.
    columns = [column.to_numpy().view(f"i{column.type.byte_width}") for column in part.members]
    personal = [((column[1:] != column[:-1]) > is_head[1:]).any() for column in columns]
    code = len(region.encode()).to_bytes(4, "little") + region.encode()

    def encode(templates: np.ndarray, copies: np.ndarray, first: int) -> Iterator[_Pages]:
        sizes, heads = part.sizes[templates], part.starts[templates]
        repeat, lengths = repeat_blocks(heads, sizes, copies), sizes * copies
        rows, members = int(lengths.sum()), slice(heads[0], heads[-1] + sizes[-1])
        yield _Pages(_repeated(np.zeros(1, np.uint8), np.array([rows])), code, 1)
        yield _Pages(_counting(repeat(is_head), first))
        for column, varies in zip(columns, personal, strict=True):
            if not varies:
                dictionary, indices = _indexed(column[heads])
                values = _repeated(indices, lengths)
            else:
                dictionary, of_members = _indexed(column[members])
                indices = np.zeros(len(column), of_members.dtype)
                indices[members] = of_members
                values = _bit_packed(repeat(indices))
            yield _Pages(values, dictionary.astype("<i4").tobytes(), len(dictionary))

    for templates, copies in runs(part.sizes, part.copies):
        yield int(part.sizes[templates] @ copies), encode(templates, copies, first)
        first += int(copies.sum())


def _indexed(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A dictionary, and each value's index in it, in as few bytes as that takes."""
    if values.itemsize == 1:
        lowest = values.min()
        return np.arange(int(lowest), int(values.max()) + 1), (values - lowest).view(np.uint8)
    dictionary, indices = np.unique(values, return_inverse=True)
    return dictionary, indices.astype(np.min_scalar_type(len(dictionary) - 1))


def _bit_packed(indices: np.ndarray) -> bytes:
    """Dictionary indices as one run of whole bytes, in groups of eight."""
    header = bytes([8 * indices.itemsize]) + _varint(-(-len(indices) // 8) << 1 | 1)
    return b"".join([header, indices.data, bytes(-len(indices) % 8 * indices.itemsize)])


def _repeated(indices: np.ndarray, lengths: np.ndarray) -> bytes:
    """Dictionary indices as runs: each a varint of twice its length, then its value."""
    begins = np.flatnonzero(np.append(True, indices[1:] != indices[:-1]))
    rest = np.add.reduceat(lengths, begins).astype(np.uint32) << 1
    digits = -(-int(rest.max()).bit_length() // 7)
    encoded = np.empty((len(begins), digits + indices.itemsize), dtype=np.uint8)
    needed = np.ones(encoded.shape, dtype=bool)
    for digit in range(digits):
        needed[:, digit] = rest > 0
        encoded[:, digit] = rest.astype(np.uint8) | (rest > 127).view(np.uint8) << 7
        rest >>= 7
    encoded[:, digits:] = indices[begins].view(np.uint8).reshape(len(begins), -1)
    return bytes([8 * indices.itemsize]) + encoded.ravel().compress(needed.ravel()).tobytes()


def _counting(is_head: np.ndarray, first: int) -> bytes:
    """Ids that go up by one at each head, as deltas of one bit."""
    bits, width = np.packbits(is_head[1:], bitorder="little"), _BLOCK // 8
    blocks = np.zeros((-(-len(bits) // width), 1 + _MINIBLOCKS + width), dtype=np.uint8)
    blocks[:, 1 : 1 + _MINIBLOCKS] = 1  # after the least delta, 0, the bits of each miniblock
    blocks[:, 1 + _MINIBLOCKS :] = np.pad(bits, (0, -len(bits) % width)).reshape(-1, width)
    unused = -len(bits) % width // (width // _MINIBLOCKS) * (width // _MINIBLOCKS)
    header = b"".join(map(_varint, (_BLOCK, _MINIBLOCKS, len(is_head), first << 1)))
    return header + blocks.ravel()[: blocks.size - unused].tobytes()


def _chunk(file: IO[bytes], field: pa.Field, rows: int, column: _Pages) -> dict[int, Any]:
    """Write a column of a row group, and return its ColumnChunk."""
    data, dictionary, entries = column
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
        1: _ELEMENTS[field.type][1],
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
    for number in sorted(fields):
        value = fields[number]
        encoded.append((number - before) << 4 | _THRIFT[type(value)])
        encoded += _value(value)
        before = number
    encoded.append(0)
    return bytes(encoded)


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


@lru_cache(1 << 12)
def _varint(number: int) -> bytes:
    encoded = bytearray()
    while number > 127:
        encoded.append(number & 127 | 128)
        number >>= 7
    return bytes([*encoded, number])
