from pathlib import Path

from popweave.core.job import job
from popweave.demo.fabricate import fabricate

with job(snakemake.log[0]):
    fabricate(Path(snakemake.output[0]).parent)
