from popweave.core.job import job
from popweave.pipeline.scores import score_imputation

with job(snakemake.log[0]):
    score_imputation(
        regions=snakemake.input.regions,
        observed=snakemake.input.observed,
        method=snakemake.params.method,
        errors=snakemake.output.errors,
        margins=snakemake.output.margins,
    )
