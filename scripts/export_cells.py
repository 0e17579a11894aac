from popweave.core.job import job
from popweave.workflow.jobs.place import export_cells

with job(snakemake) as ledger:
    export_cells(ledger, snakemake.input[0], snakemake.params.raster, snakemake.output[0])
