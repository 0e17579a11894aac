from popweave.core.job import job
from popweave.pipeline.marginals import impute_marginals

with job(snakemake.log[0]):
    impute_marginals(
        regions=snakemake.input.regions,
        observed=snakemake.input.observed,
        method=snakemake.params.method,
        out=snakemake.output[0],
    )
