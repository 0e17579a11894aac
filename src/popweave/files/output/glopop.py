"""The published format of GLOPOP-S: gzip of little-endian int32, column after column."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from isal import igzip

from popweave.core.attributes import ATTRIBUTES
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike, atomic
from popweave.files.output.parquet import column_names, read_batches, read_households, read_metadata
from popweave.files.output.summary import Region

COLUMNS = ["HID", *ATTRIBUTES]
AVAILABILITY = ["GDLcode", "iso_code", "Nr_individuals", "Nr_households", "data_availability"]


def lacking_attributes(population: PathLike) -> list[str]:
    known = column_names(population)
    return [name for name in ATTRIBUTES if name not in known]


def export_glopop(population: PathLike, out: PathLike, extra: Iterable[np.ndarray] = ()) -> None:
    """Write a population file's 15 columns, then the pieces of any `extra` column."""
    if lacking := lacking_attributes(population):
        raise InputError(
            population,
            f"the format of GLOPOP-S needs its attributes, and this run lacks {some(lacking)}",
        )
    with (
        atomic(out) as partial,
        partial.open("wb") as raw,
        igzip.IGzipFile("", "wb", compresslevel=1, fileobj=raw, mtime=0) as file,
    ):
        for piece in chain(_pieces(population), extra):
            file.write(piece.astype("<i4").data)


def availability(region: Region) -> list[object]:
    """A region's row of the table from which the R reader of GLOPOP-S takes a column's length."""
    about = read_metadata(region.households)
    codes = next(read_households(region.households, ["SOURCE"])).members["SOURCE"][:1].to_pylist()
    source = about["code_book"]["SOURCE"].get(str(codes[0]), "") if codes else ""
    summary = about["summary"]
    return [region.code, region.country, summary["persons"], summary["households"], source]


def _pieces(population: PathLike) -> Iterator[np.ndarray]:
    for name in COLUMNS:
        for batch in read_batches(population, [name]):
            yield batch[name]
