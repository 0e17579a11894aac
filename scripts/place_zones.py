from popweave.core.job import job
from popweave.pipeline.place_region import place_regions

with job(snakemake.log[0]):
    inputs, params = snakemake.input, snakemake.params
    place_regions(params.results, inputs.populations, inputs.ground, params.settings)
