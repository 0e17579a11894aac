"""A declarative mapping from a survey's columns and codes to the default attributes."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from popweave.config.inputs import Family, OneOrMore
from popweave.controls.classes import NUMBERS, Span, span
from popweave.core.attributes import ATTRIBUTES, DWELLING, ECONOMIC, SURVEYED
from popweave.core.errors import suggest
from popweave.core.files import shipped
from popweave.files.readers.documents import Section, read_yaml, validate

Values = Annotated[list[str], OneOrMore]  # numbers, ranges such as 10..19 or 7.., or text
Names = Annotated[list[str], OneOrMore]
REQUIRED = ["RELATE_HEAD", "AGE", "GENDER"]
EMPTY = "empty"  # the value that stands for a cell with nothing in it
FILE_NUMBER = "file_number"  # a column that every file gets: its place in the stack, from 1
_OWN_COLUMNS = {"dhs": {"hv005", "hv101", "hv105"}, "lis": {"hpopwgt", "hwgt", "dhi", "educlev"}}


class Case(Section):
    code: int
    when: dict[str, Values]


class Derived(Section):
    """A column made from others: part of a code, or an amount of the household."""

    column: str | None = None
    characters: str | None = None
    width: Annotated[int, Field(ge=0, le=50)] | None = None
    sum: Names = Field(default_factory=list)
    where: dict[str, Values] = Field(default_factory=dict)
    per: Literal["head", "equivalent_adult", "square_root"] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if bool(self.column) == bool(self.sum):
            raise ValueError("give one of `column` and `sum`")
        if self.characters and (self.sum or self.per or not ends_of(self.characters)):
            raise ValueError("`characters` are a range such as 2..3, and go with `column` alone")
        if self.where and not self.sum:
            raise ValueError("`where` chooses the rows of a `sum`")
        return self

    @property
    def columns(self) -> list[str]:
        return [*filter(None, [self.column]), *self.sum, *self.where]


class Recode(Section):
    column: str
    codes: dict[int, Values] = Field(default_factory=dict)
    default: int | None = None
    years: str | None = None
    quintiles: bool = False
    cases: list[Case] = Field(default_factory=list)
    proxy: bool = False

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if bool(self.codes) + bool(self.years) + self.quintiles != 1:
            raise ValueError("give one of `codes`, `years` and `quintiles`")
        return self

    @property
    def columns(self) -> list[str]:
        return [self.column, *(name for case in self.cases for name in case.when)]


class Mapping(Section):
    family: Family
    household_id: Annotated[Names, Field(min_length=1)]
    person_id: Names = Field(default_factory=list)
    weight: str | None = None
    weight_scale: Annotated[float, Field(gt=0)] = 1.0
    region: str | None = None
    region_names: dict[int, str] = Field(default_factory=dict)
    cluster: str | None = None
    resident: dict[str, Values] = Field(default_factory=dict)
    unknown: dict[str, Values] = Field(default_factory=dict)
    official: bool | None = None
    seed_only: bool = False
    obtain: str = ""
    derived: dict[str, Derived] = Field(default_factory=dict)
    attributes: dict[str, Recode]

    @model_validator(mode="after")
    def _known_codes(self) -> Self:
        other = {name for family, name in ECONOMIC.items() if family != self.family}
        known = [name for name in SURVEYED if name not in {"HHTYPE", "HHSIZE_CAT", *other}]
        for name in set(REQUIRED) - set(self.attributes):
            raise ValueError(f"needs the attribute {name}")
        for name, recode in self.attributes.items():
            if name not in known:
                raise ValueError(f"{name!r} is no attribute of this family{suggest(name, known)}")
            codes = {*recode.codes, recode.default, *(case.code for case in recode.cases)}
            for code in codes - {None, *ATTRIBUTES[name].codes}:
                raise ValueError(f"{name} has no code {code}, only {ATTRIBUTES[name].codes}")
            if recode.proxy and name not in DWELLING:
                raise ValueError(f"only {', '.join(DWELLING)} can be a proxy, not {name}")
        for position, (name, own) in enumerate(self.derived.items()):
            for later in set(own.columns) & set(list(self.derived)[position:]):
                raise ValueError(f"the derived column {name!r} needs {later!r} to come before it")
        used = {part for name in self.columns for part in (name, name.partition(".")[2])}
        for name in sorted(set(self.unknown) - used):
            raise ValueError(f"`unknown` names {name!r}, which no rule reads")
        return self

    @property
    def is_official(self) -> bool:
        """Unless the mapping says, a survey is one of DHS or LIS if it has their columns."""
        named = {name.casefold().rpartition(".")[2] for name in self.columns}
        known = len(named & _OWN_COLUMNS[self.family]) > 1
        return known if self.official is None else self.official

    def sources(self, names: Iterable[str | None]) -> list[str]:
        """The columns of the files that these columns are, or are derived from."""
        found: list[str] = []
        for name in filter(None, names):
            found += self.sources(self.derived[name].columns) if name in self.derived else [name]
        return list(dict.fromkeys(found))

    @property
    def columns(self) -> list[str]:
        keys = [*self.household_id, *self.person_id, *self.resident]
        recoded = [name for recode in self.attributes.values() for name in recode.columns]
        return self.sources([*keys, self.weight, self.region, self.cluster, *recoded])


def as_class(value: str) -> str | None:
    """A value as a class of numbers, or None if it is text. Either end of `10..19` may be left out.

    `1 room` and `5 years` are value labels, whose codes may be other numbers.
    """
    value = value.strip()
    value = re.sub(r"^\.\.\s*(?=-?\d)", "<=", NUMBERS if value == ".." else value)
    worded = re.search(r"[^\W\d]", re.sub(r"\b(to|inf)\b", "", value))
    return value if span(value) and not worded else None


def ends_of(value: str) -> Span | None:
    """The lowest and highest number that a value stands for, or None if it is text."""
    return span(as_class(value) or "")


def mapping_file(format: str) -> Path:
    """The shipped mapping of that name, else the user's file. LISSY runs the mapping of LIS."""
    name = "lis" if format == "lissy" else format.lower()
    known = {path.stem: path for path in shipped("config/surveys").glob("*.yaml")}
    return known.get(name, Path(format))


def read_mapping(format: str) -> Mapping:
    path = mapping_file(format)
    return validate(Mapping, read_yaml(path), path)
