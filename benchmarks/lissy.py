"""How well a seed rebuilt from a LISSY listing keeps its sample's two-way shares.

Usage: python benchmarks/lissy.py <folder of the LIS samples>. Needs R.
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from popweave.config.inputs import SurveyFiles
from popweave.core.attributes import SURVEYED
from popweave.core.seed import Seed
from popweave.world.surveys.lissy import lissy_job
from popweave.world.surveys.read import read_survey

# What LISSY provides, on the sample files in the working directory.
READ_LIS = """read.LIS <- function(name) {
  get(load(paste0(substr(name, 1, 4), "_", substr(name, 5, 5), "_lis.rda")))
}
"""


def two_way(seed: Seed) -> np.ndarray:
    """Shares of persons, with a row per pair of attributes."""
    weights = seed.weights[seed.household] / (seed.weights @ seed.sizes)
    pairs = combinations((seed.columns[name] for name in SURVEYED if seed.has(name)), 2)
    return np.array([np.bincount(a * 9 + b, weights, 81) for a, b in pairs])


def main(samples: Path) -> None:
    print("Total variation from the sample, over all pairs of attributes.")
    print("sample  listing kB  templates  rebuilt: mean  worst  enriched  resampled  independent")
    for homes in sorted(samples.glob("*_h_lis.rda")):
        name, persons = homes.name[:4], str(homes).replace("_h_lis", "_p_lis")
        spec = SurveyFiles(format="lis", file=persons, households=str(homes), open=True)
        direct = read_survey(name, spec, 0.3)
        with tempfile.TemporaryDirectory() as folder:
            job, listing = Path(folder, "job.R"), Path(folder, "listing.txt")
            job.write_text(READ_LIS + lissy_job(name))
            listing.write_bytes(subprocess.check_output(["Rscript", job], cwd=samples))
            spec = SurveyFiles(format="lissy", dataset=name, file=str(listing), open=True)
            seed, size = read_survey(name, spec, 0.3).seed, listing.stat().st_size
        sample = direct.sample
        assert seed and direct.seed and sample
        truth = two_way(sample)
        cells = truth.reshape(-1, 9, 9)
        independent = (cells.sum(2)[:, :, None] * cells.sum(1)[:, None, :]).reshape(-1, 81)
        draws = np.random.default_rng(0).poisson(1, (20, len(sample)))
        resampled = np.array([two_way(replace(sample, weights=sample.weights * n)) for n in draws])
        rebuilt, enriched, noise, naive = (
            np.abs(shares - truth).sum(axis=-1) / 2
            for shares in (two_way(seed), two_way(direct.seed), resampled, independent)
        )
        print(
            f"{name:<6}{size / 1e3:>12.0f}{len(seed):>11,}{rebuilt.mean():>15.3f}{rebuilt.max():>7.3f}"
            f"{enriched.mean():>10.3f}{noise.mean():>11.3f}{naive.mean():>13.3f}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
