"""What the rules ask about a run: its paths, its batches, and parts of its config."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from popweave.config.inputs import GridFiles
from popweave.config.load import checked_config, input_files, load_config, merge_config
from popweave.config.schema import Config
from popweave.config.years import DEFAULT, PLACES, SUBREGIONS, Scenario, places_of
from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.job import plain_errors
from popweave.core.period import Period
from popweave.files.download import ghsl
from popweave.files.download.manifest import FOLDER, find_source
from popweave.workflow.runner import frozen, internals
from popweave.workflow.runner.launch import TARGETS
from popweave.workflow.runner.missing import DEMO_INPUTS, check_files_exist
from popweave.workflow.sources.declared import list_inputs
from popweave.world.surveys.mapping import mapping_file

PUBLISHED_STATISTICS = f"{FOLDER}glopop-s-results/GLOPOP_regional_statistics.csv"


class Run:
    def __init__(self, workflow: Any) -> None:
        files, values, words = internals.given_config(workflow)
        self.arguments = ["--configfile"] * bool(files) + files + ["--config"] * bool(words) + words
        # Snakemake does not tell its targets while it parses the Snakefile.
        self.targets = [word for word in sys.argv[1:] if word in TARGETS]
        with plain_errors():
            self.given = frozen.read(workflow.config) or merge_config(files, values)
            self.config: Config = checked_config(self.given, files, values)
            self._has_base_year = self.config.base_year is not None
            self.config = self.config.model_copy(update={"base_year": self.config.period.base_year})
            check_files_exist(self.config, self.targets)
            self._refuse_targets()
        # The grid that gives the totals.
        self.grid = self.config.grid and self.config.grid.of_year(self.config.period.base_year)
        self.results = f"results/{self.config.run}"
        self.series = {self.path(period.folder): period for period in self.config.periods}
        # The wildcard `folder` is one of these.
        self.periods = {self.results: self.config.period, **self.series}

    def path(self, name: str) -> str:
        return f"{self.results}/{name}"

    def log(self, name: str) -> str:
        return self.path(f"logs/{name}.log")

    def files(self, *keys: str) -> Callable[[Any], list[str]]:
        """The input files under these config keys; as a function, so that braces stay text."""
        found = [p for at, p in input_files(self.config) if not keys or at.split(".")[0] in keys]
        return lambda wildcards: list(dict.fromkeys(found))

    def sources(self, wildcards: Any) -> list[dict[str, str]]:
        """Each input file of a folder's population, with its config key and what it gives."""
        return list_inputs(self._config_of(self.periods[wildcards.get("folder", self.results)]))

    def _config_of(self, period: Period) -> Config:
        """The config that builds only this year."""
        return self.config.model_copy(update={"series": None, **vars(period)})

    def setting(self, key: str) -> Callable[[Any], Any]:
        """A config value as plain data, which Snakemake compares with that of the last run."""
        return lambda wildcards: to_jsonable_python(getattr(self.config, key))

    def settings(self, *keys: str) -> Callable[[Any], dict[str, Any]]:
        """Several of those, for the param `settings`."""
        return lambda wildcards: {key: self.setting(key)(None) for key in keys}

    def period(self, wildcards: Any) -> Period:
        return self.periods[wildcards.folder]

    def folder_config(self, wildcards: Any) -> dict[str, Any]:
        """The config that gives this folder, without the keys that cannot change it."""
        config = self.config.model_dump(mode="json", exclude={"mirror", "series"})
        return config | vars(self.period(wildcards))

    def not_projected(self, wildcards: Any) -> list[str]:
        period = self.period(wildcards)
        own = self.config.known_scenarios[period.scenario or DEFAULT]
        return period.not_projected(urban=bool(own.urban), education=bool(own.education))

    def scenario(self, name: str) -> str:
        return self.path(f"work/scenarios/{name}.zip")

    def _tables(self, name: str) -> Scenario:
        known = self.config.known_scenarios
        return (
            places_of(known[DEFAULT], self.config.period.base_year)
            if name == PLACES
            else known[name]
        )

    def scenario_files(self, name: str) -> dict[str, list[str]]:
        projection = self.config.projection
        return self._tables(name).model_dump(exclude={"urban_scenario"}) | {
            "regions": [] if name == PLACES else projection.regions,
            "subregions": [projection.subregions or SUBREGIONS],
        }

    def urban_scenario(self, wildcards: Any) -> str:
        name = DEFAULT if wildcards.scenario == PLACES else wildcards.scenario
        return self.config.known_scenarios[name].urban_scenario or name

    def folder_files(self, wildcards: Any) -> list[str]:
        """The config's input files, with those of the scenarios that this folder uses."""
        names = filter(None, [self.period(wildcards).scenario, PLACES * self.config.complete])
        used = [path for n in names for paths in self.scenario_files(n).values() for path in paths]
        unused = ("scenarios.", "projection.")
        named = input_files(self._config_of(self.period(wildcards)))
        return [path for at, path in named if not at.startswith(unused)] + used

    def completing(self) -> list[str]:
        """The tables that `complete` takes the missing places from."""
        return [self.scenario(PLACES)] if self.config.complete else []

    def year_of(self, grid: GridFiles) -> int:
        """Without a `base_year` nothing is projected, and a grid of any epoch is of the run's year."""
        epoch = grid.ghsl_epoch if self._has_base_year and grid.ghsl_epoch != "nearest" else None
        return grid.year or epoch or self.config.period.base_year

    def counted_years(self, wildcards: Any) -> dict[str, Any]:
        """The years that the grid and each census describe."""
        config = self.config
        return {
            "grid": self.year_of(self.grid) if self.grid else config.base_year,
            "census": [census.year or config.year for census in config.census],
        }

    def source(self, name: str) -> dict[str, Any]:
        """What tells this download from another. If that changes, Snakemake fetches it again."""
        source = find_source(name, self.config.downloads)
        told = source.model_dump(mode="json", include={"url", "sha256", "member", "optional"})
        # As earlier versions recorded them, so that what those have fetched is kept.
        told |= {"parts": list(source.parts)} if source.parts else {}
        return told | ({"optional": True} if ghsl.is_tile(name) else {})

    def whole_source(self, name: str) -> dict[str, Any]:
        return find_source(name, self.config.downloads).model_dump(mode="json")

    def downloads(self) -> list[str]:
        """The downloads of every target and every year, but for GHSL's grids."""
        config = self.config
        paths = [path for _, path in input_files(config)]
        if not config.areas:
            # Growth since a grid's year and the backcast follow the default scenario.
            scenarios = {period.scenario for period in self.periods.values()} - {None}
            scenarios |= (
                {DEFAULT} if self._has_base_year or config.anchors or config.place else set()
            )
            scenarios |= {PLACES} if config.complete else set()
            for name in sorted(map(str, scenarios)):
                paths += chain(*self.scenario_files(name).values())
            paths += [] if self.demo_files() else [PUBLISHED_STATISTICS]
        return [path for path in dict.fromkeys(paths) if path.startswith(FOLDER)]

    def demo_files(self) -> list[str]:
        """All that the demo's first rule makes, if this config uses any of it."""
        if not any(path.startswith(DEMO_INPUTS) for _, path in input_files(self.config)):
            return []
        paths = [path for _, path in input_files(load_config())] + [f"{DEMO_INPUTS}truth.parquet"]
        return list(dict.fromkeys(paths))

    def shapes(self) -> list[str]:
        return [self.path("work/boundaries.parquet")] if self.config.boundaries else []

    def surveys(self, own_regions: bool = False) -> list[str]:
        names = [n for n, s in self.config.surveys.items() if s.own_regions or not own_regions]
        return [self.path(f"work/surveys/{name}.zip") for name in sorted(names)]

    def survey_files(self, name: str) -> list[str]:
        spec = self.config.surveys[name]
        mapping = None if spec.format == "generated" else str(mapping_file(spec.format))
        more = [file for files in spec.more.values() for file in files]
        return list(filter(None, [*spec.file, *spec.households, *more, spec.gps, mapping]))

    def generated_pattern(self) -> str:
        """A regular expression for the names of the surveys of `format: generated`."""
        names = [
            re.escape(name) for name, s in self.config.surveys.items() if s.format == "generated"
        ]
        return "|".join(names) or "(?!)"

    def crosswalks(self) -> dict[str, Any]:
        return {name: s.crosswalk for name, s in self.config.surveys.items() if s.crosswalk}

    def countries(self) -> dict[str, Any]:
        """The regions and tiles of each country of the boundaries."""
        return read_json(self.path("work/boundaries.json"))

    def summed_countries(self) -> list[str]:
        """The countries to sum the grid over. Imputation learns from all regions' rural shares,
        so a subset is enough only if `totals` gives those."""
        config, known = self.config, self.countries()
        codes = {code.casefold() for code in config.regions}
        chosen = [
            country
            for country, own in known.items()
            if country in (config.projection.with_hosts(config.countries) or known)
            and (not codes or codes & {code.casefold() for code in own["regions"]})
        ]
        # An unknown code is refused later, with a suggestion.
        return (chosen or list(known)[:1]) if config.totals else list(known)

    def grids(self, countries: Iterable[str]) -> dict[str, list[str]]:
        """The `population` and `settlement` files of the totals' grid that cover these countries."""
        assert self.grid is not None
        if not (self.grid.ghsl_epoch and (self.config.countries or self.config.regions)):
            return self.grid.paths(tiles=None)
        return self.grid.paths(sorted({t for c in countries for t in self.countries()[c]["tiles"]}))

    def listing(self, stage: str) -> str:
        """The output of a rule that runs per batch."""
        return self.path(layout.LISTING.format(stage=stage))

    def listings(self, stage: str, folder: str | None = None) -> list[str]:
        """Those of all batches. Call it only once the plan's checkpoint has passed."""
        folder, pattern = folder or self.results, layout.LISTING.format(stage=stage)
        return [f"{folder}/{pattern.format(batch=name)}" for name in self._batches(folder)]

    def batch(self, wildcards: Any) -> dict[str, Any]:
        return self._batches(wildcards.get("folder", self.results))[wildcards.batch]

    def _batches(self, folder: str) -> dict[str, dict[str, Any]]:
        return dict(read_json(f"{folder}/{layout.PLAN}")["batches"])

    def kept_whole(self) -> list[str]:
        """A folder that has a population must not get the targets or scores of another."""
        return [path for path in [self.path(layout.REGIONS)] if os.path.exists(path)]

    def _refuse_targets(self) -> None:
        """Say so before any job starts, and before anything is downloaded for them."""
        for target in ("validate", "figures", "compare"):
            if self.config.areas and target in self.targets:
                cause = (
                    f"the target `{target}` is for runs from surveys by country; "
                    "the target `report` shows each zone's controls against its results"
                )
                raise InputError("config", cause, "key areas")
        for target in (
            {"series", "place_series"} & set(self.targets) if not self.config.series else ()
        ):
            cause = f"the target `{target}` needs years, as in `series: {{years: [2030, 2050]}}`"
            raise InputError("config", cause, "key series")
        if self.demo_files() and "compare" in self.targets:
            cause = "the target `compare` needs real regions, such as those of config/world.yaml"
            raise InputError("config", cause)


def read_json(path: str) -> dict[str, Any]:
    return _read_json(path, os.stat(path).st_mtime_ns)


@lru_cache(maxsize=8)
def _read_json(path: str, version: int) -> dict[str, Any]:
    return json.loads(Path(path).read_bytes())
