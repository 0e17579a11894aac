from popweave.core.job import job
from popweave.pipeline.attributes import learn_attributes

with job(snakemake.log[0]):
    params = snakemake.params
    learn_attributes(params.attributes, params.sample, params.own_columns, snakemake.output[0])
