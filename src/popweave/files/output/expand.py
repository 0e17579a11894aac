"""Persons as a stream of batches, so that memory follows the seed and not the population."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
import pyarrow as pa

from popweave.core.seed import Seed

BATCH_ROWS = 1 << 20
_LZ4 = pa.Codec("lz4_raw")
_LEAST_MATCH, _FARTHEST, _TAIL = 4, 0xFFFF, 12  # bytes; a block ends in literals
_NEAREST = 32  # bytes; LZ4 is slow at copying from nearer by


def expand(
    seed: Seed, counts: np.ndarray, rows: int = BATCH_ROWS, first: int = 1
) -> Iterator[dict[str, np.ndarray]]:
    """Yield HID and the seed's columns for about `rows` persons at a time, in whole households.

    Copies of a template stay together, which compresses 15 times better than a shuffle.
    """
    heads = {name: column[seed.starts] for name, column in seed.columns.items()}
    personal = {
        name
        for name, column in seed.columns.items()
        if (heads[name].repeat(seed.sizes) != column).any()
    }
    for templates, copies in runs(seed.sizes, counts, rows):
        sizes = seed.sizes[templates]
        repeat = repeat_blocks(seed.starts[templates], sizes, copies)
        ids = np.arange(first, first := first + copies.sum(), dtype=np.int32)
        yield {"HID": np.repeat(ids, np.repeat(sizes, copies))} | {
            name: repeat(column)
            if name in personal
            else np.repeat(heads[name][templates], sizes * copies)
            for name, column in seed.columns.items()
        }


def repeat_blocks(
    starts: np.ndarray, sizes: np.ndarray, copies: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """A function that repeats these blocks of rows of a column, each so many times.

    NumPy cannot do that without an index for every row. LZ4 can say it in a few bytes: "these
    literals, then go back by their length and copy". So we write that, and let LZ4 unpack it.
    """

    @cache
    def plan(width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return _lz4_block(starts * width, sizes * width, copies)

    def repeat(column: np.ndarray) -> np.ndarray:
        block, places, sources = plan(column.itemsize)
        block[places] = np.ascontiguousarray(column).view(np.uint8).take(sources)
        rows = int(sizes @ copies)
        unpacked = _LZ4.decompress(block, rows * column.itemsize + _TAIL)
        return np.frombuffer(unpacked, column.dtype, rows)

    return repeat


def _lz4_block(
    starts: np.ndarray, sizes: np.ndarray, copies: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A block without its literals, their places in it, and the bytes of a column that go there.

    Each sequence is a token, the rest of the literals' length, the literals, the distance to go back,
    and the rest of the match's length (github.com/lz4/lz4/blob/dev/doc/lz4_Block_format.md).
    """
    # The copies that stand as literals: one, or among many as much as makes the rest quick.
    spelled = (copies // 32).clip(1, -(-_NEAREST // sizes))
    matched = (sizes * (copies - spelled) >= _LEAST_MATCH) & (sizes <= _FARTHEST)
    spelled = np.where(matched, spelled, copies)
    sources = _ranges(starts.repeat(spelled), sizes.repeat(spelled))
    ends = np.append(np.cumsum(sizes * spelled)[matched], len(sources))
    literals = np.diff(ends, prepend=0)
    literals[-1] += _TAIL
    matches = np.append((sizes * (copies - spelled))[matched] - _LEAST_MATCH, 0)
    # A length of 15 or more goes on in bytes of 255, and one with the remainder.
    more_literals, more_matches = (literals + 240) // 255, (matches + 240) // 255
    lengths = 1 + more_literals + literals + 2 + more_matches
    token = np.cumsum(lengths) - lengths
    first_literal = token + 1 + more_literals
    distance = first_literal + literals
    block = np.full(lengths.sum(), 255, dtype=np.uint8)
    # Where there is no remainder, these two land on bytes that are set next.
    block[first_literal - 1] = (literals - 15) % 255
    block[token + lengths - 1] = (matches - 15) % 255
    block[token] = np.minimum(literals, 15) << 4 | np.minimum(matches, 15)
    block[distance[:-1] + 1], block[distance[:-1]] = np.divmod((sizes * spelled)[matched], 256)
    return block[:-2], _ranges(first_literal, literals)[:-_TAIL], sources


def _ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The whole numbers from each start on, so many of each."""
    return np.arange(lengths.sum()) + (starts - (np.cumsum(lengths) - lengths)).repeat(lengths)


def runs(
    sizes: np.ndarray, counts: np.ndarray, rows: int = BATCH_ROWS
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Per batch, the templates in it and their numbers of copies."""
    templates = np.flatnonzero(counts)
    sizes, counts = sizes[templates], counts[templates]
    ends = np.cumsum(sizes * counts)
    begins = ends - sizes * counts
    for low in range(0, int(ends[-1]) if len(ends) else 0, rows):
        part = slice(np.searchsorted(ends, low, "right"), np.searchsorted(begins, low + rows))
        # The copies whose head lies before a row: a division, rounded up.
        before, upto = (
            np.clip(-((begins[part] - row) // sizes[part]), 0, counts[part])
            for row in (low, low + rows)
        )
        if (inside := upto > before).any():
            yield templates[part][inside], (upto - before)[inside]
