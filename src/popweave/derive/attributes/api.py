"""`popweave.add_attribute`."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from popweave.config.attributes import NewAttribute
from popweave.controls.sources import Sources, as_config
from popweave.core.attributes import ATTRIBUTES, code_book
from popweave.core.errors import InputError
from popweave.core.job import one_thread
from popweave.derive.attributes.regression import learn
from popweave.files.readers.documents import validate


@one_thread()
def add_attribute(
    population: pd.DataFrame, name: str, *, random_seed: int = 0, **keys: Any
) -> pd.DataFrame:
    """The population with a new column, by regression on what it shares with another survey.

    The keywords are those of an entry of the config's `attributes`, with a DataFrame or a path for
    each `file`. `population` is as `popweave.read` gives it: with `REGION` and `HID`, heads first.
    """
    sources = Sources()
    spec = validate(NewAttribute, as_config(keys, sources.frames, ""), "arguments")
    for column in sorted({"REGION", "HID"} - set(population)):
        raise InputError("population", f"has no column {column!r}")
    coded = [
        n
        for n, own in ATTRIBUTES.items()
        if n in population and population[n].isin([-1, *own.codes]).all()
    ]
    model = learn(name, spec, sources, {n: code_book()[n] for n in coded})
    table, parts = pa.Table.from_pandas(population, preserve_index=False), []
    ids = population["HID"].to_numpy()
    for region, rows in population.groupby("REGION").indices.items():
        rows = rows[np.argsort(ids[rows], kind="stable")]
        own = [table.take(rows)]
        parts.append(
            next(model.draw(own.copy, str(region), random_seed)).to_pandas().set_axis(rows)
        )
    new = pd.concat(parts).sort_index().array if parts else None
    return population.assign(**{name: new})
