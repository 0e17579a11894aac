from popweave.core.job import job

with job(snakemake):
    from popweave.workflow.jobs.marginals import observe_marginals

    observe_marginals(
        regions=snakemake.input.regions,
        shapes=next(iter(snakemake.input.shapes), None),
        surveys=snakemake.input.surveys,
        published=snakemake.params.published,
        crosswalks=snakemake.params.crosswalks,
        out=snakemake.output.observed,
        codes=snakemake.output.codes,
    )
