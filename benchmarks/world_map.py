"""Place the planet on a grid on two cores, and compare the time with that of `population`.

Usage: python benchmarks/world_map.py --grid POP.tif [--mirror FOLDER] [--countries A,B] [--folder F]

The total variation is the share of persons who would have to move to match the grid's shares.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from popweave.core import layout
from popweave.files.output.summary import built_regions


def run(target: str, config: dict[str, object], folder: Path) -> float:
    """Seconds on the clock."""
    (folder / "map.yaml").write_text(json.dumps(config | {"run": "map"}))
    command = [sys.executable, "-m", "popweave", "run", target, "--cores", "2"]
    began = time.monotonic()
    subprocess.run([*command, "--configfile", "map.yaml"], cwd=folder, check=True)
    return time.monotonic() - began


def variation(results: Path, places: pd.DataFrame) -> float:
    """Over all cells at once, so that the regions' totals count too."""
    persons, people, gap = places["persons"].sum(), places["grid_persons"].sum(), 0.0
    for region in built_regions(results):
        cells = pq.read_table(region.file(layout.CELLS), columns=["persons", "grid_persons"])
        placed, expected = (column.to_numpy() for column in cells.columns)
        gap += np.abs(placed / persons - expected / people).sum()
    return gap / 2


def report(folder: Path, grid: Path, shared: dict[str, object]) -> None:
    # Without the grid first, so that listing the cells counts as placing.
    population = run("population", shared | {"extends": "world.yaml"}, folder)
    own = {"grid": {"ghsl_epoch": None, "population": str(grid)}}
    place = run("place", shared | {"extends": "world-map.yaml", "place": own}, folder)
    results = folder / "results/map"
    jobs = pd.concat(
        pd.read_csv(path, sep="\t").assign(rule=path.relative_to(results).with_suffix("").parts[1])
        for path in results.glob("benchmarks/**/*.tsv")
    )
    print(jobs.groupby("rule").agg({"cpu_time": "sum", "max_rss": "max"}).round(1).to_string())
    print(f"population: {population:.0f} s; place after it: {place:.0f} s")
    print(f"place from nothing: {(population + place) / population:.2f} times population")
    regions, places = (pd.read_csv(results / name) for name in ("regions.csv", "places.csv"))
    placed = places[places["method"] == "cells"]
    print(f"{placed['households'].sum():,} households placed")
    print(f"{placed['persons'].sum() / regions['persons'].sum():.3%} of all persons have a cell")
    print("without:", ", ".join(places.loc[places["method"] != "cells", "region"]) or "no region")
    within = np.average(placed["total_variation"].fillna(0), weights=placed["persons"])
    print(f"total variation: {within:.2%} within regions, {variation(results, placed):.2%} in all")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grid", required=True, help="a raster of people per cell")
    parser.add_argument("--mirror", help="a folder that has the downloads")
    parser.add_argument("--countries", default="", help="only these, such as BEL,NGA")
    parser.add_argument("--folder", help="an empty folder to run in, and keep")
    options = parser.parse_args()
    mirror = options.mirror and str(Path(options.mirror).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(options.folder or scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            parser.error(f"{folder} is not empty")
        shared = {"mirror": mirror, "countries": options.countries}
        report(folder, Path(options.grid).resolve(), shared)


if __name__ == "__main__":
    main()
