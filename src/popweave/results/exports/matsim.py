"""`population.xml.gz` (population_v6) and `households.xml.gz` (households_v1.0) for MATSim."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from isal import igzip
from pyproj import CRS
from pyproj.exceptions import CRSError

from popweave.core.errors import InputError, some
from popweave.core.files import atomic
from popweave.files.output.summary import Region
from popweave.place.geometry import metres_per_unit, transform
from popweave.place.placed import Placed
from popweave.results.exports.tables import Batch, Tables, each_text, is_text

log = logging.getLogger(__name__)

_SITE = "http://www.matsim.org/files/dtd"
_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'
_POPULATION = f"""{_DECLARATION}<!DOCTYPE population SYSTEM "{_SITE}/population_v6.dtd">
<population>
<attributes><attribute name="coordinateReferenceSystem" class="java.lang.String">{{}}</attribute></attributes>
"""
_HOUSEHOLDS = f"""{_DECLARATION}<households xmlns="{_SITE}"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="{_SITE} {_SITE}/households_v1.0.xsd">
"""
_OF_PERSONS = ["age", "sex", "employed", "hasLicense", "carAvail"]  # as PersonUtils names them
_WIDEST = 20  # degrees of longitude; at its edges, a UTM zone stretched so far errs by 1.5%
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # in XML 1.0


def write_matsim(
    regions: Sequence[Region], out: Path, rename: Mapping[str, str], labels: bool, crs: str | None
) -> list[str]:
    """Every person has one plan, which is to stay at home. Gives the attributes still to add."""
    results, placed = regions[0].results, {region.code: Placed.of(region) for region in regions}
    if not (mapped := [own for own in placed.values() if own.bounds]):
        raise InputError(results, "has no household with a place, and MATSim needs their homes")
    target = _projected(crs) if crs else _utm(mapped)
    tables = Tables(regions, rename, labels, ("f", "m"), _OF_PERSONS, ["householdId", "REGION"])
    homes: dict[str, _Homes] = {}
    lost = []
    with (
        atomic(out / "population.xml.gz") as first,
        atomic(out / "households.xml.gz") as second,
        first.open("wb") as first_file,
        second.open("wb") as second_file,
        igzip.IGzipFile("", "wb", 1, first_file, mtime=0) as population,
        igzip.IGzipFile("", "wb", 1, second_file, mtime=0) as households,
    ):
        population.write(_POPULATION.format(_text(target.to_string())).encode())
        households.write(_HOUSEHOLDS.encode())
        for batch in tables.batches():
            code = batch.region.code
            if not placed[code].bounds:
                lost.append(code)
                continue
            homes = {code: homes.get(code) or _Homes(placed[code])}
            points = transform(homes[code].take(len(batch.sizes)), placed[code].crs, target)
            if not np.isfinite(points).all():
                raise InputError("crs", f"{target.name} cannot show all homes of {code}")
            population.write(_bytes(_persons(batch, points.round(1))))
            households.write(_bytes(_households(batch)))
        population.write(b"</population>\n")
        households.write(b"</households>\n")
    if lost:
        log.warning(f"these regions are not placed, and are left out: {some(dict.fromkeys(lost))}")
    return [f"person.{name}" for name in _OF_PERSONS if name not in tables.person_columns]


class _Homes:
    """A region's points in the order of its households, spread over their cells."""

    def __init__(self, placed: Placed) -> None:
        groups = placed.groups(spread=True)
        self._coming: Iterator[np.ndarray] = (group.points[group.at] for group in groups)
        self._left = np.zeros((0, 2))

    def take(self, count: int) -> np.ndarray:
        while len(self._left) < count:
            self._left = np.concatenate([self._left, next(self._coming)])
        taken, self._left = self._left[:count], self._left[count:]
        return taken


def _projected(name: str) -> CRS:
    try:
        crs = CRS(name)
    except CRSError:
        raise InputError("crs", f"{name!r} is not a known CRS, such as EPSG:32631") from None
    if not crs.is_projected or metres_per_unit(crs) != 1:
        raise InputError("crs", f"{crs.name} is not in metres, which MATSim needs")
    return crs


def _utm(regions: Sequence[Placed]) -> CRS:
    lon, lat = np.vstack([transform(np.reshape(r.bounds, (2, 2)), r.crs) for r in regions]).T
    if not np.ptp(lon) <= _WIDEST:
        raise InputError("crs", "these regions are too wide for one UTM zone; choose with --crs")
    zone = int((lon.min() + lon.max()) / 2 + 180) // 6 % 60 + 1
    return CRS.from_epsg((32600 if lat.mean() >= 0 else 32700) + zone)


def _persons(batch: Batch, points: np.ndarray) -> pa.Array:
    household = np.arange(len(batch.sizes)).repeat(batch.sizes)
    own = _attribute("householdId", pa.array(batch.household_ids).cast(pa.string()), plain=True)
    x, y = points.T
    plan = _joined('<plan selected="yes"><activity type="home" x="', x, '" y="', y, '"/></plan>')
    attributes = [_attribute(name, column) for name, column in batch.persons.items()]
    opening = '<person id="', batch.person_ids, '"><attributes>', own.take(household)
    return _joined(*opening, *attributes, "</attributes>", plan.take(household), "</person>\n")


def _households(batch: Batch) -> pa.Array:
    offsets = np.append(0, np.cumsum(batch.sizes)).astype(np.int32)
    members = pa.ListArray.from_arrays(
        offsets, _joined('<personId refId="', batch.person_ids, '"/>')
    )
    columns = {"REGION": pa.repeat(batch.region.code, len(batch.sizes))} | batch.households
    attributes = [_attribute(name, column) for name, column in columns.items()]
    opening = '<household id="', batch.household_ids, '"><members>', pc.binary_join(members, "")
    return _joined(*opening, "</members><attributes>", *attributes, "</attributes></household>\n")


def _attribute(name: str, column: pa.Array, plain: bool = False) -> pa.Array:
    """Nothing where the value is missing. `plain` text needs no escaping."""
    kind = "Double"
    if name == "employed" and not is_text(column):
        if not set(column.unique().to_pylist()) <= {0, 1, None}:
            raise InputError(name, "must hold only 0 and 1, as MATSim reads it as true or false")
        column = column.cast(pa.bool_())
    if is_text(column):
        kind, column = "String", column if plain else each_text(column, _text)
    elif pa.types.is_boolean(column.type):
        kind = "Boolean"
    elif pa.types.is_integer(column.type) or name == "age":
        column = column.cast(pa.int64(), safe=False)
        kind = "Long" if (pc.max(pc.abs(column)).as_py() or 0) >= 2**31 else "Integer"
    opening = f'<attribute name="{_text(name)}" class="java.lang.{kind}">'
    return _joined(opening, column, "</attribute>").fill_null("")


def _text(text: str) -> str:
    return escape(_FORBIDDEN.sub("\ufffd", text), {'"': "&quot;"})


def _joined(*parts: Any) -> pa.Array:
    texts = [p if isinstance(p, str) else pa.array(p).cast(pa.string()) for p in parts]
    return pc.binary_join_element_wise(*texts, "")


def _bytes(lines: pa.Array) -> pa.Buffer:
    return pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer()
