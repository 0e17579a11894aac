"""Writing against pyarrow's defaults, and time and memory as a region grows. One core."""

import tempfile
from pathlib import Path

from popweave.core.attributes import code_book
from popweave.files.output.glopop import export_glopop
from popweave.files.output.households import Households
from popweave.files.output.parquet import write_population

from common import counts_for, demo_seed, measured, write_plainly


def main() -> None:
    seed, metadata = demo_seed(), {"code_book": code_book()}
    print(f"{'writer':<18}{'persons':>13}{'core-s':>8}{'M/s':>7}{'B/person':>10}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        plain, ours, export = (
            Path(folder, name) for name in ("p.parquet", "o.parquet", "e.dat.gz")
        )

        def show(name: str, path: Path, persons: int, seconds: float, peak: float) -> float:
            rates = f"{persons / seconds / 1e6:>7.1f}{path.stat().st_size / persons:>10.2f}"
            print(f"{name:<18}{persons:>13,}{seconds:>8.2f}{rates}{peak:>9.0f}")
            return seconds

        times = []
        for size in (22e6, 220e6):
            counts = counts_for(seed, size)
            persons = int(counts @ seed.sizes)
            if not times:
                times.append(
                    show(
                        "pyarrow defaults",
                        plain,
                        persons,
                        *measured(write_plainly, plain, seed, counts),
                    )
                )
            cost = measured(write_population, ours, "R", [Households.of(seed, counts)], metadata)
            times.append(show("popweave Parquet", ours, persons, *cost))
            show("popweave .dat.gz", export, persons, *measured(export_glopop, ours, export))
    print(f"Writing is {times[0] / times[1]:.1f} times as fast as the defaults.")
    print(f"Ten times the persons take {times[2] / times[1]:.1f} times as long.")


if __name__ == "__main__":
    main()
