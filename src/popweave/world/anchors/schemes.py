"""The joint tables that anchors give each region, as the fit counts them."""

from collections.abc import Sequence
from itertools import pairwise, product

from popweave.controls.scheme import JOINT, Scheme
from popweave.core.attributes import AGE_STARTS, Level

OLDEST = 85  # surveys have too few people above it for classes of their own, or stop counting


def _ranges(starts: Sequence[int]) -> list[str]:
    closed = [f"{low}-{high - 1}" for low, high in pairwise(starts)]
    return [*closed, f"{starts[-1]}+"]


def _scheme(level: Level, **categories: Sequence[str]) -> Scheme:
    name = "households by " * (level == "household") + JOINT.join(categories)
    cells = tuple(product(*categories.values()))
    return Scheme(name, level, "zone", tuple(categories), cells, source="anchors")


PYRAMID = _scheme("person", AGE_YEARS=_ranges(range(0, OLDEST + 1, 5)), GENDER="01")
# Five levels in each age and gender would leave few templates to some cells. So the three middle
# levels are told apart in a coarser table.
SCHOOLING = _scheme(
    "person", AGE_YEARS=_ranges(AGE_STARTS[2:]), GENDER="01", EDUC=["1", "2-4", "5"]
)
MIDDLE_LEVELS = _scheme("person", AGE_YEARS=_ranges([15, 25, 45]), EDUC="234")
SCHEMES = {scheme.name: scheme for scheme in (PYRAMID, SCHOOLING, MIDDLE_LEVELS)}

# Only the nation aims at these. A region's ages, sizes and types leave them too little room.
HEADS = _scheme("household", GENDER="01")
OLD_HEADS = _scheme("household", AGE=["8"])
RELATIONS = _scheme("person", RELATE_HEAD="2345")
SIZE = "SIZE"  # no column of a seed, but its number of members
BY_SIZE = _scheme("household", SIZE=[*map(str, range(1, 11)), "11+"])
AIMS = {scheme.name: scheme for scheme in (HEADS, OLD_HEADS, RELATIONS, BY_SIZE)}
