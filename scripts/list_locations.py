from popweave.core.job import job
from popweave.workflow.jobs.place import list_locations

with job(snakemake):
    list_locations(
        shapes=snakemake.input.shapes[0],
        country=snakemake.params.country,
        method=snakemake.params.method,
        spec=snakemake.params.spec,
        codes=snakemake.params.codes,
        out=snakemake.output[0],
    )
