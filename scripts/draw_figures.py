from pathlib import Path

from popweave.core.job import job
from popweave.workflow.jobs.figures import draw_figures

with job(snakemake):
    draw_figures(
        regions=snakemake.input.regions,
        statistics=snakemake.input.statistics,
        validation=snakemake.input.validation,
        imputation=snakemake.input.imputation,
        flow=snakemake.input.flow,
        shapes=next(iter(snakemake.input.shapes), None),
        seed=snakemake.params.seed,
        only_open=snakemake.params.only_open,
        fictional=snakemake.params.fictional,
        folder=Path(snakemake.output[0]).parent,
    )
