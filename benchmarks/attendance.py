"""Give workers fabricated workplaces, as a run grows from one region to many. One core.

Usage: python benchmarks/attendance.py [REGIONS ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from popweave.config.place import Workplaces
from popweave.core.attributes import code_book
from popweave.core.seed import Seed
from popweave.files.output.households import Households
from popweave.files.output.parquet import write_population
from popweave.place.attend import Attendance
from popweave.place.files import read_facts
from popweave.place.geometry import triangles
from popweave.place.homes import place_households
from popweave.place.locations import Locations
from popweave.place.placed import Placed

from common import measured

HOUSEHOLDS = 250_000  # in each region, with two workers each


def place(folder: Path, number: int) -> Placed:
    """Regions are squares of half a degree, side by side."""
    columns = {"WORK": np.array([4, 3, 0, 0], np.int8)}
    households = Households.of(Seed(columns, np.array([4]), np.ones(1)), np.array([HOUSEHOLDS]))
    persons, places = folder / f"persons{number}", folder / f"places{number}"
    write_population(persons, str(number), [households], {"code_book": code_book(columns)})
    corners, weights = triangles(shapely.box(number / 2, 0, (number + 1) / 2, 0.5), CRS(4326))
    arrays = {"corners": corners, "weights": weights}
    locations = Locations("points", arrays, "", CRS(4326).to_json_dict())
    place_households(persons, locations, "points", {}, np.random.default_rng(number), places)
    return Placed(str(number), persons, places, places, read_facts(places))


def assign(folder: Path, regions: list[Placed]) -> None:
    spec, rng = Workplaces(fabricate=True), np.random.default_rng(0)
    Attendance({"XXX": regions}, spec, 1.0, rng).write(folder / "sites.csv", folder / "workers")


def main() -> None:
    sizes, peaks = [int(size) for size in sys.argv[1:]] or [1, 20], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        regions = [place(folder, number) for number in range(max(sizes))]
        for size in sizes:
            seconds, peak = measured(assign, folder, regions[:size])
            km = pd.read_parquet(folder / "workers", columns=["KM"])["KM"].mean()
            overfull = pd.read_csv(folder / "sites.csv", usecols=["overfull"])["overfull"].sum()
            peaks.append(peak)
            print(
                f"{2 * HOUSEHOLDS * size:,} workers in {size} regions: {seconds:.1f} core-s, "
                f"{peak:.0f} MB ({peak / peaks[0]:.2f} times the first), mean {km:.1f} km, "
                f"{overfull:,} beyond capacity"
            )


if __name__ == "__main__":
    main()
