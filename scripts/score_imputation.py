from popweave.core.job import job
from popweave.workflow.jobs.marginals import score_imputation

with job(snakemake):
    score_imputation(
        regions=snakemake.input.regions,
        observed=snakemake.input.observed,
        anchors=snakemake.input.anchors,
        method=snakemake.params.method,
        errors=snakemake.output.errors,
        margins=snakemake.output.margins,
    )
