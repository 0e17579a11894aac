from pathlib import Path

from popweave.core.job import job
from popweave.workflow.demo.fabricate import fabricate

with job(snakemake):
    fabricate(Path(snakemake.output[0]).parent)
