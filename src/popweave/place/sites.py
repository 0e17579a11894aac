"""Schools and workplaces, read from users' tables."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from popweave.config.place import SiteTable
from popweave.controls.sources import rows_where
from popweave.core.attributes import COLUMNS, SCHOOL
from popweave.core.errors import InputError, some
from popweave.core.guesses import say_guess
from popweave.derive.school import LOWER_SECONDARY, PRESCHOOL, PRIMARY, TERTIARY, UPPER_SECONDARY
from popweave.files.readers.shapes import holds_shapes, read_shapes
from popweave.files.readers.tables import Table, read_table
from popweave.files.readers.text import key
from popweave.place.geometry import transform
from popweave.place.select import among, find_column

_CAPACITY = ("capacity", "students", "enrollment", "enrolment", "employees", "size")
# As NCES writes them. UG is ungraded, and the last three are unknown.
_EARLY_GRADES = {"pk": "-1", "kg": "0", "k": "0", "ug": "", "m": "", "-2": "", "-9": ""}
_LEVELS = {
    **dict.fromkeys(["preschool", "pre-primary", "nursery", "kindergarten"], (PRESCHOOL,)),
    **dict.fromkeys(["primary", "elementary"], (PRIMARY,)),
    **dict.fromkeys(["lower secondary", "junior secondary", "middle"], (LOWER_SECONDARY,)),
    **dict.fromkeys(["upper secondary", "senior secondary", "high"], (UPPER_SECONDARY,)),
    **dict.fromkeys(["tertiary", "university"], (TERTIARY,)),
    "secondary": (LOWER_SECONDARY, UPPER_SECONDARY),
}
_COLUMNS = {"id": str, "lon": float, "lat": float, "capacity": float, "fabricated": bool}
_COLUMNS |= {"area": str, "country": str, "table": int}


def read_sites(specs: Sequence[SiteTable], graded: bool, by_level: bool = False) -> pd.DataFrame:
    """`id, name, lon, lat, capacity, fabricated, area, country, table`.

    If `graded` they have `low, high` too, and `by_level` `level, levels`. A table that has no
    capacities gives NaN.
    """
    if not specs:
        return pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)
    tables = [_read(spec, graded, by_level).assign(table=n) for n, spec in enumerate(specs)]
    sites = pd.concat(tables, ignore_index=True)
    if len(twice := sites[sites["id"].duplicated()]):
        cause = f"has ids that another site has too: {some(twice['id'], 4)}"
        raise InputError(specs[twice["table"].iloc[0]].file, cause)
    return sites


def _read(spec: SiteTable, graded: bool, by_level: bool) -> pd.DataFrame:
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
    column = find_column(table, spec.name_column, "name", "school", "school_name", "workplace")
    sites["name"] = table.text(column) if column else sites["id"]
    sites["lon"], sites["lat"] = _coordinates(table, spec)
    if shapes is not None:
        points = shapes[sites.index].representative_point().get_coordinates()
        sites.loc[points.index, ["lon", "lat"]] = transform(points.to_numpy(), shapes.crs)

    sites["capacity"] = _capacity(table, spec)
    if by_level:
        sites["level"], sites["levels"] = _levels(table, spec)
    if graded:
        low, high = spec.low_column or "low", spec.high_column or "high"
        sites["low"], sites["high"] = _grades(table, low), _grades(table, high)
        table.refuse(
            (sites["low"] > sites["high"]).fillna(False), low, "is above the highest grade"
        )
    sites["area"] = table.text(spec.area_column) if spec.area_column else ""
    return sites.assign(fabricated=spec.fabricated, country=spec.country or "")


def _capacity(table: Table, spec: SiteTable) -> pd.Series | float:
    if not (column := find_column(table, spec.capacity_column, *_CAPACITY)):
        guess = "has no column of capacities, so its sites pull alike and are never full"
        say_guess(spec.file, f"{guess}; if it has one, set `capacity_column`")
        return np.nan
    capacity = table.amounts(column) * table.size(column)
    table.refuse(capacity > 1e9, column, "is too large for a capacity")
    if capacity.isna().all():
        raise InputError(spec.file, "gives no site a capacity", f"column {column!r}")
    if unknown := capacity.isna().sum():
        say_guess(spec.file, f"{unknown:,} sites have no capacity, and get the median")
    return np.ceil(capacity.fillna(capacity.median()))


def _coordinates(table: Table, spec: SiteTable) -> tuple[pd.Series | float, pd.Series | float]:
    east = find_column(table, spec.lon_column, "lon", "long", "longitude", "lng")
    north = find_column(table, spec.lat_column, "lat", "latitude")
    if not east and not north:
        east, north = table.find("x_coord", "x"), table.find("y_coord", "y")
        if not (east and north) or table.parsed(east).abs().max() > 180:  # or they are metres
            cause = "has no coordinates in degrees, so distance plays no part for its sites"
            say_guess(table.source, f"{cause}; set `lon_column` and `lat_column`, or give shapes")
            return np.nan, np.nan
        say_guess(table.source, f"read {east!r} and {north!r} as degrees; or set `lon_column`")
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


def _levels(table: Table, spec: SiteTable) -> tuple[pd.Series | str, pd.Series | int]:
    """Each school's level as written, and the codes of SCHOOL that it teaches as bits."""
    codes, labels = np.array(COLUMNS[SCHOOL].codes), COLUMNS[SCHOOL].book
    served = codes[among(codes, spec.serves[SCHOOL], labels)] if SCHOOL in spec.serves else None
    column = find_column(table, spec.level_column, "level")
    if not column or (served is not None and not (spec.level_column or spec.levels)):
        if served is None:
            guess = "has no column `level`, so its schools take primary and secondary pupils alike"
            say_guess(spec.file, f"{guess}; set `level_column`, or `serves: {{SCHOOL: ...}}`")
        return "", _bits(_LEVELS["primary"] + _LEVELS["secondary"] if served is None else served)
    known = {key(name): list(levels) for name, levels in _LEVELS.items()}
    known |= {str(code): [code] for code in codes[1:]}
    known |= {key(name): levels for name, levels in spec.levels.items()}
    texts = table.text(column)
    bits = texts.map({t: _bits(known[key(t)]) for t in texts.unique() if key(t) in known})
    table.refuse(bits.isna(), column, "is no level that is known; give its SCHOOL in `levels`")
    return texts, bits.astype(int)


def _bits(codes: Iterable[int]) -> int:
    return sum(1 << int(code) for code in set(codes))
