"""The step of `list_cells` that says how rich each cell is."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS

from popweave.config.money import PovertyMap
from popweave.config.place import Wealth
from popweave.core.errors import InputError
from popweave.core.guesses import say_guess
from popweave.place.cell_lists import Cells
from popweave.place.locations import Locations
from popweave.place.sorting import Districts, density_scores, index_scores
from popweave.world.money.poverty_map import read_districts

_BORDERING = 0.05  # an index that reaches fewer of a country's people is one of its neighbour


@dataclass(frozen=True)
class CountryCells:
    """`regions` yields each one's code and cells, once. Without cells there is no `lattice`."""

    crs: CRS
    lattice: Affine | None
    regions: Iterable[tuple[str, Locations]]

    def cells(self, locations: Locations) -> Cells:
        assert self.lattice is not None
        arrays: dict[str, Any] = locations.arrays
        return Cells(self.lattice, **arrays)


@dataclass(frozen=True)
class Sorter:
    """`regions`, `by_density` and `unmapped` are the plan's for one country; see `plan_money`.

    `index` and `poverty_map` are the config's. `alone` says that the run has no other country.
    """

    regions: Sequence[str] = ()
    by_density: bool = False
    unmapped: Mapping[str, float] = field(default_factory=dict)
    index: Mapping[str, Any] | None = None
    poverty_map: Mapping[str, Any] | None = None
    alone: bool = False

    def scored(
        self, country: CountryCells, codes: Sequence[str]
    ) -> Iterator[tuple[str, Locations]]:
        """The regions `codes`, with the array `score` or `poverty` if something sorts them."""
        regions = list(country.regions) if self.index else country.regions
        by_index = self._by_index(country, dict(regions)) if self.index else {}
        if self.unmapped and self.poverty_map:
            districts = Districts(*read_districts(PovertyMap(**self.poverty_map)))
        for code, locations in (region for region in regions if region[0] in codes):
            cells, scores, basis = country.cells(locations), by_index.get(code), "place.wealth"
            if scores is None and self.by_density:
                scores, basis = density_scores(cells, country.crs), "density"
            if code in self.unmapped:
                scores = np.zeros(len(cells.row)) if scores is None else scores
                rates = districts.cell_rates(cells, country.crs, scores, self.unmapped[code])
                added, basis = {"poverty": rates.astype(np.float32)}, "poverty_map"
            elif scores is not None:
                added = {"score": scores.astype(np.float16)}
            else:
                added, basis = {}, ""
            yield code, replace(locations, arrays=locations.arrays | added, sorted_by=basis)

    def _by_index(
        self, country: CountryCells, regions: Mapping[str, Locations]
    ) -> dict[str, np.ndarray]:
        """The scores of the regions that the index reaches."""
        from popweave.place.wealth import read_index

        if not (regions and self.index):
            return {}
        spec = Wealth(**self.index)
        index, cells = read_index(spec), [country.cells(part) for part in regions.values()]
        values = [index(part.xy(), country.crs) for part in cells]
        people = np.concatenate([part.people for part in cells])
        reached = np.average(~np.isnan(np.concatenate(values)), weights=people)
        if reached < _BORDERING:
            cause = f"has values for {reached:.0%} of the people"
            if self.alone:
                raise InputError(spec.file, f"{cause}; is it of another country, or its CRS wrong?")
            say_guess(spec.file, "does not cover all countries, and the others keep the default")
            return {}
        if reached < 0.9:
            say_guess(spec.file, f"has values for {reached:.0%} of the people; others are average")
        scores = dict(zip(regions, index_scores(values, cells), strict=True))
        return {code: part for code, part in scores.items() if not np.isnan(part).any()}
