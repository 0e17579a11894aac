"""Who goes to school and to work: by popweave's columns, or by conditions on the user's own."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from popweave.core.attributes import EMPLOYEE, SCHOOL, UNAVAILABLE, WORK
from popweave.core.errors import InputError, suggest
from popweave.derive.school import TERTIARY
from popweave.derive.work import SERVICES
from popweave.files.output.households import Households
from popweave.files.output.summary import Region
from popweave.results.folder import Results
from popweave.results.question import Question

log = logging.getLogger(__name__)

# For "workers", "pupils" and "students", who they are in the language of `where`.
Who: TypeAlias = Mapping[str, Mapping[str, Any]] | None
GROUPS = ("workers", "pupils", "students")
_ENTRY_AGES = (6, 12, 15)  # of primary, lower and upper secondary school


@dataclass(frozen=True)
class Activities:
    """`stored` are popweave's columns that are used, and `groups` stand in for the others."""

    stored: list[str]
    groups: dict[str, Question]
    _warned: set[tuple[str, str]] = field(default_factory=set)  # columns, with their countries

    @staticmethod
    def of(results: Results, who: Who = None) -> "Activities":
        if not isinstance(who, Mapping | None):
            raise InputError("who", "takes a dict, such as {'workers': {'ESR': [1, 2]}}")
        groups = {}
        for name, where in (who or {}).items():
            if name not in GROUPS:
                raise InputError("who", f"has no group {name!r}{suggest(str(name), GROUPS)}")
            if not where:
                raise InputError("who", f"needs a column that tells who the {name} are")
            groups[name] = Question.of(results, where=where)
        stored = [] if groups.keys() & {"pupils", "students"} else [SCHOOL]
        stored += [] if "workers" in groups else [WORK, EMPLOYEE]
        return Activities([name for name in stored if name in results.declared], groups)

    @property
    def columns(self) -> list[str]:
        """Those to read."""
        return [*self.stored, *(name for group in self.groups.values() for name in group.where)]

    @property
    def settings(self) -> list[str]:
        """Which of "school" and "work" are known."""
        telling = {"school": {SCHOOL, "pupils", "students"}, "work": {WORK, "workers"}}
        return [name for name in telling if telling[name] & {*self.stored, *self.groups}]

    def codes(
        self, part: Households, region: Region, years: np.ndarray | None
    ) -> dict[str, np.ndarray]:
        """The members' SCHOOL, WORK and EMPLOYEE, as far as they are known.

        The user's pupils get the level of their `years`, and their workers a wage in services.
        """
        codes = {name: part.members[name].to_numpy() for name in self.stored}
        for name, values in codes.items():
            if values.min(initial=0) == UNAVAILABLE and (name, region.country) not in self._warned:
                self._warned.add((name, region.country))
                log.warning(f"{name} is unavailable in {region.code}, so nobody there has any")
        chosen = {
            name: np.asarray(group.chosen(part.members)) for name, group in self.groups.items()
        }
        if chosen.keys() & {"pupils", "students"}:
            level = chosen.get("pupils", 0) * (
                1 if years is None else np.digitize(years, _ENTRY_AGES) + 1
            )
            codes[SCHOOL] = np.where(chosen.get("students", False), TERTIARY, level).astype(np.int8)
        if "workers" in chosen:
            codes[EMPLOYEE] = chosen["workers"].astype(np.int8)
            codes[WORK] = codes[EMPLOYEE] * SERVICES
        return codes
