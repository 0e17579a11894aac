"""The jobs of placing that span the run: schools and workplaces, the summary and the map."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from popweave.config.place import Schools, Workplaces
from popweave.core import layout
from popweave.core.csvfile import write_csv, write_rows
from popweave.core.errors import InputError, some
from popweave.core.files import PathLike, atomic, write_if_changed
from popweave.core.randomness import generator
from popweave.place.attend import attend
from popweave.place.homes import SUMMARY
from popweave.place.overview import household_points
from popweave.place.placed import placed_regions

log = logging.getLogger(__name__)

_MOST_SITES = {"schools": 1_000, "workplaces": 150}  # more would hide the households on the map


def assign_sites(
    results: PathLike,
    kind: str,
    spec: Mapping[str, Any],
    seed: int,
    sample: float,
    overview: PathLike,
) -> None:
    model = Schools(**spec) if kind == "schools" else Workplaces(**spec)
    done = attend(placed_regions(results), model, sample, generator(seed, kind))
    sites, persons = (Path(results, name) for name in layout.SITES[kind])
    write_csv(sites, done.sites)
    with atomic(persons) as partial, partial.open("wb") as file:
        done.persons.to_parquet(file, index=False, compression="zstd")
    for note in done.notes:
        log.warning(note)
    shown = done.sites.dropna(subset="lon").assign(kind=kind.removesuffix("s"))
    notes = done.notes
    if len(shown) > (most := _MOST_SITES[kind]):
        notes = [*notes, f"The map shows the {most:,} most overfull and largest {kind}."]
    shown = shown.nlargest(most, ["overfull", "capacity"]).round(5)
    columns = ["kind", "name", "lon", "lat", "capacity", "assigned", "fabricated"]
    write_if_changed(
        overview, json.dumps({"sites": shown[columns].to_dict("records"), "notes": notes})
    )


def summarise_places(
    results: PathLike, method: str, source: str, overviews: Sequence[PathLike]
) -> None:
    """Write `places.csv` and the data of the report's map. `source` is the file that was placed on."""
    for kind, names in layout.SITES.items():
        if kind not in [Path(path).stem for path in overviews]:  # no longer in the config
            for name in names:
                Path(results, name).unlink(missing_ok=True)
    regions = list(placed_regions(results))
    rows = [region.facts["summary"] for region in regions]
    peopled = [row for row in rows if row["households"]]
    if source and peopled and all(row["method"] != method for row in peopled):
        raise InputError(source, "has nothing in any region; do the CRSs and the codes agree?")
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
    write_rows(summary, SUMMARY, ([row[name] for name in SUMMARY] for row in rows))
    write_if_changed(Path(results, layout.PLACES_MAP), json.dumps(data))
    placed = sum(row["households"] for row in rows if row["method"] != "none")
    log.warning(f"{placed:,} households placed by {method}; see {summary}")
