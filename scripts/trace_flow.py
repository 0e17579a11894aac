from popweave.core.job import job
from popweave.workflow.runner.flow import trace_flow

with job(snakemake):
    trace_flow(
        workflow=snakemake.params.untracked,
        targets=snakemake.input,
        purposes=snakemake.params.purposes,
        undeclared=snakemake.params.undeclared,
        out=snakemake.output[0],
    )
