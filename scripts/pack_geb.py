from popweave.core.job import job
from popweave.workflow.jobs.geb import pack_geb

with job(snakemake):
    pack_geb(snakemake.params.results, snakemake.output[0])
