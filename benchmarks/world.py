"""Build the planet's population on two cores, and say where the time went.

Usage: python benchmarks/world.py [--mirror FOLDER] [--folder FOLDER]
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from popweave.core.files import shipped
from popweave.pipeline.resources import size_class

from common import counts_for, demo_seed, measured, write_plainly


def run(folder: Path, mirror: str | None) -> tuple[float, float]:
    """Seconds on the clock, and core-seconds."""
    command = [sys.executable, "-m", "popweave", "run", "population", "--cores", "2"]
    command += ["--configfile", "config/world.yaml"]
    command += ["--config", f"mirror={Path(mirror).resolve()}"] if mirror else []
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    subprocess.run(command, cwd=folder, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.monotonic() - began, sum(after[:2]) - sum(before[:2])


def report(folder: Path, mirror: str | None) -> None:
    wall, cpu = run(folder, mirror)
    again = run(folder, mirror)[0]
    results = folder / "results/world"
    files = {path: pd.read_csv(path, sep="\t") for path in results.glob("benchmarks/**/*.tsv")}
    jobs = pd.concat(files.values(), ignore_index=True).set_axis([path.stem for path in files])
    regions = pd.read_csv(results / "regions.csv", index_col="region")
    own, others = jobs.loc[regions.index], jobs.drop(regions.index)
    persons = regions["persons"].sum()

    stages = {"surveys, imputation and plan": others["cpu_time"].sum()}
    stages["Snakemake and downloads"] = cpu - jobs["cpu_time"].sum()
    stages |= {
        name: own[f"cpu_{name}"].sum() for name in ("start", "seed", "fit", "integerize", "write")
    }
    stages["all"] = cpu
    print(f"\n{'stage':<30}{'core-s':>8}{'million persons per core-s':>29}")
    for name, seconds in stages.items():
        print(f"{name:<30}{seconds:>8.0f}{persons / seconds / 1e6:>29.1f}")
    seed = demo_seed()
    counts = counts_for(seed, 2e7)
    plain = counts @ seed.sizes / measured(write_plainly, folder / "plain.parquet", seed, counts)[0]
    (folder / "plain.parquet").unlink()
    print(f"{'baseline: plain pyarrow':<30}{'':>8}{plain / 1e6:>29.1f}")
    print(
        f"The whole run is {persons / stages['all'] / plain:.1f} times as fast as that writing alone."
    )

    disk = sum(path.stat().st_blocks * 512 for path in folder.rglob("*")) / 1e9
    exact_totals = (regions["persons"] == regions["target_persons"]).sum()
    print(f"{persons:,} persons; {exact_totals:,} of {len(regions):,} totals exact")
    print(f"{wall:.0f} s; a rerun with nothing to do, {again:.1f} s; {disk:.2f} GB on disk")
    print(f"Peak memory of a job: {jobs['max_rss'].max():.0f} MB ({jobs['max_rss'].idxmax()})")

    print(f"\n{'persons of a region':<22}{'regions':>8}{'core-s':>8}{'peak MB':>9}  (medians)")
    for power, sized in own.groupby(np.log10(regions["persons"]).astype(int)):
        middle = sized.median()
        print(
            f"{f'from {10**power:,}':<22}{len(sized):>8}{middle['cpu_time']:>8.2f}{middle['max_rss']:>9.0f}"
        )
    groups = yaml.safe_load(
        shipped("slurm/config.yaml").read_text().partition("default-resources")[0]
    )
    print(f"\n{'class on a cluster':<22}{'regions':>8}{'submissions':>13}{'core-s each':>13}")
    for name, sized in own.groupby(regions["persons"].map(size_class)):
        submissions = -(-len(sized) // groups["group-components"].get(name, 1))
        print(
            f"{name:<22}{len(sized):>8}{submissions:>13}{sized['cpu_time'].sum() / submissions:>13.1f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", help="a folder that has the downloads")
    parser.add_argument("--folder", help="an empty folder to run in, and keep")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(options.folder or scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            parser.error(f"{folder} is not empty")
        report(folder, options.mirror)


if __name__ == "__main__":
    main()
