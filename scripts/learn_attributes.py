from popweave.core.job import job
from popweave.workflow.jobs.attributes import learn_attributes

with job(snakemake):
    params = snakemake.params
    learn_attributes(params.attributes, params.sample, params.own_columns, snakemake.output[0])
