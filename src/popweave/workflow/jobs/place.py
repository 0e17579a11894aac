"""The jobs of placing: homes, the gridded export, schools and workplaces, and the summary."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from popweave.config.place import Dwellings, Roads, Schools, Workplaces
from popweave.core import layout
from popweave.core.csvfile import write_rows
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike, write_if_changed
from popweave.core.ledger import Ledger, stamp
from popweave.core.randomness import generator
from popweave.files.output.glopop import lacking_attributes
from popweave.files.output.summary import Region, built_regions
from popweave.place import prepare
from popweave.place.attend import Attendance
from popweave.place.cell_lists import NO_GROWTH, read_growth
from popweave.place.gridded import export_persons, export_raster
from popweave.place.homes import SUMMARY, place_households
from popweave.place.locations import location_reader, save_locations
from popweave.place.outlines import respell
from popweave.place.overview import household_points
from popweave.place.placed import Placed, placed_regions
from popweave.workflow.jobs.plan import for_each_region, read_listing
from popweave.world.regions.boundaries import load_boundaries

log = logging.getLogger(__name__)

_MISFIT = 2.5  # beyond this factor, growth and migration hardly explain a gap


def list_locations(
    *,
    shapes: PathLike,
    country: str,
    method: str,
    spec: Mapping[str, Any],
    codes: Sequence[str],
    out: PathLike,
) -> None:
    """What the regions `codes` of a country offer their households; or without one, a run's zones."""
    boundaries = respell(load_boundaries(shapes, country), codes)
    own = (boundaries[boundaries["country"] == country] if country else boundaries).geometry
    crs = boundaries.crs.to_json_dict()
    if method == "roads":
        save_locations(out, prepare.road_locations(own, Roads(**spec)), crs=crs)
    elif method == "dwellings":
        save_locations(out, prepare.dwelling_locations(own, Dwellings(**spec)), crs=crs)
    else:
        save_locations(out, prepare.point_locations(own), crs=crs)


def place_regions(
    ledger: Ledger, listing: PathLike, locations: PathLike, how: Mapping[str, Any], out: PathLike
) -> None:
    """`how` has the `method`, the `seed`, and the `options` for dwellings."""
    method = how["method"]
    patterns = [layout.PLACES, layout.CELLS][: 1 + (method == "cells")]
    growth = read_growth(ledger.results) if method == "cells" else {}
    with location_reader(locations) as locations_of:

        def write(region: Region) -> None:
            summary = place_households(
                region.file(layout.POPULATION),
                locations_of(region.code),
                method,
                how["options"],
                generator(how["seed"], region.code, "place"),
                *map(region.file, patterns),
                compact=region.households,
                growth=growth.get(region.code, NO_GROWTH),
            )
            log.info(json.dumps(summary))

        key = [how, stamp(locations)[0], growth]
        for_each_region(ledger, listing, patterns, write, out, key)


def export_cells(ledger: Ledger, listing: PathLike, raster: str, out: PathLike) -> None:
    """A run of the user's own attributes has no persons in that format, and gets only the rasters."""
    batch = read_listing(listing)
    first = Region(ledger.results, batch.country, next(iter(batch.digests)))
    with_persons = not lacking_attributes(first.file(layout.POPULATION))

    def write(region: Region) -> None:
        file = region.file
        if with_persons:
            export_persons(file(layout.POPULATION), file(layout.PLACES), file(layout.GRID_EXPORT))
        export_raster(file(layout.CELLS), file(layout.GRID_RASTER), degrees=raster == "degrees")

    files = [layout.GRID_EXPORT, layout.GRID_RASTER] if with_persons else [layout.GRID_RASTER]
    for_each_region(ledger, listing, files, write, out, raster)


def assign_sites(
    results: PathLike,
    kind: str,
    spec: Mapping[str, Any],
    seed: int,
    sample: float,
    overview: PathLike,
) -> None:
    model = Schools(**spec) if kind == "schools" else Workplaces(**spec)
    countries: dict[str, list[Placed]] = {}
    for region in built_regions(results):
        countries.setdefault(region.country, []).append(Placed.of(region))
    attendance = Attendance(countries, model, sample, generator(seed, kind))
    attendance.write(*(Path(results, name) for name in layout.SITES[kind]))
    notes = attendance.notes
    for note in notes:
        log.warning(note)
    shown = attendance.shown.dropna(subset="lon").assign(kind=kind.removesuffix("s")).round(5)
    if attendance.hidden:
        notes.append(f"The map shows the {len(shown):,} most overfull and largest {kind}.")
    columns = ["kind", "name", "lon", "lat", "capacity", "assigned", "fabricated"]
    write_if_changed(
        overview, json.dumps({"sites": shown[columns].to_dict("records"), "notes": notes})
    )


def summarise_places(
    results: PathLike, method: str, source: str, overviews: Sequence[PathLike]
) -> None:
    """Write `places.csv` and the data of the report's map. `source` is the file that was placed on."""
    regions = list(placed_regions(results))
    rows = [region.facts["summary"] for region in regions]
    peopled = [row for row in rows if row["households"]]
    if source and peopled and all(row["method"] != method for row in peopled):
        raise InputError(source, "has nothing in any region; do the CRSs and the codes agree?")
    _note_misfits(rows, [region.country for region in built_regions(results)])
    noted: dict[str, list[str]] = {}
    for row in peopled:
        if row["note"]:
            noted.setdefault(row["note"], []).append(row["region"])
    notes = [f"{some(codes, 5)}: {note}." for note, codes in noted.items()]
    notes = notes[:10] + [f"{layout.PLACES_SUMMARY} has more notes."] * (len(notes) > 10)
    for note in notes:
        log.warning(note)
    data: dict[str, Any] = {"households": household_points(regions), "sites": [], "notes": notes}
    for path in overviews:
        for key, items in json.loads(Path(path).read_bytes()).items():
            data[key] += items
    data["notes"].sort(key=lambda note: not note.startswith("Fabricated"))
    data["sites"].reverse()  # the map draws the last on top
    summary = Path(results, layout.PLACES_SUMMARY)
    write_rows(summary, SUMMARY, ([row.get(name, "") for name in SUMMARY] for row in rows))
    write_if_changed(Path(results, layout.PLACES_MAP), json.dumps(data))
    placed = sum(row["households"] for row in rows if row["method"] != "none")
    log.warning(f"{placed:,} households placed by {method}; see {summary}")


def _note_misfits(rows: Sequence[dict[str, Any]], countries: Sequence[str]) -> None:
    """A code can stand for one region in the totals, and for another in the boundaries."""
    by_country: dict[str, list[dict[str, Any]]] = {}
    for row, country in zip(rows, countries, strict=True):
        if row.get("persons") and row["grid_persons"]:
            by_country.setdefault(country, []).append(row)
    for own in by_country.values():
        ratios = [row["persons"] / row["grid_persons"] for row in own]
        usual = median(ratios)
        for row, ratio in zip(own, ratios, strict=True):
            if not 1 / _MISFIT < ratio / usual < _MISFIT:
                note = "its total is far from the grid's people in its shape, which may be wrong"
                row["note"] = "; ".join(filter(None, [row["note"], note]))
