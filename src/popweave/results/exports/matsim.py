"""`population.xml.gz` (population_v6) and `households.xml.gz` (households_v1.0) for MATSim."""

import logging
import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from isal import igzip
from pyproj import CRS
from pyproj.exceptions import CRSError

from popweave.core.attributes import UNAVAILABLE, WORK
from popweave.core.errors import InputError, some
from popweave.core.files import atomic
from popweave.core.randomness import generator
from popweave.derive.work import FARMING
from popweave.place.geometry import metres_per_unit, transform
from popweave.place.placed import Placed
from popweave.results.exports.request import Request
from popweave.results.exports.tables import (
    Batch,
    Columns,
    Model,
    Tables,
    Templates,
    each_text,
    is_text,
    numbers_of,
    yes_or_no,
)
from popweave.results.question import ZONE
from popweave.results.zones.zones import Zones

log = logging.getLogger(__name__)

_SITE = "http://www.matsim.org/files/dtd"
_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'
_POPULATION = f"""{_DECLARATION}<!DOCTYPE population SYSTEM "{_SITE}/population_v6.dtd">
<population>
<attributes><attribute name="coordinateReferenceSystem" class="java.lang.String">{{}}</attribute>
<attribute name="sampleSize" class="java.lang.Double">{{}}</attribute></attributes>
"""
_HOUSEHOLDS = f"""{_DECLARATION}<households xmlns="{_SITE}"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="{_SITE} {_SITE}/households_v1.0.xsd">
"""
_OF_PERSONS = ["age", "sex", "employed", "hasLicense", "carAvail"]  # as PersonUtils names them
_WORDS = {  # what those that are text may be; no and yes come first
    "sex": ("f", "m"),
    "hasLicense": ("no", "yes"),
    "carAvail": ("never", "always", "sometimes"),
}
# The activity, the usual hour of leaving home, and the hours until leaving there. The last wins.
_DAYS = {"workplaces": ("work", 7.5, 9.0), "schools": ("education", 7.25, 7.0)}
_WALKED = 2000  # metres
_WIDEST = 20  # degrees of longitude; at its edges, a UTM zone stretched so far errs by 1.5%
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # in XML 1.0


def write(request: Request) -> list[str]:
    """Gives the attributes that the user may still have to add."""
    out, zones = request.out, request.zones
    placed = {region.code: Placed.of(region) for region in request.regions}
    if not (mapped := [region for region in placed.values() if region.bounds]):
        cause = "has no household with a place, and MATSim needs their homes"
        raise InputError(request.results, cause)
    target = _projected(request.crs) if request.crs else _utm(mapped)
    keys = ["householdId", "REGION", *([ZONE] if zones else [])]
    tables = Tables(request, Model(keys, _OF_PERSONS, "sex", _WORDS["sex"], _adapted))
    sites = {kind: listed.points(target).round(1) for kind, listed in tables.sites.items()}
    rng, unknown_words = generator(0, "departures"), set[str]()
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
        population.write(
            _POPULATION.format(_text(target.to_string()), request.results.sample).encode()
        )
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
            population.write(_bytes(_persons(batch, _plans(batch, points.round(1), sites, rng))))
            households.write(_bytes(_households(batch, zones)))
            for name in _WORDS.keys() & batch.persons.keys():
                if not set(batch.persons[name].unique().to_pylist()) <= {*_WORDS[name], None}:
                    unknown_words.add(name)
        population.write(b"</population>\n")
        households.write(b"</households>\n")
    if lost:
        log.warning(f"these regions are not placed, and are left out: {some(dict.fromkeys(lost))}")
    for name in sorted(unknown_words):
        log.warning(f"{name} has values that MATSim does not know; it reads {some(_WORDS[name])}")
    return [f"person.{name}" for name in _OF_PERSONS if name not in tables.person_columns]


def _adapted(templates: Templates) -> Columns:
    """The attributes that PersonUtils reads, in the classes that it casts them to."""
    written, columns = templates.written, {}
    if "age" in written:
        years = np.floor(numbers_of(written["age"], "age"))
        columns["age"] = pa.array(years, from_pandas=True).cast(pa.int32())
    if "income" in written:
        columns["income"] = pa.array(numbers_of(written["income"], "income"), from_pandas=True)
    if "employed" in written:
        columns["employed"] = yes_or_no(written["employed"], "employed")
    elif (work := templates.known.get(WORK)) is not None:
        columns["employed"] = pa.array(work >= FARMING, mask=work == UNAVAILABLE)
    for name in (name for name in _WORDS if name in written):
        # Which number is which sex cannot be known, while 0 and 1 otherwise mean no and yes.
        texts = written[name].cast(pa.string())
        if name != "sex" and set(texts.unique().to_pylist()) <= {"0", "1", "false", "true", None}:
            texts = pc.if_else(texts.cast(pa.bool_()), _WORDS[name][1], _WORDS[name][0])
        columns[name] = texts
    return columns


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


def _plans(
    batch: Batch, homes: np.ndarray, sites: dict[str, np.ndarray], rng: np.random.Generator
) -> pa.Array:
    """Each person's day: to their school, or else to their workplace, and back; or at home."""
    home = homes.repeat(batch.sizes, axis=0)
    at_home = _joined('<activity type="home" x="', home[:, 0], '" y="', home[:, 1], '"')
    days = _joined(at_home, "/>")
    drives = np.zeros(len(home), bool)
    if "carAvail" in batch.persons:
        drives = np.isin(batch.persons["carAvail"].to_pylist(), ["always", "sometimes"])
    for kind, (activity, leaves_at, hours) in _DAYS.items():
        if kind not in sites:
            continue
        site = sites[kind][batch.sites[kind]]
        goes = np.isfinite(site).all(axis=1)
        site, at_start = site[goes], at_home.filter(goes)
        near = np.linalg.norm(site - home[goes], axis=1) <= _WALKED
        leg = _joined('<leg mode="', np.select([near, drives[goes]], ["walk", "car"], "pt"), '"/>')
        leaves = leaves_at + rng.triangular(-1, 0, 1, len(site))
        there = f'<activity type="{activity}" x="', site[:, 0], '" y="', site[:, 1], '"'
        out = at_start, _ends(leaves), leg, *there, _ends(leaves + hours)
        days = pc.replace_with_mask(days, goes, _joined(*out, leg, at_start, "/>"))
    return _joined('<plan selected="yes">', days, "</plan>")


def _ends(hours: np.ndarray) -> pa.Array:
    return _joined(' end_time="', pa.array((hours * 3600).astype(np.int32), pa.time32("s")), '"/>')


def _persons(batch: Batch, plans: pa.Array) -> pa.Array:
    household = np.arange(len(batch.sizes)).repeat(batch.sizes)
    ids = _attribute("householdId", pa.array(batch.household_ids).cast(pa.string()), plain=True)
    attributes = [_attribute(name, column) for name, column in batch.persons.items()]
    opening = '<person id="', batch.person_ids, '"><attributes>', ids.take(household)
    return _joined(*opening, *attributes, "</attributes>", plans, "</person>\n")


def _households(batch: Batch, zones: Zones | None) -> pa.Array:
    offsets = np.append(0, np.cumsum(batch.sizes)).astype(np.int32)
    members = pa.ListArray.from_arrays(
        offsets, _joined('<personId refId="', batch.person_ids, '"/>')
    )
    columns = {"REGION": pa.repeat(batch.region.code, len(batch.sizes))} | batch.households
    if zones and batch.zones is not None:
        columns[ZONE] = pa.array(zones.names.astype(str)).take(batch.zones)
    attributes = [_attribute(name, column) for name, column in columns.items()]
    opening = '<household id="', batch.household_ids, '"><members>', pc.binary_join(members, "")
    return _joined(*opening, "</members><attributes>", *attributes, "</attributes></household>\n")


def _attribute(name: str, column: pa.Array, plain: bool = False) -> pa.Array:
    """Nothing where the value is missing. `plain` text needs no escaping."""
    kind = "Double"
    if is_text(column):
        kind, column = "String", column if plain else each_text(column, _text)
    elif pa.types.is_boolean(column.type):
        kind = "Boolean"
    elif pa.types.is_integer(column.type):
        column = column.cast(pa.int64())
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
