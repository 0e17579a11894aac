"""ActivitySim's totals by zone, as far as they follow from the persons and their sites."""

import numpy as np
import pandas as pd

from popweave.results.exports.person_types import AT_SCHOOL, AT_UNIVERSITY, PART_TIME
from popweave.results.exports.tables import Batch, numbers_of
from popweave.results.zones.zones import Zones

# What the example model prototype_mtc reads.
OF_ZONES = [
    *("DISTRICT", "SD", "county_id", "area_type", "TOPOLOGY", "TERMINAL", "PRKCST", "OPRKCST"),
    *("TOTHH", "TOTPOP", "AGE0519", "TOTACRE", "RESACRE", "CIACRE"),
    *("TOTEMP", "RETEMPN", "FPSEMPN", "HEREMPN", "OTHEMPN", "AGREMPN", "MWTEMPN"),
    *("HSENROLL", "COLLFTE", "COLLPTE"),
]
_AGES = {"AGE0004": 0, "AGE0519": 5, "AGE2044": 20, "AGE4564": 45, "AGE65P": 65}
_HIGH_SCHOOL_AGE = 15
_EQUAL_AREA, _SQUARE_METRES_PER_ACRE = 6933, 4046.856


class LandUse:
    """Sums by zone. `site_zones` has by kind the zone of each site, and lastly that of no site."""

    def __init__(self, zones: int, site_zones: dict[str, np.ndarray]) -> None:
        self._zones, self._site_zones = zones, site_zones
        self._sums: dict[str, np.ndarray] = {}

    def add(self, batch: Batch, zone: np.ndarray) -> None:
        """`zone` is that of each household."""
        home = zone.repeat(batch.sizes)
        named = batch.persons.keys() & {"age", "pemploy", "pstudent"}
        persons = {name: numbers_of(batch.persons[name], name) for name in named}
        counted = {"TOTHH": zone, "TOTPOP": home}
        if "pemploy" in persons:
            counted["EMPRES"] = home[persons["pemploy"] <= PART_TIME]
        if "age" in persons:
            classes = np.digitize(np.nan_to_num(persons["age"], nan=-1), list(_AGES.values()))
            counted |= {name: home[classes == number] for number, name in enumerate(_AGES, 1)}
        goes_to = {kind: zones[batch.sites[kind]] for kind, zones in self._site_zones.items()}
        if "workplaces" in goes_to:
            counted["TOTEMP"] = goes_to["workplaces"]
        if "schools" in goes_to and {"age", "pstudent"} <= named:
            older = (persons["pstudent"] == AT_SCHOOL) & (persons["age"] >= _HIGH_SCHOOL_AGE)
            counted["HSENROLL"] = goes_to["schools"][older]
            counted["COLLFTE"] = goes_to["schools"][persons["pstudent"] == AT_UNIVERSITY]
        for name, zones in counted.items():
            self._sums[name] = self._sums.get(name, 0) + np.bincount(zones, minlength=self._zones)

    def table(self, sample: float, zones: Zones | None) -> pd.DataFrame:
        """A row per zone, for the whole population. A count that is 0 everywhere is not known."""
        sums = {name: sums for name, sums in self._sums.items() if sums[:-1].any() or name in _AGES}
        table = (pd.DataFrame(sums, index=range(self._zones)) / sample).round().astype(np.int64)
        if zones:
            acres = zones.shapes.to_crs(_EQUAL_AREA).area.to_numpy() / _SQUARE_METRES_PER_ACRE
            table["TOTACRE"] = np.append(acres.round(1), np.nan)
        return table
