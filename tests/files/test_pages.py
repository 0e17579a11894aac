"""The pages that popweave encodes itself, as other readers see them."""

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from popweave.core.errors import InputError
from popweave.core.seed import Seed
from popweave.files.output import pages
from popweave.files.output.expand import repeat_blocks
from popweave.files.output.households import Households
from popweave.files.output.parquet import (
    persons,
    read_households,
    read_metadata,
    with_region,
    write_compact,
    write_population,
)

from helpers import examples


@examples(25)
@given(st.integers(0, 10**6), st.integers(1, 40), st.sampled_from([0, 1, 3, 300]))
@example(1, 5, 400_000)  # several row groups
@example(2, 70_000, 2)  # dictionaries whose indices need two and four bytes
def test_arrow_and_duckdb_read_what_was_meant(tmp_path, entropy_seed, templates, most):
    rng = np.random.default_rng(entropy_seed)
    sizes = rng.integers(1, 9, templates)
    columns = {f"p{n}": rng.integers(-128, 128, sizes.sum(), dtype=np.int8) for n in range(8)}
    columns |= {f"h{n}": rng.integers(-1, n, templates, np.int8).repeat(sizes) for n in range(8)}
    columns["dollars"] = rng.lognormal(size=templates).astype(np.float32).repeat(sizes)
    columns["hours"] = rng.random(sizes.sum(), np.float32)
    seed = Seed(columns, sizes, np.ones(templates))
    parts = [Households.of(seed, rng.integers(0, most + 1, templates)) for _ in range(1 + most % 2)]
    assert pages.fits(parts[0].members.schema)
    write_population(path := tmp_path / "r.parquet", "Liège", parts, {"a": 1})
    meant = pa.concat_tables(with_region(table, "Liège") for table in persons(parts))
    for table in (pq.read_table(path), duckdb.read_parquet(str(path)).to_arrow_table()):
        assert table.column_names == meant.column_names
        assert table["REGION"].cast(pa.string()).equals(meant["REGION"].cast(pa.string()))
        assert table.columns[1:] == meant.columns[1:]
    assert pq.read_schema(path).equals(meant.schema) and read_metadata(path)["a"] == 1


@given(st.integers(0, 10**6), st.sampled_from([1, 2, 4, 8]), st.sampled_from([2, 3, 70, 900]))
def test_blocks_are_repeated_as_an_index_would(entropy_seed, width, most):
    rng = np.random.default_rng(entropy_seed)
    sizes = rng.choice([1, 2, 3, 15, 270, 9000], 12, p=[0.3, 0.3, 0.2, 0.1, 0.08, 0.02])
    seed, copies = Seed({}, sizes, sizes), rng.integers(1, most, len(sizes))
    column = rng.integers(-100, 100, sizes.sum()).astype(f"i{width}")
    used = np.flatnonzero(np.append(rng.random(len(sizes) - 1) < 0.8, True))
    repeated = repeat_blocks(seed.starts[used], sizes[used], copies[used])(column)
    assert np.array_equal(repeated, column[seed.rows(used.repeat(copies[used]))])


def small_region():
    sizes = np.array([1, 3, 2])
    columns = {"AGE": np.arange(6, dtype=np.int8), "DOLLARS": np.float32([2, 7, 3]).repeat(sizes)}
    return [Households.of(Seed(columns, sizes, np.ones(3)), np.array([4, 2, 9]))]


@pytest.mark.parametrize("write", [write_compact, write_population])
def test_no_flipped_bit_and_no_cut_changes_what_is_read(tmp_path, write):
    def content():
        return read_metadata(path), [t.to_pydict() for t in persons(read_households(path))]

    write(path := tmp_path / "r.parquet", "r", small_region(), {"summary": {"persons": 28}})
    whole, meant, unnoticed = path.read_bytes(), content(), 0
    assert duckdb.read_parquet(str(path)).to_arrow_table()["DOLLARS"][0].as_py() == 2
    flipped = [whole[:i] + bytes([b ^ 1 << i % 8]) + whole[i + 1 :] for i, b in enumerate(whole)]
    for damaged in [*flipped, b"", whole[:5], whole[:-1], whole[: len(whole) // 2]]:
        path.write_bytes(damaged)
        try:
            assert content() == meant
            unnoticed += 1
        except InputError as error:
            assert "damaged" in str(error) and "\n" not in str(error)
    assert unnoticed == len("popweave")  # the seal's own mark
