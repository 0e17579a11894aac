"""The jobs from boundaries and grids to the table of regions."""

import json
import logging
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.config import inputs
from popweave.core import limits
from popweave.core.csvfile import write_csv
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike, atomic, write_if_changed
from popweave.download import ghsl
from popweave.grids.claims import project
from popweave.grids.zonal import describe_unclaimed, zonal_sums
from popweave.pipeline import store
from popweave.regions import table
from popweave.regions.boundaries import read_boundaries
from popweave.regions.development import read_development
from popweave.regions.totals import by_region, read_counts, read_totals

log = logging.getLogger(__name__)


def prepare_boundaries(
    spec: inputs.Boundaries, tiled: bool, snap_km: float, shapes: PathLike, index: PathLike
) -> None:
    """Store clean boundaries, and an index of each country's regions and GHSL tiles."""
    boundaries = read_boundaries(**spec.model_dump())
    stateless = boundaries["country"] == ""
    if stateless.all():
        raise InputError(spec.file, "does not tell the country; set `boundaries.country`")
    if stateless.any():  # GDL's files have land of no region under the code NA
        log.warning(f"{spec.file}: left out {some(boundaries.index[stateless])}, of no country")
        boundaries = boundaries[~stateless]
    countries = {
        country: {
            "regions": list(own.index),
            "tiles": _tiles(own.geometry, snap_km) if tiled else [],
        }
        for country, own in boundaries.groupby("country")
    }
    with atomic(shapes) as partial:
        boundaries.to_parquet(partial, write_covering_bbox=True, row_group_size=16)
    write_if_changed(index, json.dumps(countries))


def _tiles(shapes: gpd.GeoSeries, snap_km: float) -> list[str]:
    row, column = np.divmod(np.arange(ghsl.ROWS * ghsl.COLUMNS), ghsl.COLUMNS)
    left, top = ghsl.LEFT + column * ghsl.TILE, ghsl.TOP - row * ghsl.TILE
    tree = shapely.STRtree(shapely.box(left, top - ghsl.TILE, left + ghsl.TILE, top))
    near = tree.query(project(shapes, ghsl.CRS), "dwithin", distance=1000 * snap_km + 1)[1]
    return [f"R{row[i] + 1}_C{column[i] + 1}" for i in np.unique(near)]


def load_boundaries(shapes: PathLike, around: str = "", km: float = 0) -> gpd.GeoDataFrame:
    """All stored boundaries, or those that can claim a cell within `km` of the country `around`."""
    if not around:
        return gpd.read_parquet(shapes)
    own = gpd.read_parquet(shapes, filters=[("country", "==", around)])
    if own.is_empty.all():
        return own
    margin = (50 + 2 * km) * (1 / 20 if own.crs.is_geographic else 4000)  # generous, in any unit
    near = gpd.read_parquet(shapes, bbox=own.total_bounds + margin * np.array([-1, -1, 1, 1]))
    return pd.concat([own, near.drop(own.index, errors="ignore")]).sort_index()


def sum_grid(
    shapes: PathLike,
    country: str,
    population: Sequence[PathLike],
    settlement: Sequence[PathLike],
    snap_km: float,
    out: PathLike,
) -> None:
    """Step 4 for one country."""
    boundaries = load_boundaries(shapes, country, snap_km)
    codes = list(boundaries.index[boundaries["country"] == country])
    sums = pd.DataFrame({"region": codes, "urban": 0.0, "rural": 0.0, "population": 0.0})
    if population:  # a country with only empty shapes has no tiles
        sums = zonal_sums(
            boundaries.geometry, population, settlement, only=codes, snap_km=snap_km
        ).regions
    sums.insert(1, "country", country)
    write_csv(out, sums)


def count_unclaimed(
    shapes: PathLike,
    population: Sequence[PathLike],
    settlement: Sequence[PathLike],
    snap_km: float,
    out: PathLike,
) -> None:
    sums = zonal_sums(load_boundaries(shapes).geometry, population, settlement, snap_km=snap_km)
    if sums.unclaimed:
        log.warning(f"{describe_unclaimed(sums)}. On a coast, `grid.snap_km` can assign them.")
    row = {"grid": sums.total, "unclaimed": sums.unclaimed, "unclaimed_cells": sums.unclaimed_cells}
    write_csv(out, pd.DataFrame([row]).round(3))


def list_regions(
    *,
    totals: PathLike | None,
    zonal: Sequence[PathLike],
    shapes: PathLike | None,
    development: Sequence[PathLike],
    census: Sequence[inputs.RegionalTable],
    surveys: Sequence[PathLike],
    year: int,
    drafts: PathLike,
    out: PathLike,
) -> None:
    """Join all that is known per region. `issue` says where the inputs' codes disagree."""
    listed = read_totals(totals) if totals else None
    summed = pd.concat(map(read_totals, zonal)).drop(columns="name") if zonal else None
    boundaries = load_boundaries(shapes) if shapes else None
    own = [table.survey_regions(store.load(path)) for path in surveys]
    regions = table.list_regions(
        listed, summed, boundaries, read_development(development, year), own
    )
    for spec in census:
        counts = by_region(spec, read_counts(spec, 1)[1], regions, drafts).iloc[:, 0].dropna()
        if len(unknown := counts.index.difference(regions.index)):
            raise InputError(
                spec.file, f"has unknown codes ({some(unknown, 4)}); for names, set `country`"
            )
        limits.PERSONS.check(counts.max(), spec.file)
        old = regions.loc[counts.index]
        rural = (old["rural"] / (old["urban"] + old["rural"])).fillna(1.0) * counts
        regions.loc[counts.index, "urban"], regions.loc[counts.index, "rural"] = (
            counts - rural,
            rural,
        )

    regions["issue"] = ""
    if development:
        regions.loc[regions["built"] & ~regions["has_shdi"], "issue"] = (
            "has no SHDI; its country's is used"
        )
    if listed is not None and boundaries is not None:
        unshaped = listed.index.difference(boundaries.index[~boundaries.is_empty])
        lost = "its people are in other regions or unclaimed" if zonal else "it is not on maps"
        regions.loc[unshaped, "issue"] = f"is in the totals and has no boundary; {lost}"
        kept = "it is built from the grid" if zonal else "it is not built"
        new = boundaries.index.difference(listed.index)
        regions.loc[new, "issue"] = f"has a boundary and is not in the totals; {kept}"
    store.save(out, regions)
