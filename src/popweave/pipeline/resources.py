"""Memory and time to ask of a cluster. Both follow the size of the job, and double on a retry."""

import math
import os
from collections.abc import Callable
from typing import Any

Resource = Callable[..., int]

# Regions up to this many persons share a submission with this many others of their class.
# That makes about 130 submissions of the planet's 1,753 regions, each of under two minutes.
GROUPS = {"small": (2_000_000, 40), "medium": (15_000_000, 12), "large": (60_000_000, 4)}


def needs(mb: float, minutes: float, mb_per_input_mb: float = 0) -> dict[str, Resource]:
    """For a job whose size is that of its input files."""

    def size(files: Any) -> float:
        return (
            sum(os.path.getsize(f) for f in files if os.path.isfile(f)) / 2**20
            if mb_per_input_mb
            else 0
        )

    return {
        "mem_mb": lambda wildcards, input, attempt: grown(
            mb + mb_per_input_mb * size(input), attempt
        ),
        "runtime": lambda wildcards, input, attempt: grown(minutes + size(input) / 100, attempt),
    }


def region_needs(recipe: Callable[[Any], dict[str, Any]], mb: float = 400) -> dict[str, Resource]:
    """For a job on one region: memory follows its seed, and time its seed and its persons.

    The rates are several times what benchmarks/world.py measures, for slow nodes and file systems.
    """

    def memory(wildcards: Any, attempt: int) -> int:
        own = recipe(wildcards)
        return grown(mb + own["templates"] * (40 * len(own["controls"]) + 500) / 2**20, attempt)

    def runtime(wildcards: Any, attempt: int) -> int:
        own = recipe(wildcards)
        return grown(1 + own["persons"] / 5e7 + own["templates"] / 1e5, attempt)

    return {"mem_mb": memory, "runtime": runtime}


def size_class(persons: int) -> str:
    return next((name for name, (most, _) in GROUPS.items() if persons <= most), "alone")


def grown(amount: float, attempt: int) -> int:
    return math.ceil(amount * 2 ** (attempt - 1))
