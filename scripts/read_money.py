from popweave.core.job import job

with job(snakemake):
    from popweave.workflow.jobs.money import read_money

    read_money(snakemake.params.files, snakemake.output[0])
