from popweave.core.job import job

with job(snakemake):
    from popweave.workflow.jobs.marginals import impute_marginals

    impute_marginals(
        regions=snakemake.input.regions,
        observed=snakemake.input.observed,
        anchors=snakemake.input.anchors,
        method=snakemake.params.method,
        out=snakemake.output[0],
    )
