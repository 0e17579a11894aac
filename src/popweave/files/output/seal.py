"""Checksums in a Parquet file, so that damage is noticed when the file is read.

Parquet's own checksums leave out the pages' headers and the footer, where a flipped bit also gives
wrong numbers. A seal has a CRC-32 of all that stands before it, and one of the footer after it.
Other readers go by the footer's offsets and never see it. A file without a seal, as earlier
releases wrote them, is read unchecked.
"""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from isal.isal_zlib import crc32

from popweave.core.files import PathLike, atomic

_MARK = b"popweave"
_SEAL = struct.Struct("<8sII")
_END = 8  # the footer's length, and `PAR1`
_CHUNK = 1 << 20


@contextmanager
def sealed(path: PathLike) -> Iterator[IO[bytes]]:
    """A file to write Parquet to. It gets its seal and its name once the block has ended well."""
    with atomic(path) as partial, partial.open("w+b") as file:
        yield file
        start = _footer_start(file)
        file.seek(start)
        footer = file.read()
        seal = _SEAL.pack(_MARK, _checksum(file, start), crc32(footer))
        file.seek(start)
        file.write(seal + footer)


def is_whole(file: IO[bytes], rows: bool) -> bool:
    """Whether the footer, and with `rows` all else, is as it was written."""
    start = _footer_start(file) - _SEAL.size
    if start < 0:  # no room for a seal: an earlier file of no rows, or one that pyarrow refuses
        return True
    file.seek(start)
    mark, of_rows, of_footer = _SEAL.unpack(file.read(_SEAL.size))
    if mark != _MARK:
        return True
    return crc32(file.read()) == of_footer and (not rows or _checksum(file, start) == of_rows)


def _footer_start(file: IO[bytes]) -> int:
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - _END, 0))
    return size - _END - int.from_bytes(file.read(4), "little")


def _checksum(file: IO[bytes], length: int) -> int:
    file.seek(0)
    checksum = 0
    for start in range(0, length, _CHUNK):
        checksum = crc32(file.read(min(_CHUNK, length - start)), checksum)
    return checksum
