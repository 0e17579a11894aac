"""The config's `areas` section: your own zones, tables and attributes."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from popweave.config.inputs import Codes, Country, File, OneOrMore
from popweave.files.readers.documents import Section


def _method(value: Any) -> Any:
    return "_".join(value.lower().replace("-", " ").split()) if isinstance(value, str) else value


def _level(value: Any) -> Any:
    value = _method(value)
    return value.removesuffix("s") if value in ("persons", "households") else value


Texts = Annotated[list[str], OneOrMore]
Condition = dict[str, str]
CodeColumn = str | dict[str, Annotated[int, Field(ge=0, le=50)]]
Positive = Annotated[float, Field(gt=0)]
Method = Literal["fit", "random", "moments", "ipf", "sample_free", "aasdc"]
Level = Annotated[Literal["person", "household", "group_quarters"], BeforeValidator(_level)]
Bounds = tuple[Annotated[float, Field(ge=0, le=1)], Annotated[float, Field(ge=1)]]
DEFAULT_ID = "household_id"
SEEDLESS = ("sample_free", "aasdc")


class Rows(Section):
    file: File
    """A table in any format that popweave reads."""
    item: str | None = None
    """The sheet of a workbook, the member of a zip, or the way to an R data frame: `AGEP/df`."""
    where: Condition = Field(default_factory=dict)
    """Keep only the rows that have these categories, by column."""


class ZoneTable(Rows):
    column: CodeColumn = "zone"
    """The column of zone codes; or columns to join, each with the width to pad it to."""
    parents: dict[str, CodeColumn] = Field(default_factory=dict)
    """The column of each level of larger areas, such as `tract: GEOID`."""


class Counts(Rows):
    area: str = "zone"
    """What a row is about: `zone`, one of `zones.parents`, or `all` if the table has no codes."""
    code: CodeColumn | None = None
    """The column of the areas' codes. By default named like `area`, else the first."""
    level: Level = "household"
    """Whom it counts. A household has its head's personal attributes."""
    attribute: Codes = Field(default_factory=list)
    """The attribute, or those of a joint table. Without it and `count`, see `popweave synthesize`."""
    columns: dict[str, Texts] = Field(default_factory=dict)
    """A wide table's category per header: `2`, `15-24`, `65+`, `(10, 20]`, `3|5`; a list if joint."""
    count: str | None = None
    """A long table's column of counts; without `attribute`, the column of the areas' totals."""
    mean: str | None = None
    """The column that holds the attribute's mean in each area, over those who have a value."""
    sum: str | None = None
    """For `fit`: the column that holds the attribute's sum in each area."""
    among: Condition = Field(default_factory=dict)
    """Whom the table is about, by the seed's categories; for a mean of `wage`, `earnings: 3`."""
    shares: bool = False
    """Take only the proportions, and scale them to the number of those whom the table covers."""
    times: Positive | None = None
    """A factor on every number, such as 1000 for a table in thousands."""
    totals: Texts | None = None
    """The categories that are totals of others. By default popweave finds them."""
    suppressed: Literal["zero", "free"] | None = None
    """Take a cell such as `x` or `..` as 0, or leave it to the fit. By default it is refused."""
    importance: Annotated[float, Field(gt=0, lt=1000)] = 1.0
    """Where an area's tables conflict, the lowest gives way, and the last among equals."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(map(bool, (self.columns, self.count, self.mean, self.sum))) > 1:
            raise ValueError("give only one of `columns`, `count`, `mean` and `sum`")
        measured = self.mean or self.sum
        if (self.columns and not self.attribute) or (measured and len(self.attribute) != 1):
            raise ValueError("needs the `attribute` that the columns describe")
        if self.shares and measured:
            raise ValueError("`shares` goes with counts, not with `mean` or `sum`")
        for header, category in self.columns.items():
            if len(category) != len(self.attribute):
                raise ValueError(f"{header!r} needs one category for each of {self.attribute}")
        return self


class Microdata(Section):
    households: File | None = None
    """A table with a row per household."""
    persons: File | None = None
    """A table with a row per person."""
    id: Texts = Field(default_factory=lambda: [DEFAULT_ID])
    """The column that tells the household, or several that do so together. `[]`: all live alone."""
    weight: str | None = None
    """The column of the households' weights. By default `weight`, if there is one."""
    size: str | None = None
    """Without `persons`: the column of sizes. Each household is written as that many rows."""
    where: Condition = Field(default_factory=dict)
    """Keep only the households whose head has these categories, by column."""
    head: Condition = Field(default_factory=dict)
    """What marks the head. By default RELATE_HEAD is 1, or else the head comes first."""

    @model_validator(mode="after")
    def _some(self) -> Self:
        if not (self.households or self.persons):
            raise ValueError("needs `households`, `persons` or both")
        return self


class GroupQuarters(Section):
    where: Condition = Field(min_length=1)
    """What marks a person in group quarters, such as `TYPE: 2|3`."""
    weight: str | None = None
    """The column of these persons' weights. By default that of the households."""


class AreaSeed(Microdata):
    area: dict[str, CodeColumn] = Field(default_factory=dict, max_length=1)
    """A seed per parent area: one of `zones.parents`, and its column here, as in `puma: PUMA`."""
    carry: Codes = Field(default_factory=list)
    """Columns to write besides the controlled ones; `*` for all."""
    bounds: Bounds | None = None
    """The least and the greatest factor on a weight, once the seed is scaled to the zone."""
    group_quarters: GroupQuarters | None = None
    """For `fit`: persons who live in no household. Tables of `level: group_quarters` count them."""


class Distance(Section):
    k: Positive = 0.001
    """The exponent for ordered attributes. Near 0, only households of the cell itself are drawn."""
    alpha: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    """The weight of a household in another category of an unordered attribute."""
    unordered: Codes = Field(default_factory=list)
    """Attributes whose categories are numbers but have no order."""


class Rule(Section):
    eligible: Condition = Field(default_factory=dict)
    """Who can have the attribute at all, by the categories of earlier attributes."""
    only: dict[str, Condition] = Field(default_factory=dict)
    """By category: who can have it."""
    prefer: dict[str, Condition] = Field(default_factory=dict)
    """By category, or `*` for all: who gets it first. Others get what is left of the quota."""
    households: Literal["random", "together", "mixed"] = "random"
    """Whether a household's members share a category, or its adults differ, where quotas allow."""


class Earnings(Rows):
    method: Literal["score", "mincer"] = "score"
    """Rank persons by the mean earnings of their categories, or by a regression that gives a `wage`."""
    column: str | None = None
    """If `file` is a survey, its earnings. Else it lists `attribute, category, value[, gender, sd]`."""
    weight: str | None = None
    """The survey's column of weights."""
    attributes: Codes = Field(default_factory=list)
    """The survey's columns to use. By default age, gender, education, occupation and industry."""


class Areas(Section):
    method: Annotated[Method, BeforeValidator(_method)] = "fit"
    """`fit`; SPEW's `random`, `moments` or `ipf`; or with no seed, `sample_free` or `aasdc`."""
    country: Country = "XXX"
    """The zones' country, which names their folder under `population/`."""
    zones: ZoneTable | None = None
    """The zones to build, and their parent areas. By default those of the first table."""
    seed: AreaSeed | None = None
    """The households to copy."""
    tables: Annotated[list[Counts], OneOrMore] = Field(min_length=1)
    """Totals and control tables, in the order of fitting."""
    moments: Codes = Field(default_factory=list)
    """For `moments`: attributes whose mean is taken from their table of counts."""
    distance: Distance = Field(default_factory=Distance)
    """For `ipf`: how near to a cell a household must be to be drawn for it."""
    rules: dict[str, Rule] = Field(default_factory=dict)
    """For `aasdc`: rules by attribute. One replaces the paper's rule for that attribute."""
    earnings: Earnings | None = None
    """For `aasdc`: national figures by which persons are ranked for the table of `earnings`."""
    adult_age: Annotated[int, Field(ge=1, le=30)] = 18
    """For `aasdc`: the age at which a child becomes an adult."""
    old_age: Annotated[int, Field(gt=30)] = 65
    """For `aasdc`: the age at which the elderly begin."""
    batch: Annotated[int, Field(ge=1)] = 1000
    """The most zones in one job. Zones that share a control always share a job."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.seed is None) != (self.method in SEEDLESS):
            raise ValueError(f"{self.method} {'takes no' if self.seed else 'needs a'} `seed`")
        lodged = bool(self.seed and self.seed.group_quarters)
        for table in self.tables:
            own = table.sum or table.suppressed == "free" or (table.among and not table.mean)
            if self.method != "fit" and (own or lodged):
                keys = "`sum`, `suppressed: free`, `group_quarters` and `among` without `mean`"
                raise ValueError(f"{keys} are for the method `fit`")
        known = ["zone", "all", *(self.zones.parents if self.zones else ())]
        for area in [table.area for table in self.tables] + list(
            self.seed.area if self.seed else ()
        ):
            if area not in known:
                raise ValueError(f"the area {area!r} is none of {known}; add it to `zones.parents`")
        return self
