"""The config's `place` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from popweave.config.inputs import AnyCase, Country, File, GridFiles, OneOrMore, OrJustFile
from popweave.files.readers.documents import Section

Homes = Literal["cells", "points", "roads", "dwellings"]
Where = dict[str, Annotated[list[str], OneOrMore]]
Positive = Annotated[float, Field(gt=0)]
Weight = Annotated[float, Field(ge=0)]


class Roads(Section):
    file: File
    """Lines in any format that GDAL reads."""
    layer: str | None = None
    """The layer to read, if the file has several."""
    where: Where = Field(default_factory=dict)
    """Use only the rows that have one of these values in each of these columns."""


class Units(Section):
    file: File
    """A table with a row per known dwelling."""
    building_column: str | None = None
    """The column of building ids. By default `building`."""
    area_column: str | None = None
    """The column of floor areas in square metres. By default `area`, if there is one."""
    price_column: str | None = None
    """The column of prices per square metre. By default `price`, if there is one."""


class Ranks(Section):
    income: Weight = 35
    """The weight of a household's income, and of a dwelling's price per square metre."""
    size: Weight = 35
    """The weight of a household's size, and of a dwelling's area."""
    chance: Weight = 30
    """The weight of a random number on both sides."""

    @model_validator(mode="after")
    def _some(self) -> Self:
        if not self.income + self.size + self.chance:
            raise ValueError("needs a weight above 0")
        return self


class Dwellings(Section):
    file: File
    """The footprints of buildings, in any format that GDAL reads."""
    layer: str | None = None
    """The layer to read, if the file has several."""
    where: Where = Field(default_factory=dict)
    """Use only these rows, such as the residential buildings."""
    id_column: str | None = None
    """The column of building ids. By default `building` or `id`, else the row's number."""
    height_column: str | None = None
    """The column of heights in metres. By default `height`, if there is one."""
    storeys_column: str | None = None
    """The storeys, for where the height is unknown. By default `building:levels` or `num_floors`."""
    zone_column: str | None = None
    """The column of region codes. By default a building belongs to the region it stands in."""
    count_column: str | None = None
    """The column of each building's number of dwellings. By default `dwellings`, if there is one."""
    price_column: str | None = None
    """The column of each building's price per square metre. By default `price`, if there is one."""
    units: Annotated[Units, OrJustFile] | None = None
    """The dwellings that are known one by one."""
    floor_height: Positive = 3.0
    """Metres per storey."""
    min_floor_space: Weight = 20.0
    """A building of fewer square metres gets no synthetic dwelling."""
    income_column: str | None = None
    """The population's column to rank households by. By default `INCOME` or `WEALTH`."""
    sum_income: bool = False
    """The column holds each person's income, to be summed over the household."""
    ranks: Ranks = Field(default_factory=Ranks)
    """The weights of the coupled ranks."""


class SiteTable(Section):
    file: File
    """A table with a row per site, or a vector file."""
    layer: str | None = None
    """The layer to read, if a vector file has several."""
    where: Where = Field(default_factory=dict)
    """Use only the rows that have one of these values in each of these columns."""
    serves: Where = Field(default_factory=dict)
    """The persons whom these sites are for, such as the pupils of private schools."""
    id_column: str | None = None
    """The column of ids. By default `id`, else the file's name and the row's number."""
    name_column: str | None = None
    """By default `name`, `school` or `workplace`, if there is one."""
    lon_column: str | None = None
    """Degrees east. By default `lon`, `long` or `longitude`, if there is one."""
    lat_column: str | None = None
    """Degrees north. By default `lat` or `latitude`, if there is one."""
    capacity_column: str | None = None
    """By default `capacity`, `students`, `enrollment`, `employees` or `size`."""
    low_column: str | None = None
    """A school's lowest grade. By default `low`."""
    high_column: str | None = None
    """A school's highest grade. By default `high`."""
    level_column: str | None = None
    """A school's level, such as `primary` or `secondary`. By default `level`, if there is one."""
    levels: dict[str, Annotated[list[Annotated[int, Field(ge=1, le=5)]], OneOrMore]] = Field(
        default_factory=dict
    )
    """The codes of `SCHOOL` that each value of that column teaches, as in `Basic: [2, 3]`."""
    country: Country | None = None
    """The one country whose people may go to these sites."""
    area_column: str | None = None
    """A column of region codes or their beginnings, such as counties, to which a site is limited."""
    fabricated: bool = False
    """These sites are made up. The outputs and the report then say so."""


class Sites(Section):
    sites: Annotated[list[Annotated[SiteTable, OrJustFile]], OneOrMore] = Field(
        default_factory=list
    )
    """One or more tables of sites."""
    fabricate: bool | Annotated[float, Field(ge=1)] | None = None
    """`true`, or a mean size: make up sites for those who have no given one within `max_km`."""
    who: Where = Field(default_factory=dict)
    """Those who attend, by values of their columns. By default `SCHOOL` or `WORK` says."""

    @field_validator("fabricate", mode="before")
    @classmethod
    def _a_number_is_a_size(cls, value: Any) -> Any:
        return float(value) if type(value) is int else value

    @model_validator(mode="after")
    def _has_sites(self) -> Self:
        if not (self.sites or self.fabricate):
            raise ValueError("needs `sites`, `fabricate`, or both")
        return self

    @property
    def graded(self) -> bool:
        return bool(getattr(self, "grade_column", None))

    @property
    def names_persons(self) -> bool:
        return self.graded or bool(self.who)


class Schools(Sites):
    grade_column: str | None = None
    """The population's column that gives the grade, to use in place of `SCHOOL`."""
    grades: dict[str, Annotated[list[int], OneOrMore, Field(min_length=1)]] = Field(
        default_factory=dict
    )
    """The grade for each value of that column, or a list to draw from. By default the value."""
    decay_km: Annotated[float, Field(ge=0.1)] | None = None
    """A school's pull falls by a factor of e over this distance. By default 1 to 10 by level, or 3."""
    max_km: Positive = 25.0
    """A pupil who is turned away overfills a school, and does not go further than this for room."""

    @model_validator(mode="after")
    def _grades_have_a_column(self) -> Self:
        if self.grades and not self.grade_column:
            raise ValueError("`grades` needs a `grade_column`")
        return self


class Workplaces(Sites):
    decay_km: Annotated[float, Field(ge=0.1)] | None = None
    """A workplace's pull falls by a factor of e over this distance. By default 1.5 or 10."""
    max_km: Positive = 100.0
    """A worker who is turned away overfills a workplace, and does not go further for room."""


def _box(edges: list[float]) -> list[float]:
    west, south, east, north = edges
    if not (-180 <= west < east <= west + 360 and -90 <= south < north <= 90):
        raise ValueError("must be west, south, east and north, in degrees")
    return edges


class Outline(Section):
    shapes: Annotated[list[str], OneOrMore] = Field(default_factory=list)
    """Codes in `boundaries` whose cells the region uses."""
    box: Annotated[list[float], Field(min_length=4, max_length=4), AfterValidator(_box)] | None = (
        None
    )
    """West, south, east and north in degrees; with `shapes`, only their part inside it."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if not (self.shapes or self.box):
            raise ValueError("needs `shapes`, a `box`, or both")
        return self


class Wealth(Section):
    file: File
    """An index that rises with wealth: a raster, polygons, or points with latitude and longitude."""
    column: str | int | None = None
    """Its column, or a raster's band. By default `wealth`, `rwi` or the only one."""
    layer: str | None = None
    """The layer to read, if the file has several."""


class Place(Section):
    homes: Annotated[Homes, AnyCase] | None = None
    """Where households go. By default the first there is of dwellings, roads, cells and points."""
    seed: Annotated[int, Field(ge=0)] | None = None
    """Draw other places for the same population. By default the run's seed."""
    grid: GridFiles | None = None
    """Like `grid`, but it only says where people live. The regions keep their totals."""
    outlines: dict[str, Outline] | None = None
    """Where on the grid a region lies, by its code, if `boundaries` has no shape for it or a wrong one."""
    wealth: Annotated[Wealth, OrJustFile] | bool | None = None
    """What sorts households over cells by money. By default density; `false` turns sorting off."""
    export: bool = True
    """With cells, also write `glopop-sg/`."""
    raster: Annotated[Literal["grid", "degrees"], AnyCase] = "grid"
    """Export the cells' numbers in the grid's own CRS, or in degrees, by which GEB clips them."""
    roads: Annotated[Roads, OrJustFile] | None = None
    """Roads to put households along."""
    dwellings: Annotated[Dwellings, OrJustFile] | None = None
    """Buildings to put households in."""
    schools: Schools | None = None
    """Schools to give to pupils."""
    workplaces: Workplaces | None = None
    """Workplaces to give to workers."""

    @model_validator(mode="after")
    def _has_its_file(self) -> Self:
        if self.homes in ("roads", "dwellings") and not getattr(self, self.homes):
            raise ValueError(f"`homes: {self.homes}` needs the key `{self.homes}`")
        return self

    def method(self, gridded: bool) -> Homes:
        if self.homes:
            return self.homes
        if self.dwellings or self.roads:
            return "dwellings" if self.dwellings else "roads"
        return "cells" if gridded else "points"
