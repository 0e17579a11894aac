"""A second run in one folder, of another country and year, with this version and with another.

Usage: python benchmarks/second_run.py --baseline POPWEAVE [--mirror FOLDER]

Both versions first build Rwanda in 2015. Times are the core-seconds of `compact` on one core.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from area_tables import child_seconds

FIRST = ["run=first", "countries=RWA"]
SECOND = ["run=second", "countries=GHA", "year=2030"]


def both_runs(program: list[str], folder: Path, mirror: str | None) -> list[float]:
    command = [*program, "run", "compact", "--cores", "1", "--configfile", "config/world.yaml"]
    command += ["--config", *([f"mirror={Path(mirror).resolve()}"] if mirror else [])]
    folder.mkdir()
    return [child_seconds([*command, *settings], folder) for settings in (FIRST, SECOND)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", required=True, help="the popweave command of another version")
    parser.add_argument("--mirror", help="a folder that has the downloads")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        before = both_runs([options.baseline], Path(scratch, "baseline"), options.mirror)
        now = both_runs([sys.executable, "-m", "popweave"], Path(scratch, "ours"), options.mirror)
    for name, ours, theirs in zip(("first", "second"), now, before, strict=True):
        print(f"{name} run: {ours:.1f} s, {ours / theirs:.2f} of the baseline's {theirs:.1f} s")


if __name__ == "__main__":
    main()
