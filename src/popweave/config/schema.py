"""All config keys. docs/config.md is generated from this file and those it imports."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from popweave.config.activities import ActivityFiles
from popweave.config.anchors import AnchorFiles
from popweave.config.areas import Areas
from popweave.config.attributes import NewAttribute
from popweave.config.inputs import (
    AnyCase,
    Boundaries,
    Codes,
    Countries,
    Family,
    File,
    Files,
    GridFiles,
    Name,
    NationalTable,
    OneOrMore,
    OrJustFile,
    RegionalTable,
    SurveyFiles,
)
from popweave.config.money import MoneyFiles, PovertyMap
from popweave.config.parents import Parents
from popweave.config.place import Place, Wealth
from popweave.config.years import (
    DEFAULT,
    SHIPPED_YEARS,
    Census,
    Projection,
    Scenario,
    ScenarioName,
    Series,
    shipped_scenarios,
)
from popweave.core.attributes import ATTRIBUTES, DOLLARS, EMPLOYEE, SCHOOL, WORK
from popweave.core.errors import suggest
from popweave.core.period import Period
from popweave.files.download.manifest import Source
from popweave.files.readers.documents import Section
from popweave.files.readers.text import key


def _controllable(name: str) -> str:
    """An attribute, or those of a joint table, such as `AGE x GENDER`."""
    known, parts = {key(n): n for n in ATTRIBUTES if n != "SOURCE"}, name.split(" x ")
    for part in parts:
        if key(part) not in known or [key(part)] == [key(name)] == ["rural"]:
            raise ValueError(f"unknown attribute {part!r}{suggest(part, known.values())}")
    return " x ".join(known[key(part)] for part in parts)


Attribute = Annotated[str, AfterValidator(_controllable)]
RegionalTables = Annotated[list[Annotated[RegionalTable, OrJustFile]], OneOrMore]


_NOT_FOR_AREAS = (
    "grid",
    "totals",
    "census",
    "surveys",
    "marginals",
    "national",
    "anchors",
    "money",
    "activities",
    "importance",
)


class FitOptions(Section):
    method: Annotated[Literal["ipu", "entropy"], AnyCase] = "ipu"
    """`ipu`, or `entropy`, which is the finishing step alone."""
    max_iterations: Annotated[int, Field(ge=0)] = 150
    """The most sweeps of IPU."""
    finish: bool = True
    """Close the gap that IPU leaves, and relax the controls that cannot be met."""
    balance: bool = True
    """After TRS, swap households until the total is exact and the categories are near."""


class Config(Section):
    extends: str | list[str] | None = None
    """One or more configs, beside this one or shipped, whose keys this one adds to and replaces."""
    run: Name = "run"
    """Results go to `results/<run>/`."""
    countries: Countries = Field(default_factory=list)
    """Build only these countries, by code or name: a list, or `BEL,Ghana`."""
    regions: Codes = Field(default_factory=list)
    """Build only these regions."""
    mirror: str | None = None
    """A folder laid out like `downloads/`. A file found there is verified and used."""
    seed: Annotated[int, Field(ge=0)] = 0
    """With a region's code, it determines all randomness of that region."""
    sample: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The fraction of each region's people to build, with the same shares."""
    year: int = 2015
    """The year to build. See docs/years.md."""
    base_year: int | None = None
    """The year that `totals`, `grid` and `marginals` describe. By default `year`."""
    scenario: ScenarioName | None = None
    """`un`, `ssp1`, `ssp2`, `ssp3` or one of `scenarios`. It sets the national totals. Without it,
    the base year keeps its own totals, and other years use `un`."""
    scenarios: dict[ScenarioName, Scenario] = Field(default_factory=dict)
    """Your own scenarios, by name."""
    series: Series | None = None
    """What the target `series` builds."""
    projection: Projection = Field(default_factory=Projection)
    """How regions relate to the countries of the scenarios."""
    complete: bool = False
    """Add each UN country or area that no region covers, as one region `<ISO3>t`."""
    boundaries: Annotated[Boundaries, OrJustFile] | None = None
    """The regions' shapes, for zonal sums, GPS clusters, distances and maps."""
    grid: GridFiles | None = None
    """Grids to sum over the boundaries. Their sums replace `totals`."""
    totals: File | None = None
    """A table of `region`, `urban` and `rural`, and optionally `country`, `name` and `shdi`."""
    parents: Parents | None = None
    """The regions whose tables a run's own regions inherit. See docs/data.md."""
    census: Annotated[list[Annotated[Census, OrJustFile]], OneOrMore] = Field(default_factory=list)
    """Counts of people that replace the totals of the regions they name."""
    development: Files = Field(default_factory=list)
    """SHDI and its components, in GDL's long or wide layout."""
    surveys: dict[Name, SurveyFiles] = Field(default_factory=dict)
    """Surveys by name."""
    enrich: Annotated[float, Field(ge=0, lt=1)] = 0.3
    """The weight of the households added to a thin seed by filling its zero cells; 0 adds none."""
    marginals: dict[Family, dict[Attribute, RegionalTables]] = Field(default_factory=dict)
    """Published counts, by survey family and attribute, or `AGE x GENDER` if joint. A later table wins."""
    imputation: Annotated[Literal["ensemble", "neighbours"], AnyCase] = "ensemble"
    """How to estimate missing marginals. `neighbours` is the paper's method."""
    national: Annotated[list[Annotated[NationalTable, OrJustFile]], OneOrMore] = Field(
        default_factory=list
    )
    """National totals, to which imputed regions are raked."""
    anchors: AnchorFiles | None = None
    """National tables of ages, schooling and households that the regions add up to. See docs/data.md."""
    money: MoneyFiles | None = None
    """The sources of `DOLLARS`; `null` leaves that column out. See docs/money.md."""
    poverty_map: Annotated[PovertyMap, OrJustFile] | None = None
    """Poverty rates that the regions, and the districts within them, are to have."""
    activities: ActivityFiles | None = None
    """The sources of `SCHOOL`, `WORK` and `EMPLOYEE`, or `null`. See docs/school-and-work.md."""
    reconcile: bool = True
    """Make the targets agree with each other before fitting."""
    importance: dict[Attribute, Annotated[float, Field(gt=0, lt=1000)]] = Field(
        default_factory=dict
    )
    """Where controls conflict, the lowest gives way. See docs/methods.md for the defaults."""
    fit: FitOptions = Field(default_factory=FitOptions)
    """How weights are fitted and made whole."""
    areas: Areas | None = None
    """Your own zones and tables, in place of grids, surveys and marginals."""
    attributes: dict[Name, NewAttribute] = Field(default_factory=dict)
    """New attributes by name, each regressed on what another survey shares with the population."""
    place: Place | None = None
    """Where households live, learn and work. Without it, the target `place` uses grid cells."""
    downloads: dict[str, Source] = Field(default_factory=dict)
    """More files for the download rule, by their path under `downloads/`."""
    fetch: Files = Field(default_factory=list)
    """Downloads that the run does not read, but your questions will, such as flood maps."""

    @property
    def period(self) -> Period:
        base = self.year if self.base_year is None else self.base_year
        return Period(self.year, base, self.scenario or (None if self.year == base else DEFAULT))

    @property
    def periods(self) -> list[Period]:
        """Those of the series."""
        if not self.series:
            return []
        names = dict.fromkeys(self.series.scenarios or [self.scenario or DEFAULT])
        return [Period(y, self.period.base_year, name) for name in names for y in self.series.years]

    @property
    def known_scenarios(self) -> dict[str, Scenario]:
        # A country that shares its people with other areas needs the tables of those too.
        links = self.projection
        pairs = (links.apart | links.within | links.part_of).items()
        linked = {code[:3] for pair in pairs for code in pair}
        alone = [] if linked & set(self.countries) else self.countries
        whole = self.anchors.education + self.anchors.population if self.anchors else []
        return shipped_scenarios(alone, whole) | self.scenarios

    @model_validator(mode="after")
    def _scenarios_exist(self) -> Self:
        for name, year in (
            (p.scenario, p.year) for p in [self.period, *self.periods] if p.scenario
        ):
            if self.areas:
                raise ValueError(
                    "a run with `areas` is not projected, so it has no use for `scenario`, "
                    "`series` or a `base_year` other than `year`"
                )
            if name not in self.known_scenarios:
                known = ", ".join(self.known_scenarios)
                raise ValueError(f"unknown scenario {name!r}; there are {known}")
            if name not in self.scenarios and year not in SHIPPED_YEARS:
                first, last = SHIPPED_YEARS[0], SHIPPED_YEARS[-1]
                raise ValueError(f"the scenario {name} has {first} to {last}, and not {year}")
        return self

    @field_validator("surveys", mode="before")
    @classmethod
    def _country_from_name(cls, surveys: Any) -> Any:
        """`GHA: {...}` surveys Ghana, and `GHA: null` removes a survey of the extended config."""
        if not isinstance(surveys, dict):
            return surveys
        return {
            name: {"country": name} | survey
            if isinstance(survey, dict) and len(str(name)) == 3 and str(name).isupper()
            else survey
            for name, survey in surveys.items()
            if survey is not None
        }

    @model_validator(mode="before")
    @classmethod
    def _attributes_keep_their_names(cls, given: Any) -> Any:
        """A new attribute that is named like a derived column takes the place of that step."""
        named = given.get("attributes") if isinstance(given, dict) else None
        if not isinstance(named, dict):
            return given
        steps = {"money": {DOLLARS}, "activities": {SCHOOL, WORK, EMPLOYEE}}
        return given | {step: None for step, columns in steps.items() if columns & set(named)}

    @field_validator("areas", mode="after")
    @classmethod
    def _country_of_boundaries(cls, areas: Areas, info: ValidationInfo) -> Areas:
        """Placing finds a zone's shape by its country, so the two must agree."""
        country = getattr(info.data.get("boundaries"), "country", None)
        if country and areas.country not in (country, "XXX"):
            raise ValueError(
                f"its country is {areas.country}, but that of `boundaries` is {country}"
            )
        return areas.model_copy(update={"country": country}) if country else areas

    @model_validator(mode="after")
    def _has_money_to_sort_by(self) -> Self:
        has_index = self.place and isinstance(self.place.wealth, Wealth)
        if (self.poverty_map or has_index) and not self.money:
            name = "poverty_map" if self.poverty_map else "place.wealth"
            raise ValueError(f"`{name}` needs DOLLARS, which a run of regions gets from `money`")
        return self

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if self.areas:
            unused = [name for name in _NOT_FOR_AREAS if getattr(self, name)]
            if unused:
                raise ValueError(f"a run with `areas` has no use for {', '.join(unused)}")
            return self
        if self.grid and not self.boundaries:
            raise ValueError("`grid` needs `boundaries`")
        if not self.surveys:
            raise ValueError("needs at least one of `surveys`; an open stand-in will do")
        if not (self.grid or self.totals or any(s.own_regions for s in self.surveys.values())):
            raise ValueError("needs `grid` or `totals`, to know how many people a region has")
        return self
