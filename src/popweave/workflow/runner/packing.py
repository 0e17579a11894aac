"""Which jobs share a submission to a cluster.

A rule's `group` names a kind of job, such as the batches of one size. Jobs of a group that feed one
another form a chain, like the stages of a country, and a submission holds several chains. Only the
jobs that must run are packed, and each keeps its own files, so packing never causes a rerun.
"""

import math
import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from graphlib import TopologicalSorter
from typing import TypeVar

from popweave.core.errors import InputError
from popweave.files.readers.documents import parse_value

J = TypeVar("J", bound=Hashable)
_VARIABLE = "POPWEAVE_PACKING"  # slurm/config.yaml sets it


def chains_per_submission() -> dict[str, int]:
    """By group. For a group that is not listed, it is one."""
    given = parse_value(os.environ.get(_VARIABLE) or "{}", _VARIABLE)
    if not isinstance(given, dict) or not all(
        str(size).isdecimal() and int(size) for size in given.values()
    ):
        raise InputError(_VARIABLE, "must give each group a whole number, as in `{large: 2}`")
    return {group: int(size) for group, size in given.items()}


def pack(
    needs: Mapping[J, Iterable[J]], groups: Mapping[J, str], sizes: Mapping[str, int]
) -> list[list[J]]:
    """The submissions of the jobs in `groups`. `needs` has each unfinished job with its inputs' jobs.

    A job's step counts the submissions that must end before it. Only jobs of one step are put
    together, so no two submissions can wait for each other.
    """
    waits = {job: [other for other in needs[job] if other in needs] for job in needs}
    step: dict[J, int] = {}
    chain_of: dict[J, list[J]] = {}
    for job in TopologicalSorter(waits).static_order():
        alike = [
            other for other in waits[job] if job in groups and groups.get(other) == groups[job]
        ]
        step[job] = max((step[other] + (other not in alike) for other in waits[job]), default=0)
        joined = {id(chain_of[o]): chain_of[o] for o in alike if step[o] == step[job]}
        chain = [member for members in joined.values() for member in members] + [job]
        chain_of |= dict.fromkeys(chain, chain)
    chains: dict[tuple[str, int], dict[int, list[J]]] = defaultdict(dict)
    for job, group in groups.items():
        chains[group, step[job]][id(chain_of[job])] = chain_of[job]
    submissions = []
    for (group, _), by_id in chains.items():
        listed = list(by_id.values())
        count = math.ceil(len(listed) / sizes.get(group, 1))
        submissions += [[job for chain in listed[i::count] for job in chain] for i in range(count)]
    return submissions
