from popweave.core.job import job
from popweave.workflow.jobs.validate import validate_country

with job(snakemake):
    validate_country(
        snakemake.wildcards.country,
        regions=snakemake.input.regions,
        surveys=snakemake.input.surveys,
        observed=snakemake.input.observed,
        anchors=snakemake.input.anchors,
        truth=next(iter(snakemake.input.truth), None),
        config=snakemake.params.settings,
        out=snakemake.output[0],
    )
