"""`popweave.add_attribute`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from popweave.config.attributes import NewAttribute
from popweave.controls.sources import Sources, as_config
from popweave.core.attributes import COLUMNS, UNAVAILABLE, Level, code_book
from popweave.core.errors import InputError
from popweave.core.job import one_thread
from popweave.derive.attributes.regression import learn
from popweave.files.readers.documents import validate
from popweave.files.readers.tables import TableLike


@one_thread()
def add_attribute(
    population: pd.DataFrame,
    name: str,
    *,
    file: TableLike,
    predictors: str | Sequence[str] | Mapping[str, str],
    column: str | None = None,
    kind: Literal["category", "number"] = "category",
    level: Level = "household",
    weight: str | None = None,
    classes: Mapping[str, Sequence[str]] | None = None,
    totals: TableLike | Mapping[str, Any] | None = None,
    where: Mapping[str, str] | None = None,
    item: str | None = None,
    random_seed: int = 0,
) -> pd.DataFrame:
    """The population with a new column, by regression on what it shares with another survey.

    Args:
        population: The persons as `read` gives them: with REGION and HID, and heads first.
        name: The new column's name.
        file: The survey, as a DataFrame or a path.
        predictors: Columns of the population, or a dict with the survey's name for each.
        column: The survey's column to predict. By default `name`.
        kind: "category" or "number".
        level: What a row of the survey is: "household" or "person".
        weight: The survey's column of weights.
        classes: Categories by predictor, such as `{"AGE_YEARS": ["0-17", "18+"]}`.
        totals: A table by region to hold the result to, as in the config's `attributes`.
        where: Only the survey's rows that have these categories, by column.
        item: The sheet of a workbook, or the member of a zip.
        random_seed: The same number gives the same column.

    Example:
        >>> persons = popweave.read("results/demo", region="XAGr101")
        >>> popweave.add_attribute(persons, "insured", file="survey.csv", predictors="AGE_YEARS")
    """
    keys: dict[str, Any] = {
        "file": file,
        "item": item,
        "where": where or {},
        "column": column,
        "weight": weight,
    }
    keys |= {"predictors": predictors, "classes": classes or {}, "totals": totals}
    sources = Sources()
    given = as_config(keys, sources.frames, "") | {"kind": kind, "level": level}
    spec = validate(NewAttribute, given, "arguments")
    for lacking in sorted({"REGION", "HID"} - set(population)):
        raise InputError("population", f"has no column {lacking!r}")
    coded = [
        known
        for known in population.columns.intersection(list(COLUMNS))
        if population[known].isin([UNAVAILABLE, *COLUMNS[known].codes]).all()
    ]
    model = learn(name, spec, sources, code_book(coded))
    table, parts = pa.Table.from_pandas(population, preserve_index=False), []
    ids = population["HID"].to_numpy()
    for region, rows in population.groupby("REGION").indices.items():
        rows = rows[np.argsort(ids[rows], kind="stable")]
        batches = [table.take(rows)]
        parts.append(
            next(model.draw(batches.copy, str(region), random_seed)).to_pandas().set_axis(rows)
        )
    new = pd.concat(parts).sort_index().array if parts else None
    return population.assign(**{name: new})
