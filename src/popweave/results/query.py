"""Questions to a placed run: where everybody is, who is inside a polygon, and how many per polygon."""

import logging
from collections.abc import Iterator, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from popweave.core.errors import InputError
from popweave.core.files import PathLike
from popweave.files.output.parquet import column_names, read_batches
from popweave.files.output.summary import Region, Selection
from popweave.place.geometry import metres_per_unit
from popweave.place.placed import Placed
from popweave.place.polygons import Polygons
from popweave.results.options import Cut, Where
from popweave.results.polygons import Shapes, given_polygons
from popweave.results.question import COUNTS, Columns, Question, add_up, column_list

log = logging.getLogger(__name__)

_FEW_CELLS = 25  # in a polygon of this area, about half of the cells lie on its edge


def read_places(
    results_dir: PathLike,
    country: Selection = None,
    region: Selection = None,
    columns: Columns = (),
    spread: bool = False,
    labels: bool = False,
    *,
    where: Where = None,
) -> gpd.GeoDataFrame:
    """Load the households of a placed run, each with its point and its number of `persons`.

    A resident of group quarters has a row too.

    Args:
        results_dir: The run's folder.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        columns: Columns to add, as the head has them.
        spread: Put a household at a fixed random point of its cell, and not at the centre.
        labels: Labels in place of codes, and the names of countries and regions.
        where: Only the households with a member who matches. `persons` then counts those members.

    Example:
        >>> popweave.read_places("results/demo", region="XAGr101", columns="WEALTH", spread=True)
    """
    question = Question.of(results_dir, (), country, region, labels, where=where)
    return _households(question, None, column_list(columns), spread)


def households_in(
    results_dir: PathLike,
    polygons: Shapes,
    columns: Columns = (),
    spread: bool = False,
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    layer: str | None = None,
    *,
    where: Where = None,
) -> gpd.GeoDataFrame:
    """The rows of `read_places` that lie in any of the polygons, such as a flood's extent.

    Args:
        results_dir: The run's folder.
        polygons: A vector file, a GeoDataFrame, a GeoSeries, or a shapely geometry in degrees.
        columns: Columns to add, as the head has them.
        spread: Put a household at a fixed random point of its cell, and not at the centre.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        labels: Labels in place of codes, and the names of countries and regions.
        layer: The layer, if the file has several.
        where: Only the households with a member who matches. `persons` then counts those members.

    Example:
        >>> popweave.households_in("results/demo", "flood.gpkg", where={"AGE_YEARS": "65+"})
    """
    area = Polygons(given_polygons(polygons, None, layer))
    question = Question.of(results_dir, (), country, region, labels, where=where)
    return _households(question, area, column_list(columns), spread)


def aggregate(
    results_dir: PathLike,
    polygons: Shapes,
    id_column: str | None = None,
    by: Columns = (),
    spread: bool = False,
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    layer: str | None = None,
    *,
    where: Where = None,
    cut: Cut = None,
) -> pd.DataFrame:
    """Count a placed run in any polygons: `zone`, the columns `by`, `persons` and `households`.

    Everybody counts once: in the smallest polygon that holds them, or under the zone "" if none does.

    Args:
        results_dir: The run's folder.
        polygons: A vector file, a GeoDataFrame, a GeoSeries, or a shapely geometry in degrees.
        id_column: The column that names the zones. By default the index, or the row's number.
        by: The columns to count by. A household has the personal attributes of its head.
        spread: Put a household at a fixed random point of its cell, and not at the centre.
        country: Only the countries with these codes.
        region: Only the regions with these codes.
        labels: Labels in place of codes, and the names of countries and regions.
        layer: The layer, if the file has several.
        where: Only the persons who match, and the households that have such a member.
        cut: The edges of classes, for numbers in `by`.

    Example:
        >>> popweave.aggregate("results/demo", "districts.gpkg", "code", by="AGE", spread=True)
    """
    question = Question.of(
        results_dir, by, country, region, labels, where=where, cut=cut, taken=["zone"]
    )
    shapes = given_polygons(polygons, id_column, layer)
    zones, names = pd.factorize(np.append(shapes.index.to_numpy(object), ""))
    area, keys = Polygons(shapes), ["zone", *question.by]
    places = [Placed.of(region) for region in question.regions]
    _warn_of_small_polygons(area, places, spread)

    def count(region: Region, placed: Placed) -> Iterator[pa.Table]:
        if not (placed.bounds and area.touch(placed.bounds, placed.crs)):
            # Everybody is in no polygon, and the templates say who they are.
            for part in question.parts(region):
                yield question.count(part, {"zone": zones[-1:].repeat(len(part.sizes))})
            return
        parts = question.parts(region, file=placed.population)
        for (points, at), part in zip(placed.located(spread), parts, strict=False):
            yield question.count(part, {"zone": zones[area.owner(points, placed.crs)[at]]})

    counts = [
        question.with_areas(table, region)
        for region, placed in zip(question.regions, places, strict=True)
        for table in count(region, placed)
    ]
    if not question.by:  # a polygon in which nobody lives has a row too
        counts.append(pa.table({"zone": zones[:-1]} | dict.fromkeys(COUNTS, 0 * zones[:-1])))
    table = add_up(counts, keys).to_pandas().sort_values(keys, ignore_index=True)
    return question.finish(table.assign(zone=names[table["zone"]]))


def _warn_of_small_polygons(area: Polygons, regions: Sequence[Placed], spread: bool) -> None:
    """A long strip counts as small too: what matters is the share of its cells on its edge."""
    first = next((placed for placed in regions if placed.bounds), None)
    if spread or first is None or not (lattice := first.lattice):
        return
    parts, side = area.parts(first.crs), abs(lattice.determinant) ** 0.5
    areas = shapely.area(parts)
    small = 4 * areas < shapely.length(parts) * side * _FEW_CELLS**0.5
    if small.any() and max(small.mean() / 0.5, areas[small].sum() / areas.sum() / 0.1) > 1:
        log.warning(
            f"{small.sum():,} of {len(parts):,} polygons are small or narrow beside the cells of "
            f"{side * metres_per_unit(first.crs):,.0f} m. A cell counts wholly where its centre "
            "lies, so their counts may be far off. Use --spread, or `expose`, which weights by area"
        )


def _households(
    question: Question, area: Polygons | None, columns: Sequence[str], spread: bool
) -> gpd.GeoDataFrame:
    places = [Placed.of(region) for region in question.regions]
    if area:
        _warn_of_small_polygons(area, places, spread)
    of_place = [n for n in column_names(places[0].places) if n not in ("REGION", "geometry")]
    columns = [name for name in columns if name not in ("REGION", "HID")]
    if taken := {*of_place, "persons"} & set(columns):
        raise InputError("columns", f"the result has its own column {taken.pop()!r}")
    question.results.require(columns)
    crs = next((placed.crs for placed in places if placed.bounds), places[0].crs)
    frames = []
    for region, placed in zip(question.regions, places, strict=True):
        if area and not (placed.bounds and area.touch(placed.bounds, placed.crs)):
            continue
        for (points, at), homes, part in zip(
            placed.located(spread),
            read_batches(placed.places, of_place),
            question.parts(region, columns, placed.population),
            strict=False,  # a region without people has one empty part, and no row group
        ):
            persons = part.sizes
            if (chosen := question.chosen(part.members)) is not None:
                persons = np.add.reduceat(chosen, part.starts, dtype=np.int64)
            rows = np.flatnonzero(persons)
            if area:
                rows = rows[area.owner(points, placed.crs)[at[rows]] >= 0]
            used, at_used = np.unique(at[rows], return_inverse=True)
            shapes = shapely.points(points[used])
            shapes[np.isnan(points[used, 0])] = None
            frames.append(
                pd.DataFrame(
                    {"REGION": region.code}
                    | {name: homes[name][rows] for name in of_place}
                    | {"persons": persons[rows]}
                    | {name: part.members[name].to_numpy()[part.starts[rows]] for name in columns}
                    | {"geometry": shapes[at_used]}
                )
            )
    empty = pd.DataFrame(columns=["REGION", *of_place, "persons", *columns, "geometry"])
    frame = pd.concat(frames or [empty], ignore_index=True).astype({"REGION": "category"})
    return question.finish(gpd.GeoDataFrame(frame, geometry="geometry", crs=crs))
