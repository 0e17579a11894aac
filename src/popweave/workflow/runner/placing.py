"""What the rules of placing ask about a run."""

from typing import Any

from popweave.config.load import input_files
from popweave.config.place import Place
from popweave.config.years import DEFAULT
from popweave.core import layout
from popweave.core.errors import InputError
from popweave.core.job import plain_errors
from popweave.core.period import Period
from popweave.files.download import ghsl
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
        if needed and (run.config.place or {"place", "export_geb"} & set(run.targets)):
            with plain_errors():
                raise InputError("config", f"placing households by {self.method} needs `{needed}`")

    def files(self, key: str) -> list[str]:
        """The input files under one key of the section."""
        named = input_files(self.run.config)
        return list(dict.fromkeys(path for at, path in named if at.startswith(f"place.{key}.")))

    def spec(self, key: str) -> dict[str, Any]:
        section = getattr(self.config, key, None)
        return section.model_dump(exclude=_RANKING) if section else {}

    def regions(self) -> dict[str, list[str]]:
        """The codes of each country. Call it only once the plan's checkpoint has passed."""
        codes: dict[str, list[str]] = {}
        for batch in read_json(self.run.path(layout.PLAN))["batches"].values():
            codes.setdefault(batch["country"], []).extend(batch["regions"])
        return codes

    def locations(self, country: str) -> str:
        pattern = layout.CELL_LISTS if self.method == "cells" else LOCATIONS
        return self.run.path(pattern.format(country=country))

    def grid_year(self, period: Period) -> int:
        """The year that the grid of this period's folder shows."""
        assert self.grid is not None
        return self.run.year_of(self.grid)

    def growth_files(self, *folders: str) -> list[str]:
        """Own zones are not projected, so their cells do not grow."""
        grows = self.grid and not self.run.config.areas
        return [f"{folder}/{layout.GROWTH}" for folder in folders if grows]

    def growth_scenario(self, period: Period) -> list[str]:
        """The tables that lead from the grid's year to the period's, if the two differ."""
        if self.grid_year(period) == period.year:
            return []
        return [self.run.scenario(period.scenario or DEFAULT)]

    def grid_files(self, country: str) -> dict[str, list[str]]:
        """The `population` and `settlement` files that cover a country."""
        grid, config = self.grid, self.run.config
        assert grid is not None
        if not grid.ghsl_epoch:
            return {"population": grid.population, "settlement": grid.settlement}
        tiles = [""]
        if config.countries or config.regions or config.areas:
            known: dict[str, list[str]] = {}
            for code, own in self.run.countries().items():
                known |= {code: own.get("tiles", [])} | own.get("outlines", {})
            near = [country, *self.regions()[country]] if not config.areas else list(known)
            tiles = sorted({tile for code in near for tile in known.get(code, ())})
        return {
            "population": [ghsl.grid_path("POP", grid.ghsl_epoch, tile) for tile in tiles],
            "settlement": [ghsl.grid_path("SMOD", grid.ghsl_epoch, tile) for tile in tiles],
        }

    def outlines(self) -> dict[str, Any]:
        return {code: own.model_dump() for code, own in (self.config.outlines or {}).items()}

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
