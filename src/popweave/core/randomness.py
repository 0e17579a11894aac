"""The one source of randomness."""

import hashlib

import numpy as np


def generator(seed: int, *names: str) -> np.random.Generator:
    """A stream that depends on the run's seed and on these names, and on nothing else."""
    digest = hashlib.sha256("\0".join([str(seed), *names]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))
