"""The pages that popweave encodes itself, as other readers see them."""

from unittest.mock import patch

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from hypothesis import example, given, settings
from hypothesis import strategies as st

from popweave.core.seed import Seed
from popweave.files.output import pages
from popweave.files.output.households import Households
from popweave.files.output.parquet import (
    persons,
    read_metadata,
    with_region,
    write_compact,
    write_population,
)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 40), st.sampled_from([0, 1, 3, 300]))
@example(1, 5, 400_000)  # several row groups
def test_arrow_and_duckdb_read_what_was_meant(tmp_path, entropy_seed, templates, most):
    rng = np.random.default_rng(entropy_seed)
    sizes = rng.integers(1, 9, templates)
    columns = {f"p{n}": rng.integers(-128, 128, sizes.sum(), dtype=np.int8) for n in range(8)}
    columns |= {f"h{n}": rng.integers(-1, n, templates, np.int8).repeat(sizes) for n in range(8)}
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


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([1, 30, 3000]), st.sampled_from([0, 2, 10**9]))
@example(1, 300_000, 10**9)  # several row groups, and copies whose index needs three bytes
def test_a_compact_file_is_the_one_that_arrow_writes(tmp_path, entropy_seed, templates, most):
    rng = np.random.default_rng(entropy_seed)
    sizes = rng.integers(1, 9, templates)
    seed = Seed({"p": rng.integers(-1, 99, sizes.sum(), np.int8)}, sizes, np.ones(templates))
    parts = [Households.of(seed, rng.integers(0, most + 1, templates)) for _ in range(2)]
    write_compact(own := tmp_path / "own.parquet", "Liège", parts, {"a": 1})
    with patch.object(pages, "fits", return_value=False):
        write_compact(plain := tmp_path / "plain.parquet", "Liège", parts, {"a": 1})
    assert pq.read_table(own).equals(pq.read_table(plain)) and read_metadata(own)["a"] == 1
    first, second = (duckdb.read_parquet(str(path)).to_arrow_table() for path in (own, plain))
    assert first.equals(second)
