"""Persons as a stream of batches, so that memory follows the seed and not the population."""

from collections.abc import Callable, Iterator
from functools import cache
from operator import mul

import numpy as np

from popweave.core.seed import Seed

BATCH_ROWS = 1 << 20


def expand(
    seed: Seed, counts: np.ndarray, rows: int = BATCH_ROWS, first: int = 1
) -> Iterator[dict[str, np.ndarray]]:
    """Yield HID and the seed's columns for about `rows` persons at a time, in whole households.

    Copies of a template stay together, which compresses 15 times better than a shuffle.
    """
    heads = {name: column[seed.starts] for name, column in seed.columns.items()}
    personal = {n for n, own in seed.columns.items() if (heads[n][seed.household] != own).any()}
    for templates, copies in runs(seed.sizes, counts, rows):
        sizes = seed.sizes[templates]
        repeat = repeat_blocks(seed.starts[templates], sizes, copies)
        ids = np.arange(first, first := first + copies.sum(), dtype=np.int32)
        yield {"HID": np.repeat(ids, np.repeat(sizes, copies))} | {
            name: np.frombuffer(repeat(column), column.dtype)
            if name in personal
            else np.repeat(heads[name][templates], sizes * copies)
            for name, column in seed.columns.items()
        }


def repeat_blocks(
    starts: np.ndarray, sizes: np.ndarray, copies: np.ndarray
) -> Callable[..., bytes]:
    """A function that repeats these blocks of a column, between some bytes `before` and `after`.

    Multiplying bytes copies whole blocks, several times faster than indexing rows.
    """
    times, low, high = copies.tolist(), starts[0], starts[-1] + sizes[-1]
    once = (copies == 1).all() and sizes.sum() == high - low

    @cache
    def slices(width: int) -> list[slice]:
        edges = (starts - low) * width, (starts + sizes - low) * width
        return list(map(slice, edges[0].tolist(), edges[1].tolist()))

    def repeat(column: np.ndarray, before: bytes = b"", after: bytes = b"") -> bytes:
        if once:
            return b"".join([before, column[low:high].tobytes(), after])
        blocks = map(column[low:high].tobytes().__getitem__, slices(column.itemsize))
        return b"".join([before, *map(mul, blocks, times), after])

    return repeat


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
        if (upto > before).any():
            yield templates[part], upto - before
