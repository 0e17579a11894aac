"""Build the planet on two cores, as `compact` and then as `population`, and say where the time went.

Usage: python benchmarks/world.py [--mirror FOLDER] [--folder FOLDER] [--baseline POPWEAVE]

The baseline is the `popweave` command of another version, which does the same first.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

OURS = [sys.executable, "-m", "popweave"]
BY = "COUNTRY,AGE,GENDER,EDUC"
AS_FUNCTION = f"""
import timeit
from popweave import tabulate
print(min(timeit.repeat(lambda: tabulate("results/world", {BY.split(",")}), number=1, repeat=3)))
"""


def seconds(command: list[str], folder: Path) -> float:
    """On the clock."""
    began = time.monotonic()
    subprocess.run(command, cwd=folder, check=True)
    return time.monotonic() - began


def run(program: list[str], target: str, folder: Path, mirror: str | None, *keys: str) -> float:
    command = [*program, "run", target, "--cores", "2", "--configfile", "config/world.yaml"]
    keys += (f"mirror={Path(mirror).resolve()}",) if mirror else ()
    folder.mkdir(exist_ok=True)
    return seconds([*command, *(["--config", *keys] if keys else [])], folder)


def measure(program: list[str], folder: Path, mirror: str | None) -> dict[str, float]:
    figures = {"compact, s": run(program, "compact", folder, mirror)}
    figures["population, s"] = figures["compact, s"] + run(program, "population", folder, mirror)
    figures["nothing to do, s"] = run(program, "population", folder, mirror)
    python = Path(program[0]).with_name("python")
    figures["tabulate, s"] = float(subprocess.check_output([python, "-c", AS_FUNCTION], cwd=folder))
    asking = [*program, "tabulate", "--results", "results/world", "--by", BY, "--out", "counts.csv"]
    figures["tabulate as a command, s"] = min(seconds(asking, folder) for _ in range(3))
    results = folder / "results/world"
    for name in ("compact", "population"):
        figures[f"{name}, MB"] = sum(p.stat().st_size for p in results.glob(f"{name}/*/*")) / 1e6
    rows = sum(pq.read_metadata(path).num_rows for path in results.glob("compact/*/*.parquet"))
    figures["compact, million rows"] = rows / 1e6

    jobs = pd.concat(
        pd.read_csv(path, sep="\t").assign(rule=path.relative_to(results).with_suffix("").parts[1])
        for path in results.glob("benchmarks/**/*.tsv")
    )
    how = {name: "max" if name == "max_rss" else "sum" for name in jobs.columns.drop(["rule", "s"])}
    print(jobs.groupby("rule").agg(how).round(1).to_string())
    regions = pd.read_csv(results / "regions.csv")
    exact = (regions["persons"] == regions["target_persons"]).sum()
    print(f"{regions['persons'].sum():,} persons; {exact:,} of {len(regions):,} totals exact")
    print(f"{(regions['status'] == 'exact').mean():.1%} of regions are exact")
    return figures | {"largest job, MB": jobs["max_rss"].max()}


def report(folder: Path, mirror: str | None, baseline: str | None) -> None:
    table = pd.DataFrame()
    if baseline:
        table["baseline"] = pd.Series(measure([baseline], folder / "baseline", mirror))
    table["now"] = pd.Series(measure(OURS, folder, mirror))
    if baseline:
        table["share"] = table["now"] / table["baseline"]
    print(table.round(2).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", help="a folder that has the downloads")
    parser.add_argument("--folder", help="an empty folder to run in, and keep")
    parser.add_argument("--baseline", help="the popweave command of another version")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(options.folder or scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            parser.error(f"{folder} is not empty")
        report(folder, options.mirror, options.baseline)


if __name__ == "__main__":
    main()
