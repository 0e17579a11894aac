"""The config's keys for other years: scenarios, series, and what carries regions through time."""

from collections.abc import Collection
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from popweave.config.inputs import AnyCase, Country, File, Files, Name, RegionalTable, _listed
from popweave.files.download.manifest import FOLDER, name_of_parts
from popweave.files.readers.documents import Section

ScenarioName = Annotated[Name, AnyCase]
Year = Annotated[int, Field(ge=1000, le=9999)]
DEFAULT = "un"
PLACES = "un+places"  # the part of it that `complete` reads; no scenario can have this name

SHIPPED_YEARS = range(1950, 2101)  # those of the shipped scenarios, whose tables are pinned

_FEW_COUNTRIES = 20
SUBREGIONS = "downloads/wpp2024/UNlocations.txt"
_UN_PAST, _UN_PAST_ENDS = "downloads/wpp2024/popAge5dt.rda", 2020
_UN_URBAN = "downloads/urban/WUP2018-F02-Proportion_Urban.xls"
_SSP_URBAN = "downloads/urban/urbproj_all.xlsx"


class Census(RegionalTable):
    year: Year | None = None
    """The year of the counts. By default the config's `year`."""


class Scenario(Section):
    population: Annotated[Files, Field(min_length=1)]
    """Tables of `country, year, age, sex, count`, in persons. They set the national totals."""
    education: Files = Field(default_factory=list)
    """The same with a column `education`. Without it, each age keeps the base year's schooling."""
    urban: Files = Field(default_factory=list)
    """Tables of `country, year, urban`, in percent. Without them, urban shares stay."""
    urban_scenario: str | None = None
    """The rows to take from a table of `urban` that has a column `scenario`. By default its name."""


class Series(Section):
    years: Annotated[
        list[Year], BeforeValidator(_listed), AfterValidator(lambda y: sorted(set(y)))
    ] = Field(min_length=1)
    """The years to build."""
    scenarios: Annotated[list[ScenarioName], BeforeValidator(_listed)] = Field(default_factory=list)
    """Each year is built under each of these. By default the config's `scenario`, or `un`."""


class Projection(Section):
    regions: Files = Field(default_factory=list)
    """Tables of `region, year, population`, for each region's changing share of its country."""
    subregions: File | None = None
    """A table of `country, name, subregion`. By default the UN's, which is downloaded."""
    apart: dict[str, Country] = Field(default_factory=dict)
    """Regions that the scenarios count apart from their country, as in `CHNr132: HKG`."""
    within: dict[Country, str] = Field(default_factory=dict)
    """Areas of the scenarios that are part of a larger region, as in `ESH: MARr107`."""
    part_of: dict[Country, Country] = Field(default_factory=dict)
    """Where a scenario lacks an area, the country in which it counts those people: `XKX: SRB`."""

    def with_hosts(self, countries: list[str]) -> list[str]:
        """These countries, and those under which a territory among them has its region."""
        hosts = [region[:3] for region, nation in self.apart.items() if nation in countries]
        return [*countries, *hosts]


def shipped_scenarios(
    countries: Collection[str] = (), whole: Collection[str] = ()
) -> dict[str, Scenario]:
    """The UN has no projection of education, and none of towns beyond 2050: SSP2 fills in.

    An SSP is a file for each country, from a host that limits requests. So only those of a few
    chosen `countries` are fetched, unless the run needs that SSP `whole` anyway.
    """
    ssp = {
        name: Scenario(population=[file], education=[file], urban=[_UN_URBAN, _SSP_URBAN])
        for name in ("ssp1", "ssp2", "ssp3")
        for file in [_ssp_file(f"wic2018/{name}.zip", countries, whole)]
    }
    un = Scenario(
        population=[_UN_PAST, "downloads/wpp2024/popprojAge5dt.rda"],
        education=ssp["ssp2"].education,
        urban=[_SSP_URBAN, _UN_URBAN],
        urban_scenario="ssp2",
    )
    return {DEFAULT: un, **ssp}


def _ssp_file(name: str, countries: Collection[str], whole: Collection[str]) -> str:
    if FOLDER + name in whole or not 0 < len(countries) <= _FEW_COUNTRIES:
        return FOLDER + name
    import pycountry

    known = [pycountry.countries.get(alpha_3=code) for code in countries]
    return FOLDER + name_of_parts(name, {c.numeric.lstrip("0") if c else "" for c in known})


def places_of(scenario: Scenario, base_year: int) -> Scenario:
    """The tables that `complete` needs, so that a run of the base year reads no projections."""
    past = _UN_PAST in scenario.population and base_year <= _UN_PAST_ENDS
    return Scenario(
        population=[_UN_PAST] if past else scenario.population, urban=scenario.urban[-1:]
    )
