"""The jobs from grids and tables to the table of regions."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from popweave.config.parents import Parents
from popweave.config.years import Census
from popweave.controls.plausible import doubt_far_totals
from popweave.controls.sources import spelt_as
from popweave.core import store
from popweave.core.csvfile import write_csv
from popweave.core.files import PathLike, atomic
from popweave.files.readers.pinned import is_pinned
from popweave.grids.rasters import Band
from popweave.grids.zonal import describe_missed, zonal_sums
from popweave.world.projection.complete import complete
from popweave.world.projection.regions import COUNTED
from popweave.world.projection.tables import ScenarioTables
from popweave.world.regions import table
from popweave.world.regions.boundaries import load_boundaries
from popweave.world.regions.development import read_development
from popweave.world.regions.lineage import with_parents
from popweave.world.regions.totals import census_counts, read_totals
from popweave.world.surveys.survey import Survey
from popweave.world.surveys.totals import survey_regions

log = logging.getLogger(__name__)


def sum_grid(
    shapes: PathLike,
    country: str,
    population: Sequence[PathLike],
    settlement: Sequence[PathLike],
    snap_km: float,
    out: PathLike,
    band: Band = None,
    settlement_band: Band = None,
) -> None:
    """Step 4 for one country."""
    boundaries = load_boundaries(shapes, country, snap_km)
    codes = list(boundaries.index[boundaries["country"] == country])
    sums = pd.DataFrame({"region": codes, "urban": 0.0, "rural": 0.0, "population": 0.0})
    if population:  # a country with only empty shapes has no tiles
        sums = zonal_sums(
            boundaries.geometry,
            population,
            settlement,
            only=codes,
            snap_km=snap_km,
            band=band,
            settlement_band=settlement_band,
        ).regions
    sums.insert(1, "country", country)
    write_csv(out, sums)


def count_unclaimed(
    shapes: PathLike,
    population: Sequence[PathLike],
    settlement: Sequence[PathLike],
    snap_km: float,
    out: PathLike,
    countries: Sequence[str] = (),
    regions: Sequence[str] = (),
    band: Band = None,
    settlement_band: Band = None,
) -> None:
    """Only those who live just outside the chosen `countries` and `regions` count as missed."""
    boundaries = load_boundaries(shapes)
    chosen = boundaries[boundaries["country"].isin(countries or boundaries["country"])].index
    if regions:
        chosen = chosen[
            chosen.isin([found for code in regions for found in spelt_as(code, chosen)])
        ]
    sums = zonal_sums(
        boundaries.geometry,
        population,
        settlement,
        snap_km=snap_km,
        band=band,
        settlement_band=settlement_band,
        shores_of=list(chosen),
    )
    if sums.missed:
        log.warning(f"{describe_missed(sums)}. On a coast, `grid.snap_km` can assign them.")
    row = {"grid": sums.total, "unclaimed": sums.unclaimed, "unclaimed_cells": sums.unclaimed_cells}
    row |= {"missed": sums.missed, "missed_cells": sums.missed_cells}
    write_csv(out, pd.DataFrame([row]).round(3))


def list_regions(
    *,
    totals: PathLike | None,
    zonal: Sequence[PathLike],
    shapes: PathLike | None,
    development: Sequence[PathLike],
    census: Sequence[Census],
    parents: Parents | None,
    surveys: Sequence[PathLike],
    year: int,
    grid_year: int,
    apart: Mapping[str, str],
    within: Mapping[str, str],
    completing: PathLike | None,
    drafts: PathLike,
    out: PathLike,
) -> None:
    """Join all that is known per region. `issue` says where the inputs' codes disagree."""
    listed = read_totals(totals) if totals else None
    summed = pd.concat(map(read_totals, zonal)).drop(columns="name") if zonal else None
    boundaries = load_boundaries(shapes) if shapes else None
    own = [survey_regions(store.load(path, Survey)) for path in surveys]
    indicators = read_development(development, year)
    regions = table.join_regions(listed, summed, boundaries, indicators, own)
    regions["year"] = year
    if totals and summed is not None and not is_pinned(totals):
        gridded = summed["urban"] + summed["rural"]
        doubt_far_totals(totals, regions["listed"], gridded, regions["country"], "the grid")
    if summed is not None:
        regions.loc[summed.index, "year"] = grid_year
    regions["nation"] = table.list_nations(regions, apart)
    if completing:
        tables = store.load(completing, ScenarioTables)
        regions = complete(
            regions, indicators, tables, year, within, _planet(listed, boundaries, zonal)
        )
    regions["issue"] = ""
    if development:
        regions.loc[regions["built"] & ~regions["has_shdi"], "issue"] = (
            "has no SHDI; its country's is used"
        )
    if completing:
        regions.loc[regions["added"], "issue"] = "is added by `complete`, from the UN's tables"
    if listed is not None and boundaries is not None:
        unshaped = listed.index.difference(boundaries.index[~boundaries.is_empty])
        lost = "its people are in other regions or unclaimed" if zonal else "it is not on maps"
        regions.loc[unshaped, "issue"] = f"is in the totals and has no boundary; {lost}"
        kept = "it is built from the grid" if zonal else "it is not built"
        new = boundaries.index.difference(listed.index)
        new = new[~regions.loc[new, "added"]] if completing else new
        regions.loc[new, "issue"] = f"has a boundary and is not in the totals; {kept}"
    for spec in census:
        _count(regions, spec, drafts)
    if parents:
        regions = with_parents(regions, boundaries, parents, indicators, apart, year)
    with atomic(out) as partial:
        regions.to_parquet(partial)


def _planet(
    listed: pd.DataFrame | None, shapes: pd.DataFrame | None, zonal: Sequence[PathLike]
) -> bool:
    """Not so if a config extends the world's, for its tables, with a grid of a few countries."""
    if listed is None or shapes is None or not zonal:
        return True
    return bool(shapes["country"].nunique() > listed["country"].nunique() / 2)


def _count(regions: pd.DataFrame, spec: Census, drafts: PathLike) -> None:
    """Enter a census. Its counts replace the regions' totals, here or once its year is projected."""
    counts = census_counts(spec, regions, drafts)
    issue = f"has no count in {Path(spec.file).name}; it keeps its own total"
    regions.loc[regions.index.intersection(counts.index[counts.isna()]), "issue"] = issue
    counts = counts.dropna()
    regions.loc[counts.index, COUNTED.format(year=spec.year)] = counts
    counts = counts[regions.loc[counts.index, "year"] == spec.year]
    old = regions.loc[counts.index]
    rural = (old["rural"] / (old["urban"] + old["rural"])).fillna(1.0) * counts
    regions.loc[counts.index, "urban"], regions.loc[counts.index, "rural"] = counts - rural, rural
