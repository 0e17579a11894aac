from popweave.core.job import job
from popweave.workflow.jobs.areas import weigh_seed

with job(snakemake):
    weigh_seed(snakemake.params.settings, snakemake.output[0])
