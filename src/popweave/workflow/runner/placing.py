"""What the rules of placing ask about a run."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from popweave.config.inputs import GridFiles
from popweave.config.load import input_files
from popweave.config.place import Place, Wealth
from popweave.config.years import DEFAULT
from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.job import plain_errors
from popweave.core.period import Period
from popweave.workflow.runner.run import Run, read_json

LOCATIONS = "work/place/locations/{country}.zip"
_RANKING = {"min_floor_space", "income_column", "sum_income", "ranks"}


class Placing:
    def __init__(self, run: Run) -> None:
        self.run, self.config = run, run.config.place or Place()
        self.grid = self.config.grid or run.config.grid
        self.method = self.config.method(gridded=bool(self.grid))
        self.exported = self.method == "cells" and self.config.export
        self.seed = run.config.seed if self.config.seed is None else self.config.seed
        self.kinds = [kind for kind in layout.SITES if getattr(self.config, kind)]
        needed = "" if run.config.boundaries else "boundaries"
        needed = "grid" if self.method == "cells" and not self.grid else needed
        self.possible = not needed
        if "export_geb" in run.targets and self.method != "cells":
            with plain_errors():
                raise InputError(
                    "config", "the target `export_geb` needs a grid and `homes: cells`"
                )
        if needed and (
            run.config.place or {"place", "place_series", "export_geb"} & set(run.targets)
        ):
            with plain_errors():
                raise InputError("config", f"placing households by {self.method} needs `{needed}`")

    def files(self, key: str) -> list[str]:
        """The input files under one key of the section."""
        named = input_files(self.run.config)
        return list(dict.fromkeys(path for at, path in named if at.startswith(f"place.{key}.")))

    def spec(self, key: str) -> dict[str, Any]:
        section = getattr(self.config, key, None)
        return section.model_dump(exclude=_RANKING) if section else {}

    def regions(self, folder: str | None = None) -> dict[str, list[str]]:
        """The codes of each country. Call it only once the plan's checkpoint has passed."""
        codes: dict[str, list[str]] = {}
        for batch in read_json(f"{folder or self.run.results}/{layout.PLAN}")["batches"].values():
            codes.setdefault(batch["country"], []).extend(batch["regions"])
        return codes

    def sorting(self, folder: str, country: str) -> dict[str, Any]:
        """What sorts a country's households over its cells, as the arguments of `Sorter`."""
        planned = read_json(f"{folder}/{layout.PLAN}").get("sorting", {})
        if country not in planned:
            return {}
        sorting, wealth, poverty_map = (
            dict(planned[country]),
            self.config.wealth,
            self.run.config.poverty_map,
        )
        sorting["by_density"] &= wealth is not False
        if isinstance(wealth, Wealth):
            sorting |= {"index": wealth.model_dump(), "alone": len(planned) == 1}
        if poverty_map and sorting["unmapped"]:
            sorting["poverty_map"] = poverty_map.model_dump()
        return sorting

    def grid_of(self, period: Period) -> GridFiles:
        if self.config.grid:
            return self.config.grid.of_year(period.year)
        assert self.run.grid is not None
        return self.run.grid

    def cell_folder(self, folder: str) -> str:
        """A year of a series has the cells of its run, unless it has another grid."""
        shared = self.grid_of(self.run.periods[folder]) == self.grid_of(self.run.config.period)
        return self.run.results if shared else folder

    def locations(self, country: str, folder: str) -> str:
        if self.method == "cells":
            return f"{self.cell_folder(folder)}/{layout.CELL_LISTS.format(country=country)}"
        return f"{folder}/{LOCATIONS.format(country=country)}"

    def grid_year(self, period: Period) -> int:
        """The year that the grid of this period's folder shows."""
        return self.run.year_of(self.grid_of(period))

    def growth_files(self, *folders: str) -> list[str]:
        """Own zones are not projected, so their cells do not grow."""
        grows = self.grid and not self.run.config.areas
        return [f"{folder}/{layout.GROWTH}" for folder in folders if grows]

    def growth_scenario(self, period: Period) -> list[str]:
        """The tables that lead from the grid's year to the period's, if the two differ."""
        if self.grid_year(period) == period.year:
            return []
        return [self.run.scenario(period.scenario or DEFAULT)]

    def grid_files(
        self, period: Period, regions: Mapping[str, Sequence[str]]
    ) -> dict[str, list[str]]:
        """The `population` and `settlement` files that cover these countries' regions."""
        grid, config = self.grid_of(period), self.run.config
        if not (grid.ghsl_epoch and (config.countries or config.regions or config.areas)):
            return grid.paths(tiles=None)
        known: dict[str, list[str]] = {}
        for code, country in self.run.countries().items():
            known |= {code: country.get("tiles", [])} | country.get("outlines", {})
        near = known if config.areas else [*regions, *chain(*regions.values())]
        return grid.paths(sorted({tile for code in near for tile in known.get(code, ())}))

    def chosen_regions(self) -> dict[str, list[str]]:
        """The countries that the config selects, and their outlines. It needs no plan."""
        config = self.run.config
        codes = {code.casefold() for code in config.regions}
        countries = {code[:3].upper() for code in codes} | set(
            config.projection.with_hosts(config.countries)
        )
        for country, known in self.run.countries().items():
            countries |= (
                {country} if codes & {code.casefold() for code in known["regions"]} else set()
            )
        return {
            country: [c for c in self.outlines() if c.startswith(country)] for country in countries
        }

    def outlines(self) -> dict[str, Any]:
        """Those of `place`, and on the parents' boundaries also theirs."""
        outlines, parents = self.config.outlines, self.run.config.parents
        if parents and parents.boundaries == self.run.config.boundaries:
            outlines = parents.outlines | (outlines or {})
        return {code: outline.model_dump() for code, outline in (outlines or {}).items()}

    def tiling(self) -> dict[str, Any]:
        """What decides the tiles of GHSL that each country needs, if any grid is GHSL's."""
        grids = [grid for grid in (self.run.config.grid, self.grid) if grid and grid.ghsl_epoch]
        if not grids:
            return {}
        return {"snap_km": max(grid.snap_km for grid in grids), "outlines": self.outlines()}

    def settings(self) -> dict[str, Any]:
        """All that the job of a region takes from the config."""
        dwellings = self.config.dwellings if self.method == "dwellings" else None
        options = dwellings.model_dump(include=_RANKING) if dwellings else {}
        return {"method": self.method, "seed": self.seed, "options": options}

    def source(self) -> str:
        """The file to blame if all regions lack what it should hold. A few chosen ones may."""
        config = self.run.config
        if config.countries or config.regions or not config.boundaries:
            return ""
        return [*self.files(self.method), config.boundaries.file][0]
