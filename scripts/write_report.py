from popweave.core.job import job
from popweave.workflow.jobs.report import write_report

with job(snakemake):
    write_report(
        files=dict(snakemake.input.items()),
        surveys=snakemake.input.surveys,
        config=snakemake.params.settings,
        out=snakemake.output[0],
        sources=snakemake.params.sources,
        fictional=snakemake.params.fictional,
    )
