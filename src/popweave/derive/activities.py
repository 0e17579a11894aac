"""SCHOOL, WORK and EMPLOYEE together. School comes first, as students work less."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from popweave.core.attributes import AGE_YEARS, EMPLOYEE, SCHOOL, UNAVAILABLE, WORK
from popweave.core.seed import Seed
from popweave.derive.cut import lightened
from popweave.derive.members import Members
from popweave.derive.school import SchoolTargets, school_column
from popweave.derive.work import WorkTargets, work_columns

SCHOOL_SYSTEM = "school_system"  # its key in the metadata of a region's files


@dataclass(frozen=True)
class Activities:
    """One region's targets. Without one of them, its columns are unavailable.

    `note` is for the region's row of regions.csv.
    """

    school: SchoolTargets | None
    work: WorkTargets | None
    note: str = ""


def with_activities(
    seed: Seed, counts: np.ndarray, targets: Activities, rng: np.random.Generator
) -> tuple[Seed, np.ndarray]:
    seed, counts = lightened(seed, counts)
    columns = {
        name: np.full(len(seed.household), UNAVAILABLE, np.int8)
        for name in (SCHOOL, WORK, EMPLOYEE)
    }
    if len(seed) and _has_ages(seed):
        members = Members.of(seed, counts)
        if targets.school:
            columns[SCHOOL] = school_column(members, targets.school, rng)
        if targets.work:
            studies = columns[SCHOOL] > 0
            columns[WORK], columns[EMPLOYEE] = work_columns(members, studies, targets.work, rng)
    return replace(seed, columns=seed.columns | columns), counts


def describe_activities(description: dict[str, Any], seed: Seed, targets: Activities) -> None:
    """Add the country's school system to a region's metadata, and the notes to its summary."""
    if targets.school:
        description[SCHOOL_SYSTEM] = asdict(targets.school.system)
    note = targets.note if _has_ages(seed) else "school and work need years of age and gender"
    summary = description["summary"]
    summary["note"] = "; ".join(filter(None, [summary["note"], note]))


def _has_ages(seed: Seed) -> bool:
    return seed.has(AGE_YEARS) and seed.has("GENDER")
