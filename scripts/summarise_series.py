from popweave.core.job import job
from popweave.workflow.jobs.series import summarise_series

with job(snakemake):
    output = snakemake.output
    summarise_series(snakemake.input, snakemake.params.remark, output.table, output.figure[0])
