"""Schools and workplaces, read from users' tables or made up."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from popweave.config.place import SiteTable
from popweave.controls.sources import rows_where
from popweave.core.errors import InputError, some
from popweave.core.guesses import say_guess
from popweave.files.readers.shapes import holds_shapes, read_shapes
from popweave.files.readers.tables import Table, read_table
from popweave.place.geometry import transform
from popweave.place.select import find_column

_CAPACITY = ("capacity", "students", "enrollment", "enrolment", "employees", "size")
# As NCES writes them. UG is ungraded, and the last three are unknown.
_EARLY_GRADES = {"pk": "-1", "kg": "0", "k": "0", "ug": "", "m": "", "-2": "", "-9": ""}
_SIZE_SPREAD = 1.3  # of the logarithm of made-up sizes: many small workplaces, and a few large


def read_sites(specs: Sequence[SiteTable], graded: bool) -> pd.DataFrame:
    """`id, name, lon, lat, capacity, fabricated, area, table`, and if `graded`, `low, high`."""
    tables = [_read(spec, graded).assign(table=number) for number, spec in enumerate(specs)]
    sites = pd.concat(tables, ignore_index=True)
    if len(twice := sites[sites["id"].duplicated()]):
        cause = f"has ids that another site has too: {some(twice['id'], 4)}"
        raise InputError(specs[twice["table"].iloc[0]].file, cause)
    return sites


def _read(spec: SiteTable, graded: bool) -> pd.DataFrame:
    shapes = None
    if holds_shapes(spec.file):
        table, shapes = read_shapes(spec.file, spec.layer)
    else:
        table = read_table(
            spec.file, [spec.id_column or "id", spec.capacity_column or "capacity"], records=True
        )
    if table.frame.empty:
        raise InputError(spec.file, "has no sites")
    table = rows_where(table, spec.where)
    sites = pd.DataFrame(index=table.frame.index)
    sites["id"] = [f"{Path(spec.file).stem}-{row + 1}" for row in range(len(sites))]
    if column := find_column(table, spec.id_column, "id"):
        sites["id"] = table.text(column, required=True)
    column = find_column(table, spec.name_column, "name", "school", "workplace")
    sites["name"] = table.text(column) if column else sites["id"]
    sites["lon"], sites["lat"] = _coordinates(table, spec)
    if shapes is not None:
        points = shapes[sites.index].representative_point().get_coordinates()
        sites.loc[points.index, ["lon", "lat"]] = transform(points.to_numpy(), shapes.crs)

    column = table.column(*([spec.capacity_column] if spec.capacity_column else _CAPACITY))
    capacity = table.amounts(column) * table.size(column)
    table.refuse(capacity > 1e9, column, "is too large for a capacity")
    if capacity.isna().all():
        raise InputError(spec.file, "gives no site a capacity", f"column {column!r}")
    if unknown := capacity.isna().sum():
        say_guess(spec.file, f"{unknown:,} sites have no capacity, and get the median")
    sites["capacity"] = np.ceil(capacity.fillna(capacity.median())).astype(np.int64)
    if graded:
        low, high = spec.low_column or "low", spec.high_column or "high"
        sites["low"], sites["high"] = _grades(table, low), _grades(table, high)
        table.refuse(
            (sites["low"] > sites["high"]).fillna(False), low, "is above the highest grade"
        )
    sites["area"] = table.text(spec.area_column) if spec.area_column else ""
    return sites.assign(fabricated=spec.fabricated)


def _coordinates(table: Table, spec: SiteTable) -> tuple[pd.Series | float, pd.Series | float]:
    east = find_column(table, spec.lon_column, "lon", "long", "longitude", "lng")
    north = find_column(table, spec.lat_column, "lat", "latitude")
    if not east and not north:
        return np.nan, np.nan
    east, north = east or table.column("lon"), north or table.column("lat")
    lon, lat = (table.numbers(column, missing=True) for column in (east, north))
    table.refuse(lon.abs() > 180, east, "is not a longitude in degrees")
    table.refuse(lat.abs() > 90, north, "is not a latitude in degrees")
    known = lon.notna() & lat.notna() & ((lon != 0) | (lat != 0))  # geocoders write 0, 0 for a miss
    return lon.where(known), lat.where(known)


def _grades(table: Table, column: str) -> pd.Series:
    texts = table.text(column).map(lambda text: _EARLY_GRADES.get(text.casefold(), text))
    spelled = Table(table.source, texts.to_frame(column), table.unit, table.delimiter)
    grades = spelled.numbers(column, missing=True)
    table.refuse((grades % 1 > 0) | (grades.abs() > 1000), column, "is not a grade")
    return grades.astype("Int64")


def fabricate_workplaces(
    homes: np.ndarray, mean_size: float, rng: np.random.Generator
) -> pd.DataFrame:
    """Workplaces of log-normal sizes with a job for each worker, at the homes of random workers."""
    count = int(np.ceil(len(homes) / mean_size))
    shares = rng.lognormal(0, _SIZE_SPREAD, count)
    sizes = 1 + rng.multinomial(len(homes) - count, shares / shares.sum())
    ids = [f"fabricated-{number}" for number in range(1, count + 1)]
    lon, lat = homes[rng.choice(len(homes), count, replace=False)].T
    sites = {"id": ids, "name": ids, "lon": lon, "lat": lat, "capacity": sizes}
    return pd.DataFrame(sites).assign(area="", fabricated=True, table=0)
