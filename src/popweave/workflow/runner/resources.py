"""Memory and time to ask of a cluster. Both follow the size of the job, and double on a retry."""

import math
import os
from collections.abc import Callable
from typing import Any

Resource = Callable[..., int]

# The most persons of a batch in each class. slurm/config.yaml says how many share a submission.
SIZE_CLASSES = {"small": 10_000_000, "medium": 50_000_000, "large": 150_000_000}
_SNAKEMAKE_MB = 500  # on a node, Snakemake and the fork server run beside the job


def needs(mb: float, minutes: float, mb_per_input_mb: float = 0) -> dict[str, Resource]:
    """For a job whose size is that of its input files."""

    def size(files: Any) -> float:
        present = filter(os.path.isfile, files) if mb_per_input_mb else ()
        return sum(map(os.path.getsize, present)) / 2**20

    return {
        "mem_mb": lambda wildcards, input, attempt: memory_request(
            mb + mb_per_input_mb * size(input), attempt
        ),
        "runtime": lambda wildcards, input, attempt: time_request(
            minutes + size(input) / 100, attempt
        ),
    }


def batch_needs(batch: Callable[[Any], dict[str, Any]], mb: float = 0) -> dict[str, Resource]:
    """For a job on one batch. Without `mb`, it is the fit, whose memory follows the seed.

    The rates are several times what benchmarks/world.py measures, for slow nodes and file systems.
    """

    def memory(wildcards: Any, attempt: int) -> int:
        return memory_request(mb or 450 + batch(wildcards)["megabytes"], attempt)

    def runtime(wildcards: Any, attempt: int) -> int:
        own = batch(wildcards)
        per_region = 0.02 if mb else min(0.02 + own["megabytes"] / 1000, 0.5)
        return time_request(1 + len(own["regions"]) * per_region + own["persons"] / 2e7, attempt)

    return {"mem_mb": memory, "runtime": runtime}


def size_class(persons: int) -> str:
    return next((name for name, most in SIZE_CLASSES.items() if persons <= most), "alone")


def memory_request(mb: float, attempt: int) -> int:
    return _grown(
        (mb + _SNAKEMAKE_MB) * float(os.environ.get("POPWEAVE_MEMORY_FACTOR", 1)), attempt
    )


def time_request(minutes: float, attempt: int) -> int:
    return _grown(minutes * float(os.environ.get("POPWEAVE_TIME_FACTOR", 1)), attempt)


def _grown(amount: float, attempt: int) -> int:
    return math.ceil(amount) * 2 ** (attempt - 1)
