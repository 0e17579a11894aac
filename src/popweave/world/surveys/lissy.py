"""Step 1a: the R job that makes LISSY, the remote system of LIS, tabulate a survey."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from importlib.resources import files

import numpy as np

from popweave.core.attributes import (
    AGE_STARTS,
    DWELLING,
    SIZE_STARTS,
    SURVEYED,
    UNAVAILABLE,
    household_type,
)
from popweave.core.errors import InputError
from popweave.world.surveys.mapping import Mapping, Recode, ends_of, mapping_file, read_mapping
from popweave.world.surveys.tables import LAYOUTS, MAX_SIZE


def dataset_name(dataset: str | None) -> str:
    name = (dataset or "").strip().lower()
    if not re.fullmatch(r"[a-z]{2}\d{2}", name, re.ASCII):
        raise InputError(f"dataset {dataset!r}", "is not two letters and two digits, such as it14")
    return name


def lissy_job(dataset: str | None) -> str:
    """Plain ASCII in short lines, to survive a mail. It calls nothing that could show a record."""
    mapping = read_mapping("lissy")
    parts = {
        "SETTINGS": _settings(dataset_name(dataset), mapping),
        "RECODES": [line for item in mapping.attributes.items() for line in _recode(*item)],
        "TABLES": [
            f'joint("{name}", {_vector(layout.of)},\n      "{" ".join(layout.axes)}")'
            for name, layout in LAYOUTS.items()
        ],
    }
    job = files("popweave.world.surveys").joinpath("lissy.R").read_text(encoding="ascii")
    for mark, lines in parts.items():
        job = job.replace(f"# {mark}", "\n".join(lines))
    return job


def _settings(dataset: str, mapping: Mapping) -> list[str]:
    bits = np.arange(8)
    values: dict[str, Iterable[object]] = {
        "dataset": [dataset],
        "id": mapping.household_id,
        "weight": [mapping.weight],
        "weight_scale": [mapping.weight_scale],
        "region": [mapping.region or ""],
        "surveyed": SURVEYED,
        "of_household": ["RURAL", "INCOME", *DWELLING],
        "age_starts": AGE_STARTS,
        "size_starts": SIZE_STARTS,
        "max_size": [MAX_SIZE],
        "types": household_type(bits & 1, bits & 2, bits & 4).tolist(),
    }
    return [
        f"homes <- read.LIS('{dataset}h')",
        f"persons <- read.LIS('{dataset}p')",
        *(
            textwrap.fill(f"{name} <- {_vector(value)}", 72, subsequent_indent="  ")
            for name, value in values.items()
        ),
    ]


def _recode(name: str, recode: Recode) -> Iterator[str]:
    optional = ", needed = FALSE" * (name in ("RURAL", "EDUC", *DWELLING))
    yield f"x <- column({recode.column!a}{optional})"
    yield f"p${name} <- {UNAVAILABLE if recode.default is None else recode.default}"
    if recode.years:
        yield f"known <- {_test('x', [recode.years])}"
        yield f"p${name}[known] <- findInterval(x[known], age_starts)"
    if recode.quintiles:
        yield f"p${name} <- quintiles(x)"
    for code, values in recode.codes.items():
        yield f"p${name}[{_test('x', values)}] <- {code}"
    for case in recode.cases:
        tests = [f"({_test(f'column({column!a})', v)})" for column, v in case.when.items()]
        yield f"p${name}[{' & '.join(tests)}] <- {case.code}"


def _test(column: str, values: list[str]) -> str:
    ranges = list(filter(None, map(ends_of, values)))
    if len(ranges) < len(values):
        raise InputError(mapping_file("lissy"), f"LISSY needs numeric codes, not {values}")
    tests = (f"between({column}, {low:.15g}, {high:.15g})" for low, high in ranges)
    return " | ".join(tests).replace(" inf)", " Inf)").replace(" -inf,", " -Inf,")


def _vector(values: Iterable[object]) -> str:
    items = list(map(ascii, values))
    return items[0] if len(items) == 1 else f"c({', '.join(items)})"
