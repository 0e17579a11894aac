"""What the benchmark scripts share."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from popweave.core.job import peak_megabytes
from popweave.core.seed import Seed


def measured(function: Callable[..., Any], *arguments: Any) -> tuple[float, float]:
    """Core-seconds and peak megabytes of one call, in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, arguments).result()


def _measure(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[float, float]:
    began = time.process_time()
    function(*arguments)
    return time.process_time() - began, peak_megabytes()


def demo_seed(households: int = 8000) -> Seed:
    """Templates with all default attributes, from the demo's kind of population."""
    from popweave.core.attributes import ATTRIBUTES, age_class, roster_columns
    from popweave.workflow.demo.truth import true_persons
    from popweave.world.surveys.harmonise import quintiles

    rng = np.random.default_rng(0)
    persons = true_persons(households, 0.6, 0.5, rng)
    sizes = np.bincount(persons["household"])
    persons = persons.assign(
        AGE=age_class(persons["years"].to_numpy()),
        WEALTH=quintiles(persons["means"].to_numpy(), np.ones(len(persons))),
        INCOME=-1,
        SOURCE=5,
        **roster_columns(persons["RELATE_HEAD"].to_numpy(), sizes),
    )
    columns = {name: persons[name].to_numpy(np.int8) for name in ATTRIBUTES}
    return Seed(columns, sizes, rng.gamma(2, size=households))


def counts_for(seed: Seed, persons: float) -> np.ndarray:
    return np.rint(seed.weights * persons / (seed.weights @ seed.sizes)).astype(np.int64)


def write_plainly(path: Path, seed: Seed, counts: np.ndarray) -> None:
    """The baseline: index the seed's rows for every copy, and write with pyarrow's defaults."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    copies = seed.take(np.repeat(np.arange(len(seed)), counts))
    region = pa.DictionaryArray.from_arrays(np.zeros(copies.sizes.sum(), np.int8), ["R"])
    ids = (copies.household + 1).astype(np.int32)
    pq.write_table(pa.table({"REGION": region, "HID": ids, **copies.columns}), path)
