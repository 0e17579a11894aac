"""A seed from the user's table of persons."""

import numpy as np
import pandas as pd

from popweave.core.attributes import HEAD
from popweave.core.errors import InputError
from popweave.core.seed import Seed
from popweave.readers.tables import Table, TableLike, read_table


def read_persons(persons: TableLike) -> tuple[Table, Seed, np.ndarray]:
    """The table in the seed's order of rows, the seed, and the id of each household."""
    table = read_table(persons, ["household_id", "weight"], name="persons")
    id_column, weight_column = table.column("household_id"), table.find("weight")
    if table.frame.empty:
        raise InputError(table.source, "has no persons")
    household, _ = pd.factorize(table.text(id_column, required=True))
    follows = np.zeros(len(household), dtype=bool)
    if relation := table.find("RELATE_HEAD"):
        follows = ~table.text(relation).str.casefold().isin([str(HEAD), "head"]).to_numpy()
    order = np.lexsort((follows, household))
    table = Table(table.source, table.frame.iloc[order], table.unit, table.delimiter)
    sizes = np.bincount(household)
    starts = np.cumsum(sizes) - sizes

    weights = np.ones(len(sizes))
    if weight_column:
        given = table.numbers(weight_column, negative=False)
        weights = given.to_numpy()[starts]
        differs = ~np.isclose(given, np.repeat(weights, sizes), rtol=1e-6, atol=0)
        cause = "differs from the weight of the household's first member"
        table.refuse(pd.Series(differs, given.index), weight_column, cause)
        if not weights.any():
            raise InputError(table.source, "all weights are 0", f"column {weight_column!r}")

    names = [name for name in table.columns if name and name not in (id_column, weight_column)]
    for name in {"HID", "REGION"} & set(names):
        raise InputError(table.source, f"the output has its own {name!r}; rename this column")
    seed = encode(
        pd.DataFrame({n: table.values(n) for n in names}, table.frame.index), sizes, weights
    )
    ids = table.text(id_column) if table.delimiter else table.values(id_column)
    return table, seed, ids.to_numpy()[starts]


def encode(persons: pd.DataFrame, sizes: np.ndarray, weights: np.ndarray) -> Seed:
    """Whole numbers are kept in the narrowest type; any other values are numbered."""
    columns, values = {}, {}
    for name, column in persons.items():
        if pd.api.types.is_integer_dtype(column) and column.notna().all():
            whole = column.to_numpy(dtype=np.int64)
            columns[name] = whole.astype(np.min_scalar_type(-1 - int(np.abs(whole).max(initial=0))))
            continue
        codes, uniques = pd.factorize(column)
        listed = pd.Series(uniques).tolist()
        if len({type(value) for value in listed}) != 1 or not isinstance(
            listed[0], str | int | float
        ):
            listed = [str(value) for value in listed]
        if (codes < 0).any():
            codes, listed = np.where(codes < 0, len(listed), codes), [*listed, None]
        columns[name], values[name] = codes.astype(np.int32), listed
    return Seed(columns, sizes, weights, values)
