from popweave.core.job import job
from popweave.files.download.fetch import fetch
from popweave.files.download.manifest import Source

with job(snakemake):
    fetch(
        snakemake.wildcards.file,
        Source(**snakemake.params.untracked),
        snakemake.output[0],
        mirror=snakemake.config["mirror"],
    )
