"""Census-like tables made of survey records, for the benchmarks of the methods without a seed."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from popweave.core.files import shipped
from popweave.files.download.fetch import fetch
from popweave.files.download.manifest import find_source

MIRROR = os.environ.get("POPWEAVE_MIRROR")


def download(name: str) -> Path:
    path = Path("downloads", name).absolute()
    if MIRROR and Path(MIRROR, name).exists():
        return Path(MIRROR, name).absolute()
    if not path.exists():
        fetch(name, find_source(name, {}), path, mirror=None)
    return path


def run_pipeline(folder: Path, config: str, *arguments: str) -> tuple[float, float]:
    """Core-seconds of Snakemake and all its jobs on one core, and the largest job's megabytes."""
    config = str(config if Path(folder, config).exists() else shipped(config))
    command = [sys.executable, "-m", "popweave", "run", "population", "--cores", "1"]
    command += ["--configfile", config, "--config", *arguments, f"mirror={MIRROR or '.'}"]
    seconds = child_seconds(command, folder)
    jobs = [pd.read_csv(path, sep="\t") for path in folder.glob("results/*/benchmarks/**/*.tsv")]
    return seconds, max(job.at[0, "max_rss"] for job in jobs)


def child_seconds(command: list, folder: Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(command, cwd=folder, input="", capture_output=True, text=True)
    if done.returncode:
        sys.exit((done.stdout + done.stderr)[-4000:])
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def classes(values: pd.Series, starts: list[int]) -> pd.Series:
    ends = [start - 1 for start in starts[1:]]
    labels = [str(a) if a == b else f"{a}..{b}" for a, b in zip(starts, ends, strict=False)]
    cut = pd.cut(values, [*starts, np.inf], right=False, labels=[*labels, f"{starts[-1]}+"])
    return cut.astype(object)


def tabulate(records: pd.DataFrame, level: str, *attributes: str) -> pd.DataFrame:
    """Rows in the long format. `records` has a `zone`, and categories as text."""
    counts = records.groupby(["zone", *attributes]).size().reset_index(name="count")
    category = counts[list(attributes)].astype(str).agg(" x ".join, axis=1)
    named = {"level": level, "attribute": " x ".join(attributes), "category": category}
    return counts[["zone"]].assign(**named, count=counts["count"])


def resample(persons: pd.DataFrame, zones: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """For each of many made-up zones, the rows of about `size` persons from one of the true zones."""
    homes = [list(own.groupby("household").indices.values()) for _, own in persons.groupby("zone")]
    rows = list(persons.groupby("zone").indices.values())
    drawn = []
    for zone in range(zones):
        own, positions = homes[zone % len(homes)], rows[zone % len(homes)]
        wanted = round(size * rng.uniform(0.5, 1.5) * len(own) / len(positions)) + 1
        chosen = positions[np.concatenate([own[h] for h in rng.integers(len(own), size=wanted)])]
        drawn.append(np.column_stack([np.full(len(chosen), zone), chosen]))
    return np.concatenate(drawn)


def spread(persons: pd.DataFrame, zones: int, size: int) -> pd.DataFrame:
    drawn = resample(persons, zones, size, np.random.default_rng(0))
    texts = persons.select_dtypes(exclude="number")
    small = persons.astype(dict.fromkeys(texts, "category")).drop(columns="zone")
    return small.iloc[drawn[:, 1]].assign(zone=drawn[:, 0]).reset_index(drop=True)
