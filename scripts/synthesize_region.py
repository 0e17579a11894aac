import sys

from popweave.core.job import job
from popweave.pipeline.region import synthesize_region

recipe, *attributes, results, out, log = sys.argv[1:]
with job(log):
    synthesize_region(recipe, results, out, attributes)
