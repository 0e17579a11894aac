"""popweave's own columns, each declared once: those of GLOPOP-S, and those that a run may add.

Code books, labels, files, questions, exports and the report all follow `COLUMNS`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal

import numpy as np

Level = Literal["person", "household"]
CodeBook = dict[str, dict[str, str]]
UNAVAILABLE = -1  # in a column of fractions, NaN
HEAD, PARTNER, CHILD, RELATIVE, NON_RELATIVE = 1, 2, 3, 4, 5
AGE_STARTS = (0, 5, 15, 25, 35, 45, 55, 65)
AGE_YEARS, MAX_AGE = "AGE_YEARS", 100
DOLLARS, SCHOOL, WORK, EMPLOYEE = "DOLLARS", "SCHOOL", "WORK", "EMPLOYEE"
SIZE_STARTS = (1, 2, 3, 5, 7, 11)


@dataclass(frozen=True)
class Column:
    """A column of codes with their `labels`, or without labels a column of numbers.

    `least_ages` has, by code, the age in years below which nobody may have that code. `cuts` are
    the edges of the classes in which the report shows a number.
    """

    level: Level
    meaning: str
    labels: dict[int, str] = field(default_factory=dict)
    dtype: type[np.number] = np.int8
    least_ages: dict[int, int] = field(default_factory=dict)
    cuts: tuple[float, ...] = ()

    @property
    def codes(self) -> list[int]:
        return list(self.labels)

    @property
    def book(self) -> dict[str, str]:
        """The labels as a file's code book holds them."""
        return {str(code): label for code, label in self.labels.items()}

    def least_age(self, codes: np.ndarray) -> np.ndarray:
        """The least age in years for each of these codes, which is 0 where none is declared."""
        by_code = np.zeros(256, dtype=np.int8)
        by_code[list(self.least_ages)] = list(self.least_ages.values())
        return by_code[codes]


def _labels(labels: str, first: int = 1) -> dict[int, str]:
    return dict(enumerate(labels.split("|"), first))


_QUINTILES = _labels("poorest|poorer|middle|richer|richest")
_MATERIALS = _labels("natural|rudimentary|finished")
_NO_YES = _labels("no|yes", first=0)

# The columns of GLOPOP-S after HID, in the order of its files (Ton et al. 2024, table 2). Frozen.
ATTRIBUTES: Mapping[str, Column] = MappingProxyType(
    {
        "RELATE_HEAD": Column(
            "person",
            "Relation to the head",
            _labels("head|partner|child|relative|non-relative"),
            least_ages={HEAD: 15, PARTNER: 15},
        ),
        "INCOME": Column("household", "National quintile of income", _QUINTILES),
        "WEALTH": Column("household", "National quintile of wealth", _QUINTILES),
        "RURAL": Column("household", "Settlement", _labels("urban|rural", first=0)),
        "AGE": Column(
            "person", "Class of age", _labels("0-4|5-14|15-24|25-34|35-44|45-54|55-64|65+")
        ),
        "GENDER": Column("person", "Gender", _labels("female|male", first=0)),
        "EDUC": Column(
            "person",
            "Highest schooling",
            _labels("less than primary|primary|incomplete secondary|secondary|higher"),
            least_ages={2: 10, 3: 11, 4: 16, 5: 18},
        ),
        "HHTYPE": Column(
            "household",
            "Type of household",
            _labels(
                "single|couple|couple with children|one parent with children|couple with others"
                "|couple with children and others|one parent with children and others|other"
            ),
        ),
        "HHSIZE_CAT": Column("household", "Class of size", _labels("1|2|3-4|5-6|7-10|11+")),
        "AGRI_OWNERSHIP": Column("household", "Owns farmland", _NO_YES),
        "FLOOR": Column("household", "Material of the floor", _MATERIALS),
        "WALL": Column("household", "Material of the walls", _MATERIALS),
        "ROOF": Column("household", "Material of the roof", _MATERIALS),
        "SOURCE": Column(
            "household",
            "Data that the region was made from",
            _labels(
                "LIS|LIS survey only|LIS marginals only|modelled from LIS|DHS|modelled from DHS"
            ),
        ),
    }
)

# All columns of a regional run, in the order of its files. A run has those after AGE_YEARS only if
# its config turns them on. To add a column, declare it here and set it on the templates.
COLUMNS: Mapping[str, Column] = {
    **ATTRIBUTES,
    AGE_YEARS: Column("person", "Age in years"),
    DOLLARS: Column(
        "household",
        "Income or consumption per member and day, in PPP dollars of 2021",
        dtype=np.float32,
        cuts=(3, 4.2, 8.3, 15, 30),
    ),
    SCHOOL: Column(
        "person",
        "School attended",
        _labels("none|preschool|primary|lower secondary|upper secondary|tertiary", first=0),
        least_ages={1: 3, 2: 5, 3: 10, 4: 13, 5: 17},
    ),
    WORK: Column(
        "person",
        "Work",
        _labels("outside the labour force|unemployed|farming|industry|services", first=0),
        least_ages={1: 15, 2: 15, 3: 15, 4: 15},
    ),
    EMPLOYEE: Column("person", "Works for a wage", _NO_YES, least_ages={1: 15}),
}
SURVEYED = [name for name in ATTRIBUTES if name != "SOURCE"]
DWELLING = ["AGRI_OWNERSHIP", "FLOOR", "WALL", "ROOF"]

# What every region of a survey family is fitted to, besides RURAL: observed, or else imputed.
ECONOMIC = {"lis": "INCOME", "dhs": "WEALTH"}
CORE = {
    family: ["AGE", "GENDER", "EDUC", "HHSIZE_CAT", "HHTYPE", economic]
    for family, economic in ECONOMIC.items()
}


def age_class(years: np.ndarray) -> np.ndarray:
    return np.searchsorted(AGE_STARTS, years, side="right").astype(np.int8)


def size_class(sizes: np.ndarray) -> np.ndarray:
    return np.searchsorted(SIZE_STARTS, sizes, side="right").astype(np.int8)


def household_type(partner: np.ndarray, children: np.ndarray, others: np.ndarray) -> np.ndarray:
    """HHTYPE from whether the head lives with a partner, with children, and with anyone else."""
    types = np.array([1, 2, 4, 3, 8, 5, 7, 6], dtype=np.int8)
    return types[1 * (partner > 0) + 2 * (children > 0) + 4 * (others > 0)]


def roster_columns(relation: np.ndarray, sizes: np.ndarray) -> dict[str, np.ndarray]:
    """HHTYPE and HHSIZE_CAT of each person. A second partner counts as a relative."""
    household = np.repeat(np.arange(len(sizes)), sizes)
    partners = np.bincount(household[relation == PARTNER], minlength=len(sizes))
    children = np.bincount(household[relation == CHILD], minlength=len(sizes))
    others = sizes - 1 - np.minimum(partners, 1) - children
    return {
        "HHTYPE": household_type(partners, children, others)[household],
        "HHSIZE_CAT": size_class(sizes)[household],
    }


def code_book(names: Iterable[str] = ATTRIBUTES) -> CodeBook:
    """Labels by code for those of `names` that are declared, as a file stores them.

    A number has an empty entry, which tells it from a user's column of the same name.
    """
    present = set(names)
    return {name: column.book for name, column in COLUMNS.items() if name in present}


def declared(names: Iterable[str], book: Mapping[str, Mapping[str, str]]) -> dict[str, Column]:
    """Those of a file's columns that are popweave's. A user's column may have any name.

    AGE_YEARS always counts, as format 2 left it out of the code book.
    """
    return {
        name: COLUMNS[name]
        for name in names
        if name in COLUMNS and (name == AGE_YEARS or book.get(name) == COLUMNS[name].book)
    }
