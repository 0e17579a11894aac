from popweave.core.job import job
from popweave.pipeline.report import write_report

with job(snakemake.log[0]):
    write_report(
        files=dict(snakemake.input.items()),
        surveys=snakemake.input.surveys,
        config=snakemake.params.config,
        out=snakemake.output[0],
    )
