"""Cross-tables of a population, counted from its templates and their copies."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from popweave.core.controls import GROUP_QUARTERS
from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.parquet import read_households, read_metadata
from popweave.files.output.summary import Region, Selection, list_regions
from popweave.results.read import column_list, labelled

AREAS = ("COUNTRY", "REGION")
COUNTS = ("persons", "households")
_Coded = tuple[pa.Array, np.ndarray]  # the distinct values, and positions among them
_DENSE = 1 << 13  # groups, up to which the empty ones cost less than a sort


def tabulate(
    results: PathLike,
    by: str | Sequence[str],
    level: str = "person",
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
) -> pd.DataFrame:
    """The columns `by`, which may include COUNTRY and REGION, and their `count`.

    At the `level` of households, each has the personal attributes of its head. A combination that
    nobody has gets no row.
    """
    by = column_list(by, taken=("count", *COUNTS))
    if level not in ("person", "household"):
        raise InputError("level", f"{level!r} is neither 'person' nor 'household'")
    regions = list_regions(results, country, region)
    stored = [name for name in by if name not in AREAS]

    def count(own: Region) -> pa.Table:
        table = count_region(own, stored)
        table = table.filter(pc.field(f"{level}s") > 0) if stored else table
        for name, code in zip(AREAS, (own.country, own.code), strict=True):
            table = table.append_column(name, pa.repeat(code, len(table))) if name in by else table
        return table

    with ThreadPoolExecutor(4) as pool:  # Arrow decodes and groups without Python's lock
        counts = pa.concat_tables(pool.map(count, regions), promote_options="permissive")
    frame = _summed(counts, by).to_pandas().sort_values(by, ignore_index=True)
    frame = frame[by].assign(count=frame[f"{level}s"])
    return labelled(frame, read_metadata(regions[0].households)["code_book"]) if labels else frame


def count_region(region: Region, by: Sequence[str]) -> pa.Table:
    """The stored columns `by`, `persons` and `households`. A household counts as its head."""
    parts = []
    for part in read_households(region.households, by, optional=[GROUP_QUARTERS]):
        members, starts, heads = part.members, part.starts, part.copies
        lodging = GROUP_QUARTERS in members.column_names
        if lodging and "group_quarters" in read_metadata(region.households)["summary"]:
            heads = heads * (members[GROUP_QUARTERS].to_numpy()[starts] != 1)  # no households
        group, size, values = _groups(members.select(by), int(part.sizes.sum()))
        persons = np.bincount(group, np.repeat(part.copies.astype(float), part.sizes), size)
        counts = np.array([persons, np.bincount(group.take(starts), heads, size)], np.int64)
        used = np.flatnonzero(persons) if by else np.arange(1)
        columns = {name: kinds.take(at[used]) for name, (kinds, at) in values.items()}
        parts.append(pa.table(columns | dict(zip(COUNTS, counts[:, used], strict=True))))
    return parts[0] if len(parts) == 1 else _summed(pa.concat_tables(parts), by)


def _groups(members: pa.Table, rows: int) -> tuple[np.ndarray, int, dict[str, _Coded]]:
    """Each row's group, the number of groups, and their values. Some groups may be empty.

    Codes are their own numbers, which is three times as fast as hashing them.
    """
    group: np.ndarray = np.zeros(rows, np.int32)
    size, values = 1, dict[str, _Coded]()
    for name in members.column_names:
        column = members[name].combine_chunks()
        if column.type == pa.int8() and rows and not column.null_count:
            codes = column.to_numpy()
            low, high = int(codes.min()), int(codes.max())
            kinds = pa.array(np.arange(low, high + 1, dtype=np.int8))
        else:
            kinds, low = column.unique(), 0
            codes = pc.index_in(column, kinds).to_numpy()
        group = group.astype(np.int64) if size * len(kinds) > 1 << 30 else group
        group *= len(kinds)
        group += codes
        group -= low
        size *= len(kinds)
        if size <= _DENSE:
            kept = np.arange(size)
        else:
            kept, group = np.unique(group, return_inverse=True)
        earlier, own = np.divmod(kept, max(len(kinds), 1))
        values = {n: (k, at[earlier]) for n, (k, at) in values.items()} | {name: (kinds, own)}
        size = len(kept)
    return group.astype(np.intp), size, values


def _summed(table: pa.Table, by: Sequence[str]) -> pa.Table:
    options = pc.ScalarAggregateOptions(min_count=0)
    summed = table.group_by(by, use_threads=False).aggregate([(n, "sum", options) for n in COUNTS])
    return summed.select([*by, *(f"{n}_sum" for n in COUNTS)]).rename_columns([*by, *COUNTS])
