"""Questions to a placed run: where everybody is, who is inside a polygon, and how many per polygon."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popweave.core.csvfile import write_csv
from popweave.core.errors import InputError
from popweave.core.files import PathLike, atomic
from popweave.files.output.parquet import column_names, read_batches, read_metadata
from popweave.files.output.summary import Selection, list_regions
from popweave.place.geometry import metres_per_unit
from popweave.place.placed import Placed, placed_regions
from popweave.place.polygons import Polygons
from popweave.results.polygons import Shapes, given_polygons
from popweave.results.read import column_list, labelled
from popweave.results.tabulate import count_region

log = logging.getLogger(__name__)

Columns: TypeAlias = str | Sequence[str]
_FEW_CELLS = 25  # in a polygon of this area, about half of the cells lie on its edge


def read_places(
    results_dir: PathLike,
    country: Selection = None,
    region: Selection = None,
    columns: Columns = (),
    spread: bool = False,
    labels: bool = False,
) -> gpd.GeoDataFrame:
    """One row per household: its place, its `persons`, and `columns` as its first member has them.

    A household in a grid cell is at the centre, or with `spread` at a fixed random point of it.
    """
    regions = list(placed_regions(results_dir, country, region))
    return _with_labels(_households(regions, None, column_list(columns), spread), regions, labels)


def households_in(
    results_dir: PathLike,
    polygons: Shapes,
    columns: Columns = (),
    spread: bool = False,
    country: Selection = None,
    region: Selection = None,
    labels: bool = False,
    layer: str | None = None,
) -> gpd.GeoDataFrame:
    """The rows of `read_places` that lie in any of the polygons, such as a flood's extent.

    `polygons` is a vector file, a GeoDataFrame, a GeoSeries, or a shapely geometry in degrees.
    """
    area = Polygons(given_polygons(polygons, None, layer))
    regions = list(placed_regions(results_dir, country, region))
    _warn_of_small_polygons(area, regions, spread)
    return _with_labels(_households(regions, area, column_list(columns), spread), regions, labels)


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
) -> pd.DataFrame:
    """`zone`, the columns `by`, `persons` and `households`, for any polygons.

    Zones are named by `id_column`, or else by the index or the row's number. Everybody counts once:
    in the smallest polygon that holds them, or under the zone '' if none does. A household counts
    under the values of its first member.
    """
    by = column_list(by, taken=("zone", "persons", "households"))
    shapes = given_polygons(polygons, id_column, layer)
    zone, names = pd.factorize(np.append(shapes.index.to_numpy(object), ""))
    area, keys, parts = Polygons(shapes), ["zone", *by], []
    regions = list(placed_regions(results_dir, country, region))
    _warn_of_small_polygons(area, regions, spread)
    for listed, placed in zip(list_regions(results_dir, country, region), regions, strict=True):
        if not (placed.bounds and area.touch(placed.bounds, placed.crs)):
            # Everybody is in no polygon, and the templates say who they are.
            rows = count_region(listed, [name for name in by if name != "REGION"]).to_pandas()
            rows = rows[rows["persons"] > 0].assign(zone=zone[-1], REGION=listed.code)
            parts.append(rows[[*keys, "persons", "households"]])
            continue
        for group in placed.groups(by, spread):
            own = zone[area.owner(group.points, placed.crs)[group.at]]
            rows = pd.DataFrame({"zone": own, "persons": group.sizes, "households": 1})
            if by:
                first = np.zeros(group.sizes.sum(), dtype=np.int64)
                first[group.starts] = 1
                rows = pd.DataFrame(
                    {"zone": np.repeat(own, group.sizes), "persons": 1, "households": first}
                    | {name: group.persons[name] for name in by}
                )
            parts.append(rows.groupby(keys, dropna=False, as_index=False).sum())
    if not by:  # a polygon in which nobody lives has a row too
        parts.append(pd.DataFrame({"zone": zone[:-1], "persons": 0, "households": 0}))
    if not parts:
        return pd.DataFrame(columns=[*keys, "persons", "households"])
    counts = pd.concat(parts).groupby(keys, dropna=False, as_index=False).sum()
    return _with_labels(counts.assign(zone=names[counts["zone"]]), regions, labels)


def save_households(households: gpd.GeoDataFrame, out: PathLike) -> None:
    """Write GeoParquet, or CSV with `lon` and `lat`, as the file's name says."""
    suffix = Path(out).suffix.lower()
    if suffix == ".csv":
        points = households.geometry.to_crs(4326)
        write_csv(out, households.drop(columns="geometry").assign(lon=points.x, lat=points.y))
    elif suffix.endswith("parquet"):
        with atomic(out) as partial, partial.open("wb") as file:
            households.to_parquet(file, compression="zstd")
    else:
        raise InputError(out, "must end in .parquet or .csv")


def _with_labels(frame: pd.DataFrame, regions: Sequence[Placed], labels: bool) -> pd.DataFrame:
    return labelled(frame, read_metadata(regions[0].population)["code_book"]) if labels else frame


def _warn_of_small_polygons(area: Polygons, regions: Sequence[Placed], spread: bool) -> None:
    """A long strip counts as small too: what matters is the share of its cells on its edge."""
    first = next((own for own in regions if own.bounds), None)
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
    regions: Sequence[Placed], area: Polygons | None, columns: Sequence[str], spread: bool
) -> gpd.GeoDataFrame:
    own = [name for name in column_names(regions[0].places) if name not in ("REGION", "geometry")]
    columns = [name for name in columns if name not in ("REGION", "HID")]
    if taken := {*own, "persons"} & set(columns):
        raise InputError("columns", f"the result has its own column {taken.pop()!r}")
    crs = next((region.crs for region in regions if region.bounds), regions[0].crs)
    frames = []
    for region in regions:
        if area and not (region.bounds and area.touch(region.bounds, region.crs)):
            continue
        groups = zip(region.groups(columns, spread), read_batches(region.places, own), strict=True)
        for group, places in groups:
            rows = np.arange(len(group.at))
            if area:
                rows = rows[area.owner(group.points, region.crs)[group.at] >= 0]
            used, at = np.unique(group.at[rows], return_inverse=True)
            points = shapely.points(group.points[used])
            points[np.isnan(group.points[used, 0])] = None
            frames.append(
                pd.DataFrame(
                    {"REGION": region.region}
                    | {name: places[name][rows] for name in own}
                    | {"persons": group.sizes[rows]}
                    | {name: group.persons[name][group.starts[rows]] for name in columns}
                    | {"geometry": points[at]}
                )
            )
    empty = pd.DataFrame(columns=["REGION", *own, "persons", *columns, "geometry"])
    frame = pd.concat(frames or [empty], ignore_index=True).astype({"REGION": "category"})
    return gpd.GeoDataFrame(frame, geometry="geometry", crs=crs)
