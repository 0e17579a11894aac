"""The config's descriptions of input files."""

import os
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

from popweave.files.download import ghsl
from popweave.files.readers.countries import alpha_3, country_code
from popweave.files.readers.documents import Section


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip() for item in value.replace(";", ",").split(",") if item.strip()]
    return [value] if isinstance(value, int | float) else value


def _listed_countries(value: Any) -> Any:
    """`Korea, Rep.` is one country, although it has a comma."""
    return [value] if isinstance(value, str) and "," in value and alpha_3(value) else _listed(value)


def _one_or_more(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _one_name(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _file_only(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _singular(value: Any) -> Any:
    return value.strip().lower().removesuffix("s") if isinstance(value, str) else value


class IsFile:
    """Marks a value as the path of an input, so that all of them can be found and checked."""


File = Annotated[str, StringConstraints(min_length=1), IsFile]
Files = Annotated[list[File], BeforeValidator(_one_or_more)]
Codes = Annotated[list[str], BeforeValidator(_listed)]
Country = Annotated[str, AfterValidator(country_code)]
Countries = Annotated[list[Country], BeforeValidator(_listed_countries)]
Name = Annotated[str, StringConstraints(pattern=r"^\w[\w.-]*$")]
AnyCase = BeforeValidator(_lower)
OrJustFile = BeforeValidator(_file_only)
OneOrMore = BeforeValidator(_one_or_more)
Family = Annotated[Literal["lis", "dhs"], AnyCase]
Level = Annotated[Literal["person", "household"], BeforeValidator(_singular)]
Crosswalk = dict[str, str] | File | None


class Boundaries(Section):
    file: File
    """Polygons in any format that GDAL reads."""
    id_column: str | None = None
    """The column of region codes, or of labels for the crosswalk. By default GDL's."""
    name_column: str | None = None
    """The column of names, against which the names in tables and surveys are matched."""
    country: Country | None = None
    """The country of all regions, if neither a column nor the codes tell."""
    crosswalk: Crosswalk = None
    """Region codes by label: a mapping, or a table with the columns `label` and `region`."""
    layer: str | None = None
    """The layer to read, if the file has several."""


Epoch = Annotated[int, Field(ge=ghsl.FIRST_EPOCH, le=ghsl.LAST_WUP_EPOCH, multiple_of=ghsl.STEP)]


class GridFiles(Section):
    population: Files = Field(default_factory=list)
    """A raster of people per cell, or its tiles. `{year}` in a name gives each year its own."""
    settlement: Files = Field(default_factory=list)
    """A raster of GHS-SMOD classes, or its tiles. By default the Degree of Urbanisation is used."""
    band: int | str | None = None
    """The band of `population` to read, by number or name, if it has several."""
    settlement_band: int | str | None = None
    """The same for `settlement`."""
    ghsl_epoch: Epoch | Annotated[Literal["nearest"], AnyCase] | None = None
    """Download both from GHSL for this year, from 1975 to 2030, or for the `nearest` to the run's."""
    ghs_wup: bool = False
    """Take that epoch from GHS-WUP, which goes on to 2100 and has only global files."""
    year: int | None = None
    """The year that the grid shows. By default `ghsl_epoch`, or else `base_year`."""
    snap_km: Annotated[float, Field(ge=0, le=500)] = 0
    """Give a populated cell outside all regions to the nearest region within this distance."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.population) == bool(self.ghsl_epoch) or (self.settlement and self.ghsl_epoch):
            raise ValueError("give either population, with or without settlement, or ghsl_epoch")
        if self.ghs_wup and not self.ghsl_epoch:
            raise ValueError("ghs_wup needs a ghsl_epoch, such as `nearest`")
        late = isinstance(self.ghsl_epoch, int) and self.ghsl_epoch > ghsl.LAST_EPOCH
        if late and not self.ghs_wup:
            raise ValueError(f"an epoch after {ghsl.LAST_EPOCH} needs `ghs_wup: true`")
        if self.year and (self.ghsl_epoch == "nearest" or any(map(_by_year, self.population))):
            raise ValueError("a grid that follows the run's year has no `year` of its own")
        return self

    @property
    def reading(self) -> dict[str, Any]:
        """How the files are read and their cells claimed."""
        return self.model_dump(include={"band", "settlement_band", "snap_km"})

    def of_year(self, year: int) -> Self:
        """The grid that serves this year: its epoch is a number, and its names have no `{year}`."""
        settled: dict[str, Any] = {}
        if self.ghsl_epoch == "nearest":
            settled = dict.fromkeys(["ghsl_epoch", "year"], ghsl.nearest_epoch(year, self.ghs_wup))
        if any(map(_by_year, self.population)):
            settled["year"] = year
        for key in ("population", "settlement"):
            names = getattr(self, key)
            settled[key] = [n.replace("{year}", str(year)) if _by_year(n) else n for n in names]
        return self.model_copy(update=settled)

    def paths(self, tiles: Sequence[str] | None) -> dict[str, list[str]]:
        """The `population` and `settlement` files of a grid from `of_year`.

        Of GHSL those are these `tiles`, or else the global grids.
        """
        if not isinstance(epoch := self.ghsl_epoch, int):
            return {"population": self.population, "settlement": self.settlement}
        tiles = [""] if tiles is None or self.ghs_wup else tiles
        return {
            "population": [ghsl.grid_path("POP", epoch, tile, self.ghs_wup) for tile in tiles],
            "settlement": [ghsl.grid_path("SMOD", epoch, tile, self.ghs_wup) for tile in tiles],
        }


def _by_year(name: str) -> bool:
    """A file may also have such braces in its own name."""
    return "{year}" in name and not os.path.exists(name)


class RegionalTable(Section):
    file: File
    """A table with a row per region, or per region and category."""
    item: str | None = None
    """The sheet of a workbook or the member of a zip, if there are several."""
    region_column: str | None = None
    """The column of codes or names. By default GDL's, else the first."""
    where: dict[str, str] = Field(default_factory=dict)
    """Keep only the rows that have these categories, by column, as in `year: 2021`."""
    columns: Annotated[list[str] | dict[str, str], BeforeValidator(_one_name)] = Field(
        default_factory=list
    )
    """The columns of counts, in the order of the categories; or each with its own, as `M_TL: male`."""
    times: Annotated[float, Field(gt=0)] | None = None
    """A factor on every count, such as 1000 for a table in thousands."""
    level: Level = "person"
    """Under `marginals`: whether it counts persons or households, which have their head's attributes."""
    children: bool = True
    """For `EDUC`: `false` if children may not have been asked. With anchors, they then get the
    schooling that suits the region's youth."""
    country: Country | None = None
    """The country, if the rows have names and not codes."""
    crosswalk: Crosswalk = None
    """Region codes for the names that do not match by themselves."""


class NationalTable(Section):
    file: File
    """`country, [level,] attribute, category, count`; or with `sex`, the UN's layout of ages by years."""
    sex: Annotated[Literal["male", "female"], AnyCase] | None = None
    """Whom a table in the UN's layout counts."""
    year: int | None = None
    """The one year that it is used in. By default `base_year`."""


class SurveyFiles(Section):
    format: str
    """A shipped mapping such as `dhs` or `lis`, the path of your own, `lissy` or `generated`."""
    file: Annotated[Files, Field(min_length=1)]
    """The file of persons, several to be stacked, or the listing that LISSY sent."""
    households: Annotated[Files, BeforeValidator(lambda value: value or [])] = Field(
        default_factory=list
    )
    """The file of households, if there is one, or several to be stacked."""
    more: dict[Name, Files] = Field(default_factory=dict)
    """Further files, joined by the mapping's keys, under the names that it uses for them."""
    gps: File | None = None
    """The locations of the clusters, as DHS delivers them."""
    country: Country | None = None
    """The country surveyed. By default the survey's name, if that is three capitals."""
    dataset: str | None = None
    """LIS's name for the data set, such as `it14`. Only for `lissy`."""
    family: Family = "dhs"
    """The family whose marginals the seed is fitted to. Only for `generated`."""
    crosswalk: Crosswalk = None
    """Region codes for the survey's region names that do not match by themselves."""
    open: bool = False
    """An open survey. It joins the pool that stands in for countries without one."""
    seed_only: bool = False
    """Use its households as templates, and take no regional tables from it."""
    residents_only: bool = False
    """Leave out the visitors, whom DHS lists with the members."""
    own_regions: bool = False
    """Take the country's regions and their totals from the survey and its weights."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.country and (self.own_regions or not self.open):
            raise ValueError("needs a `country`, or its three capitals as the survey's name")
        if self.format in ("lissy", "generated") and len(self.file) > 1:
            raise ValueError("takes one `file`")
        if {"persons", "households"} & set(self.more):
            raise ValueError("`more` needs other names than `persons` and `households`")
        if self.format == "lissy" and not self.dataset:
            raise ValueError("needs a `dataset`, such as it14")
        return self
