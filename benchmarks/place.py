"""Placing against independent draws in memory, as a region grows; then workplaces. One core."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from pyproj import CRS

from popweave.core.attributes import code_book
from popweave.files.output.households import Households
from popweave.files.output.parquet import write_population
from popweave.place.cells import total_variation
from popweave.place.files import read_facts
from popweave.place.geometry import triangles
from popweave.place.gridded import export_persons, export_raster
from popweave.place.homes import place_households
from popweave.place.locations import Locations

from common import counts_for, demo_seed, measured

CELLS = 250_000  # about as many as Uttar Pradesh, the largest region, has square kilometres


def cell_locations() -> Locations:
    rng = np.random.default_rng(0)
    arrays = {
        "row": np.arange(CELLS) // 500,
        "column": np.arange(CELLS) % 500,
        "people": rng.lognormal(0, 1.5, CELLS),
        "rural": (rng.random(CELLS) < 0.7).astype(np.int8),
    }
    # As in a run, each type's cells hold that type's share of the people.
    seed = demo_seed()
    rural = np.average(seed.columns["RURAL"], weights=seed.weights[seed.household])
    for kind, share in enumerate((1 - rural, rural)):
        own = arrays["rural"] == kind
        arrays["people"][own] *= share / arrays["people"][own].sum()
    return Locations(
        "cells", arrays, "", CRS("ESRI:54009").to_json_dict(), [1000, 0, 0, 0, -1000, 0]
    )


def point_locations() -> Locations:
    corners, weights = triangles(shapely.Point(80, 27).buffer(2.7, quad_segs=2500), CRS(4326))
    return Locations(
        "points", {"corners": corners, "weights": weights}, "", CRS(4326).to_json_dict()
    )


def place(folder: Path, locations: Locations) -> None:
    files = folder / "places", folder / "cells" if locations.method == "cells" else None
    place_households(
        folder / "persons", locations, locations.method, {}, np.random.default_rng(0), *files
    )


def export(folder: Path) -> None:
    export_persons(folder / "persons", folder / "places", folder / "export")
    export_raster(folder / "cells", folder / "raster")


def place_plainly(folder: Path, locations: Locations) -> None:
    """The baseline: load the region, and draw each household's cell by the cells' people."""
    persons = pq.read_table(folder / "persons", columns=["HID", "RURAL"]).to_pandas()
    heads, rng = persons.drop_duplicates("HID"), np.random.default_rng(0)
    cells = np.zeros(len(heads), dtype=np.int32)
    for kind in (0, 1):
        weights, own = (
            locations.arrays["people"] * (locations.arrays["rural"] == kind),
            heads["RURAL"] == kind,
        )
        cells[own] = rng.choice(CELLS, own.sum(), p=weights / weights.sum())
    pq.write_table(pa.table({"HID": heads["HID"], "GRID_CELL": cells}), folder / "plain")


def show(name: str, persons: int, seconds: float, peak: float, gap: float | None = None) -> None:
    error = "" if gap is None else f"{gap:.2%}"
    print(
        f"{name:<24}{persons:>13,}{seconds:>8.2f}{persons / seconds / 1e6:>7.1f}{peak:>9.0f}{error:>11}"
    )


def main() -> None:
    seed, cells, points = demo_seed(), cell_locations(), point_locations()
    print(f"{'':<24}{'persons':>13}{'core-s':>8}{'M/s':>7}{'peak MB':>9}{'variation':>11}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for size in (22e6, 220e6):
            counts = counts_for(seed, size)
            persons = int(counts @ seed.sizes)
            write_population(
                folder / "persons", "R", [Households.of(seed, counts)], {"code_book": code_book()}
            )
            if size < 1e8:
                cost = measured(place_plainly, folder, cells)
                drawn = pq.read_table(folder / "plain")["GRID_CELL"].to_numpy()
                placed = np.bincount(drawn, np.repeat(seed.sizes, counts), CELLS)
                show(
                    "independent draws",
                    persons,
                    *cost,
                    total_variation(placed, cells.arrays["people"]),
                )
            cost = measured(place, folder, cells)
            show(
                "cells", persons, *cost, read_facts(folder / "places")["summary"]["total_variation"]
            )
            show("gridded export", persons, *measured(export, folder))
            show("points", persons, *measured(place, folder, points))


if __name__ == "__main__":
    main()
