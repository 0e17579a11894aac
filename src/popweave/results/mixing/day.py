"""The options of daily contacts, which matrices and networks share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np

from popweave.core.errors import InputError, suggest
from popweave.files.output.households import Households
from popweave.files.output.summary import Region
from popweave.results.activities import Activities, Who
from popweave.results.ages import Ages
from popweave.results.folder import Results
from popweave.results.mixing.model import FITTED, SETTINGS, in_classes, meetings, roles
from popweave.results.mixing.tally import Tally

# Mean contacts per person and day: in all, or in the settings named. None leaves the model's own.
PerDay: TypeAlias = float | Mapping[str, float] | None
_FLAGS = {"school": "--pupils", "work": "--workers"}


@dataclass(frozen=True)
class Day:
    ages: Ages
    activities: Activities
    per_day: PerDay = None

    @staticmethod
    def of(results: Results, ages: Ages, per_day: PerDay = None, who: Who = None) -> "Day":
        """A run may lack the columns of a setting only if that is to have no contacts."""
        by_setting = per_day if isinstance(per_day, Mapping) else {}
        for name in (name for name in by_setting if name not in SETTINGS):
            raise InputError("per_day", f"has no setting {name!r}{suggest(str(name), SETTINGS)}")
        means = [] if per_day is None or per_day is by_setting else [per_day]
        for mean in (*means, *by_setting.values()):
            if not (isinstance(mean, Real) and 0 <= float(mean) < math.inf):
                raise InputError("per_day", f"needs numbers from 0 up, and got {mean!r}")
        if ages.classed:
            raise InputError(results, "has only classes of age, and daily contacts need AGE_YEARS")
        activities = Activities.of(results, who)
        lacking = [s for s in _FLAGS if s not in activities.settings and by_setting.get(s) != 0]
        if lacking:
            cause = (
                f"does not say who goes to {' or '.join(lacking)}. Build it with the config's "
                f"`activities`, or name them with {' and '.join(map(_FLAGS.__getitem__, lacking))}, "
                f"or leave those contacts out with --per-day {' '.join(f'{s}=0' for s in lacking)}"
            )
            raise InputError(results, cause)
        return Day(ages, activities, per_day)

    @property
    def columns(self) -> list[str]:
        """Those to read."""
        return list(dict.fromkeys([self.ages.column, *self.activities.columns]))

    def roles(self, part: Households, region: Region, years: np.ndarray) -> np.ndarray:
        return roles(years, self.activities.codes(part, region, years))

    def factors(self, contacts: np.ndarray, persons: float) -> np.ndarray:
        """By setting, what turns all `contacts` of these persons into those that are asked for."""
        factors = np.ones(len(SETTINGS))
        if isinstance(self.per_day, Mapping):
            for setting, mean in self.per_day.items():
                at = SETTINGS.index(setting)
                factors[at] = mean * persons / (contacts[at] or 1)
        elif self.per_day is not None:
            factors *= self.per_day * persons / (contacts.sum() or 1)
        return factors

    def totals(self, counted: Tally, starts: Sequence[int]) -> np.ndarray:
        """All contacts in a day, by setting, the class of the person, and that of the other."""
        persons, chosen = counted.by_role, counted.chosen_by_role
        totals = np.zeros((len(SETTINGS), len(starts), len(starts)))
        everybodys = np.zeros(len(SETTINGS))
        totals[0] = FITTED.housemate * counted.pairs[:-1, :-1]
        everybodys[0] = FITTED.housemate * counted.all_pairs
        for meeting in meetings(persons, float(counted.all_pairs)):
            at, table = SETTINGS.index(meeting.setting), meeting.totals(persons)
            everybodys[at] += table.sum()
            totals[at] += in_classes(
                meeting.totals(persons, chosen) if len(chosen) else table, starts
            )
        return totals * self.factors(everybodys, persons.sum())[:, None, None]
