from popweave.core.job import job
from popweave.workflow.jobs.recipes import bound_imputed

with job(snakemake):
    bound_imputed(
        marginals=snakemake.input.marginals,
        plan=snakemake.input.plan,
        margins=snakemake.input.margins,
        method=snakemake.params.method,
        out=snakemake.output[0],
    )
